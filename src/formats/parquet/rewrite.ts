// Puts the strings of trimmed records into their columns. A record is a line of JSON, as lines.ts writes it.

import { InputError } from '../../errors.js';
import { ByteReader } from '../../runtime/bytes.js';
import { grouped } from '../../wording.js';
import type { Excerpt } from '../format.js';
import type { Footer } from './footer.js';
import { parseLine } from './parse-line.js';
import type { Physical } from './pages.js';
import { fieldsOf, isOwnItem, leavesOf, wrapperKind, type Field } from './schema.js';

type Json = Record<string, unknown> | null | undefined;

/** For each leaf, its values in one row that are not null. */
function valuesByLeaf(fields: readonly Field[], line: Buffer): Map<number, unknown[]> {
  const leaves = new Map<number, unknown[]>();
  const content = (field: Field, value: NonNullable<Json>): void => {
    const kind = wrapperKind(field);
    const [items] = field.children;
    if (field.index >= 0) {
      if (!leaves.has(field.index)) leaves.set(field.index, []);
      leaves.get(field.index)!.push(value);
    } else if (!kind) for (const child of field.children) occurrences(child, value[child.element.name] as Json);
    else if (kind === 'list' && isOwnItem(field)) occurrences(items, value);
    else for (const item of Object.values(value)) occurrences(items.children.at(-1)!, item as Json);
  };
  const occurrences = (field: Field, value: Json): void => {
    if (value === null || value === undefined) return;
    if (field.element.repetition_type !== 'REPEATED') content(field, value);
    else for (const item of Object.values(value)) content(field, item as NonNullable<Json>);
  };
  const record = parseLine(line);
  for (const field of fields) occurrences(field, record[field.element.name] as Json);
  return leaves;
}

/** By row: a leaf's values that are not null, as they were and as they are to be. */
export type Changes = Map<number, [before: unknown[], after: unknown[]]>;

/** Takes a value that is not null, by its row and its place among those of that row. */
export type Rewrite = (row: number, nth: number, value: Physical) => Physical;

function refusal(name: string, row: number): InputError {
  return new InputError(
    `${name}, row ${grouped(row + 1)}: a passage lies in a value that is no sound UTF-8 string, or in a map that cannot be rewritten safely.\nName columns of strings with --text.`,
  );
}

/** By leaf, for the rows of a file from `first` up to `end`, which count from 0. A leaf that stays has none. */
export function changesOf(excerpt: Excerpt<Footer>, first: number, end: number): Map<number, Changes> {
  const { bytes, detail } = excerpt.file;
  const fields = fieldsOf(detail!.schema);
  const changes = new Map<number, Changes>();
  const reader = new ByteReader(bytes);
  for (let row = first; row < end; row++) {
    const line = excerpt.rewritten?.(row);
    if (!line) continue;
    const before = valuesByLeaf(fields, reader.read(excerpt.offset(row), excerpt.length(row)));
    const after = valuesByLeaf(fields, line);
    let hasChanged = false;
    for (const [leaf, values] of after) {
      if (values.every((value, nth) => value === before.get(leaf)![nth])) continue;
      if (!changes.has(leaf)) changes.set(leaf, new Map());
      changes.get(leaf)!.set(row - first, [before.get(leaf)!, values]);
      hasChanged = true;
    }
    // Of two entries of a map with one key, JSON shows the last alone.
    if (!hasChanged && !line.equals(reader.read(excerpt.offset(row), excerpt.length(row))))
      throw refusal(bytes.name, row);
  }
  reader.close();

  const leaves = leavesOf(fields);
  for (const [leaf, rows] of changes)
    if (leaves[leaf].element.type !== 'BYTE_ARRAY') throw refusal(bytes.name, first + [...rows.keys()][0]);
  return changes;
}

/** `first` is the row of the file `name` that the changes count from. */
export function rewriteOf(changes: Changes, name: string, first: number): Rewrite {
  return (row, nth, value) => {
    const [before, after] = changes.get(row) ?? [];
    if (!before || before[nth] === after![nth]) return value;
    if (!(value instanceof Uint8Array) || !Buffer.from(before[nth] as string).equals(value))
      throw refusal(name, first + row);
    return Buffer.from(after![nth] as string);
  };
}
