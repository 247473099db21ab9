// Brings text that was changed back to its file's encoding.

import { InputError } from '../../errors.js';
import { loadIconv } from './decode.js';
import { UTF8 } from './marks.js';

/** The error for a text that could not be written as it was. */
export function notWritable(name: string, encoding: string): InputError {
  return new InputError(
    `${name}: a record with a passage has bytes that are not valid ${encoding}, and rewriting it would lose them.\n` +
      'Name the right --encoding, or convert the file to sound UTF-8.',
  );
}

/** Takes UTF-8. `name` is that of the file, and `fault` makes another error than that for a trimmed record. */
export type Encoder = (text: Buffer, name: string, fault?: () => Error) => Buffer;

export async function encoderFor(encoding: string): Promise<Encoder> {
  if (encoding === UTF8) return (text) => text;
  const iconv = await loadIconv();
  return (utf8, name, fault = () => notWritable(name, encoding)) => {
    const text = utf8.toString();
    const bytes = iconv.encode(text, encoding, { addBOM: false });
    const hasStrayBytes = !encoding.startsWith('utf-') && text.includes('\ufffd');
    if (hasStrayBytes || iconv.decode(bytes, encoding, { stripBOM: false }) !== text) throw fault();
    return bytes;
  };
}
