// Knows Parquet when it sees it. All that needs a library is in ../parquet/, and is loaded on demand.

import { UTF8 } from '../../files/encoding/marks.js';
import type { Entry } from '../../files/paths.js';
import type { Unpacked } from '../../files/unpack.js';
import type { InputFile } from '../../input/open.js';
import { Syntax } from '../../kernel/codes.js';
import { readBytes } from '../../runtime/bytes.js';
import { formatByEnding, type InputSettings } from '../index.js';

export function isParquet({ bytes, name }: Unpacked, { inputFormat }: InputSettings): boolean {
  if (inputFormat) return inputFormat === 'parquet';
  if (formatByEnding(name) === 'parquet') return true;
  // A text may start with these letters too, but does not end with them, nor go on with a page header.
  const head = readBytes(bytes, 0, 5).toString('latin1');
  const magic = /^PAR[1E]/.exec(head)?.[0];
  return !!magic && (head[4] === '\x15' || readBytes(bytes, bytes.size - 4, 4).toString('latin1') === magic);
}

/** Its `bytes` become JSON Lines later, once the job knows which columns it needs. */
export async function openParquet(entry: Entry, stored: Unpacked): Promise<InputFile> {
  const { readFooter } = await import('./footer.js');
  const { columnNames, fieldsOf } = await import('./schema.js');
  const { bytes } = stored;
  const parquet = readFooter(bytes);
  const layout = { syntax: Syntax.JsonLines, start: 0, declared: columnNames(fieldsOf(parquet.schema)) };
  return { bytes, layout, format: 'parquet', stored, encoding: UTF8, encodingChecked: true, entries: [entry], parquet };
}
