// Decodes a file that is small enough to be one string.

import { isUtf8 } from 'node:buffer';
import type { Bytes } from '../../runtime/bytes.js';
import type { Monitor } from '../../runtime/monitor.js';
import { detectEncoding, judgeEncoding, mayBeLegacy, toUtf8 } from './decode.js';
import { byteOrderMark, hasControls, unmarkedUtf16, UTF8 } from './marks.js';

export async function decodeWhole(
  name: string,
  content: Buffer,
  given: string | undefined,
  monitor: Monitor,
): Promise<{ text: string; encoding: string }> {
  const bytes: Bytes = { name, size: content.length, memory: content };
  const verdict = await detectEncoding(bytes, given, monitor);
  const encoding =
    verdict.final || isUtf8(content)
      ? verdict.encoding
      : await judgeEncoding(bytes, mayBeLegacy(bytes, given), monitor);
  if (encoding === UTF8) return { text: content.toString(), encoding };
  let text = '';
  for await (const chunk of toUtf8(bytes, encoding, monitor)) text += chunk.toString();
  return { text, encoding };
}

/** `--encoding` is about the input. It holds for a query or a stop list only if that is in a code page too. */
export function encodingBesideInput(content: Buffer, given: string | undefined): string | undefined {
  if (byteOrderMark(content) ?? unmarkedUtf16(content)) return undefined;
  // UTF-16 with no space in it shows only by its control bytes.
  const isWide = /^(utf.?(16|32)|ucs)/i.test(given ?? '');
  return (isWide ? hasControls(content) : !isUtf8(content) && !/^utf/i.test(given ?? '')) ? given : undefined;
}
