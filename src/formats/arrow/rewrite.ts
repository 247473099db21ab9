// Puts the strings of trimmed records into their columns. A record is a line of JSON, as lines.ts writes it.

import { isDeepStrictEqual } from 'node:util';
import type { Field } from '@uwdata/flechette';
import { Type } from '@uwdata/flechette/src/constants.js';
import { InputError } from '../../errors.js';
import { ByteReader } from '../../runtime/bytes.js';
import { grouped } from '../../wording.js';
import type { Excerpt } from '../format.js';
import { parseLine } from '../parquet/parse-line.js';
import type { Ipc } from './messages.js';
import { extensionOf } from './values.js';
import { bytesAt, childrenOf, itemsAt, type Vector } from './vectors.js';

type Members = Record<string, unknown>;
/** A value as it was read, and as it is to be. */
type Change<Value = unknown> = [before: Value, after: Value];

function replaceMembers(fields: Field[], vectors: Vector[], index: number, [before, after]: Change<Members>): boolean {
  return fields.every((field, i) => replace(field, vectors[i], index, [before[field.name], after[field.name]]));
}

/** False for a value that cannot change alone, as rows may share what is in a dictionary, a run or a list view. */
function replace(field: Field, vector: Vector, index: number, change: Change): boolean {
  const [before, after] = change;
  if (isDeepStrictEqual(before, after)) return true;
  const { type, layout, children } = vector;
  if (layout === 'struct') return replaceMembers(childrenOf(type), children, index, change as Change<Members>);
  if ((layout === 'list' && type.typeId !== Type.Map) || layout === 'fixed list') {
    const [start] = itemsAt(vector, index);
    return (before as unknown[]).every((item, i) =>
      replace(childrenOf(type)[0], children[0], start + i, [item, (after as unknown[])[i]]),
    );
  }
  if ((layout !== 'bytes' && layout !== 'views') || extensionOf(field) === 'arrow.json') return false;
  if (typeof before !== 'string' || !bytesAt(vector, index).equals(Buffer.from(before))) return false;
  (vector.replaced ??= new Map()).set(index, Buffer.from(after as string));
  return true;
}

/** For the columns of the batch that holds a file's rows from `first` up to `end`. */
export function replaceStrings(excerpt: Excerpt<Ipc>, vectors: Vector[], first: number, end: number): void {
  const { bytes, detail } = excerpt.file;
  const reader = new ByteReader(bytes);
  try {
    for (let row = first; row < end; row++) {
      const line = excerpt.rewritten!(row);
      if (!line) continue;
      const read = reader.read(excerpt.offset(row), excerpt.length(row));
      if (line.equals(read)) continue;
      const change: Change<Members> = [parseLine(read), parseLine(line)];
      // Of two members with one name, JSON shows the last alone.
      if (!isDeepStrictEqual(...change) && replaceMembers(detail!.schema.fields, vectors, row - first, change))
        continue;
      throw new InputError(
        `${bytes.name}, row ${grouped(row + 1)}: a passage lies in a value that cannot be rewritten safely, such as one of a dictionary, a map or the JSON type.\nCast the column to plain UTF-8 strings, or lists and structs of them.`,
      );
    }
  } finally {
    reader.close();
  }
}
