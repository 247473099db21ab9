// Finds a file's encoding, and brings its bytes to UTF-8.

import { isAscii, isUtf8 } from 'node:buffer';
import { InputError, UsageError } from '../../errors.js';
import { chunksOf, readHead, type Bytes } from '../../runtime/bytes.js';
import type { Monitor } from '../../runtime/monitor.js';
import { counted, quoted } from '../../wording.js';
import type { Unpacking } from '../unpack.js';
import { byteOrderMark, declaredEncoding, unmarkedUtf16, UTF8 } from './marks.js';
import { alignedChunks, countUtf8, THIN_EVIDENCE, wholeLength } from './utf8.js';

export interface Verdict {
  encoding: string;
  /** False while the file is ASCII or UTF-8 as far as it was read, and may turn out otherwise. */
  final: boolean;
}

export const loadIconv = async (): Promise<typeof import('iconv-lite')> => (await import('iconv-lite')).default;

/** One spelling for each. Like browsers, it reads Latin-1 and GBK as their supersets, Windows-1252 and GB18030. */
async function canonical(name: string, head: Buffer): Promise<string | undefined> {
  const bare = name.toLowerCase().replace(/[^a-z0-9]/g, '');
  if (/^(utf8(sig|bom)?|(us)?ascii)$/.test(bare)) return UTF8;
  if (/^(latin1|iso88591|cp1252|windows1252)$/.test(bare)) return 'windows-1252';
  if (/^(gbk|gb2312|cp936|windows936)$/.test(bare)) return 'gb18030';
  const [, bits, order] = /^utf(16|32)(le|be)?$/.exec(bare.replace('ucs2', 'utf16')) ?? [];
  if (bits)
    return `utf-${bits}${order ?? (byteOrderMark(head)?.encoding ?? unmarkedUtf16(head))?.match(/be$/)?.[0] ?? 'le'}`;
  // The copying of records relies on line breaks and commas being plain bytes, which UTF-7 does not promise.
  return (await loadIconv()).encodingExists(name) && !/^(utf7|base64|hex)/.test(bare) ? name.toLowerCase() : undefined;
}

function warnOfStrayBytes(monitor: Monitor, name: string, count: number, encoding: string): void {
  if (count === 0) return;
  monitor.warn(
    `${name}: ${counted(count, 'byte is', 'bytes are')} not valid ${encoding}, and taken as a gap between words. ` +
      'If the file has another encoding, name it with --encoding.',
  );
}

/** Reads all of a file that is not sound UTF-8. Unless it `mayBeLegacy`, it only counts the stray bytes. */
export async function judgeEncoding(bytes: Bytes, mayBeLegacy: boolean, monitor: Monitor): Promise<string> {
  const { good, bad, samples } = countUtf8(alignedChunks(chunksOf(bytes)));
  const isLegacy = mayBeLegacy && bad > good;
  const guess = isLegacy ? (await import('./code-pages.js')).guessCodePage(samples) : undefined;
  if (guess?.isWeak) {
    const doubt = guess.rival ? `, though ${guess.rival} fits about as well` : '';
    monitor.warn(
      `${bytes.name}: ${counted(bad, 'byte is', 'bytes are')} not valid utf-8, so the file is read as ${guess.encoding}${doubt}. ` +
        'If that is wrong, pass --encoding, or save the file as UTF-8.',
    );
  }
  if (guess) return guess.encoding;
  if (isLegacy && bad >= THIN_EVIDENCE && bad > bytes.size / 100) {
    throw new InputError(
      `${bytes.name} is not UTF-8, and its encoding cannot be told.\nName it, as in --encoding windows-1250.`,
    );
  }
  warnOfStrayBytes(monitor, bytes.name, bad, UTF8);
  return UTF8;
}

/** Whether a file that starts so could still be in a code page. */
export function mayBeLegacy(bytes: Bytes, given: string | undefined): boolean {
  return given === undefined && isAscii(readHead(bytes));
}

export async function detectEncoding(bytes: Bytes, given: string | undefined, monitor: Monitor): Promise<Verdict> {
  const head = readHead(bytes);
  const marked = byteOrderMark(head)?.encoding;
  const named = given ?? marked ?? unmarkedUtf16(head) ?? declaredEncoding(head);
  if (named === undefined) {
    const sound = isUtf8(bytes.size > head.length ? head.subarray(0, wholeLength(head)) : head);
    return sound
      ? { encoding: UTF8, final: false }
      : { encoding: await judgeEncoding(bytes, true, monitor), final: true };
  }
  const encoding = await canonical(named, head);
  if (encoding) return { encoding, final: encoding !== UTF8 };
  const remedy = 'such as utf-8, utf-16le, windows-1252, windows-1251, shift_jis or gb18030.';
  if (given) throw new UsageError(`--encoding: ${quoted(given)} is unknown.\nName one ${remedy}`);
  throw new InputError(
    `${bytes.name}, line 1: the declared encoding ${quoted(named)} is unknown.\nPass --encoding with one ${remedy}`,
  );
}

/** A byte-order mark stays, as that of UTF-8. */
export async function* toUtf8(bytes: Bytes, encoding: string, monitor: Monitor): AsyncGenerator<Buffer> {
  const decoder = (await loadIconv()).getDecoder(encoding, { stripBOM: false });
  let stray = 0;
  const encoded = (text = ''): Buffer => {
    // In Unicode, a replacement character may well have been written as one.
    if (!encoding.startsWith('utf-'))
      for (let at = text.indexOf('\ufffd'); at >= 0; at = text.indexOf('\ufffd', at + 1)) stray++;
    return Buffer.from(text);
  };
  for (const chunk of chunksOf(bytes)) yield encoded(decoder.write(chunk));
  yield encoded(decoder.end());
  warnOfStrayBytes(monitor, bytes.name, stray + (encoding.startsWith('utf-') ? bytes.size % 2 : 0), encoding);
}

/** The bytes as UTF-8. */
export async function decoded(bytes: Bytes, encoding: string, { scratch, monitor }: Unpacking): Promise<Bytes> {
  return encoding === UTF8 ? bytes : scratch.store(bytes.name, monitor.watch(toUtf8(bytes, encoding, monitor)));
}
