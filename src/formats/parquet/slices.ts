// Which rows and columns of a Parquet file are read, and in what pieces.

import { ByteReader, type Bytes } from '../../runtime/bytes.js';
import { grouped } from '../../wording.js';
import { plainName, roleOf, TEXT_NAMES, type NamedColumns } from '../column-names.js';
import { SURVEY_SIZE } from '../survey.js';
import { damaged, type Chunk, type Footer } from './footer.js';
import { linesOf, type Slice } from './lines.js';
import { pagesOf } from './pages.js';
import { fieldsOf, leavesOf, leavesUnder, type Field } from './schema.js';

/** Bytes that are not marked as a string are judged by so many rows. */
const PEEKED_ROWS = 8;
/** A look at other columns reads about this many stored bytes, or this share of the rows if that is more. */
const START_SIZE = 1 << 20;
const START_SHARE = 0.02;

function firstRows(bytes: Bytes, { schema, groups }: Footer, fields: readonly Field[], count: number): Slice[] {
  const leaves = fields.map(({ index }) => index);
  return groups
    .filter(({ first }) => first < count)
    .map((group) => ({ bytes, schema, group, leaves, from: 0, to: Math.min(group.rows, count - group.first) }));
}

/** Images and sound would make the survey huge. Old writers do not mark their strings, so the type cannot tell. */
function isBinary(bytes: Bytes, footer: Footer, leaf: Field): boolean {
  if (leaf.element.logical_type ?? leaf.element.converted_type) return false;
  const lines = firstRows(bytes, footer, [leaf], PEEKED_ROWS).flatMap((slice) =>
    Array.from(linesOf(slice, Infinity), (chunk) => Buffer.from(chunk.subarray(0, 4096)).toString('latin1')),
  );
  const json = lines.join('');
  return json.split('\\u00').length - 1 > 1 + json.length / 50;
}

/** The leaves that the guess of the text weighs. */
function textLeaves(bytes: Bytes, footer: Footer, all: Field[]): Field[] {
  const usual = all.filter(({ column }) => TEXT_NAMES.includes(plainName(column)));
  // Beside a usual column, one that cannot be read is no reason to stop.
  const isReadable = ({ index }: Field): boolean =>
    usual.length === 0 || footer.groups.every(({ chunks }) => !chunks[index].obstacle);
  const arrays = all.filter((leaf) => leaf.element.type === 'BYTE_ARRAY' && isReadable(leaf));
  // The leaves of a list go together. One of images is no text for having their paths, but a chat may hold images.
  const binary = new Set(arrays.filter((leaf) => isBinary(bytes, footer, leaf)).map(({ column }) => column));
  const strings = arrays.filter(({ column, element }) => !binary.has(column) || element.name === 'role');
  if (usual.length + strings.length === 0) return all;
  const parts = all.filter((leaf) => roleOf(leaf.column) && isReadable(leaf));
  return leavesUnder(
    all,
    [...usual, ...strings, ...parts].map(({ column }) => column),
  );
}

/** The leaves whose values can decide the text columns, their markup, or whether a list or map has a named path. */
function telling(
  bytes: Bytes,
  footer: Footer,
  { text = [], id, show = [], where = [], within = [], preferBy = [], embedded }: NamedColumns,
): Field[] {
  const all = leavesOf(fieldsOf(footer.schema));
  const named = (items: readonly string[]): Field[] =>
    leavesUnder(
      all,
      items.flatMap((item) => [item, ...item.split(',')]),
      plainName,
    );
  const maps = named(
    [id ?? [], show, within, preferBy, embedded?.vectors ?? [], where.map(([name]) => name)].flat(),
  ).filter(({ repetition }) => repetition > 0);
  const texts = text.length > 0 ? named(text) : textLeaves(bytes, footer, all);
  return [...new Set([...texts, ...maps])];
}

/** The first rows, for choosing columns. */
export function surveySlices(bytes: Bytes, footer: Footer, requested: NamedColumns): Slice[] {
  return firstRows(bytes, footer, telling(bytes, footer, requested), SURVEY_SIZE);
}

/** The first `count` rows of the named columns, or as many as take little time beside the whole file. */
export function startSlices(bytes: Bytes, footer: Footer, names: readonly string[], count: number): Slice[] {
  const wanted = leavesUnder(leavesOf(fieldsOf(footer.schema)), names);
  let [rows, size] = [0, 1];
  for (const group of footer.groups) {
    rows += group.rows;
    for (const { index } of wanted) size += group.chunks[index].size || 0;
  }
  const affordable = Math.ceil(rows * Math.max(START_SIZE / size, START_SHARE));
  return firstRows(bytes, footer, wanted, Math.min(count, affordable));
}

/** The rows at which pages start, about `size` bytes apart. */
function cuts(bytes: Bytes, chunk: Chunk, size: number): number[] {
  const input = new ByteReader(bytes);
  const rows: number[] = [];
  try {
    let row = 0;
    let filled = 0;
    for (const { header, entries } of pagesOf(input, chunk)) {
      if (entries > 0 && filled >= size) {
        rows.push(row);
        filled = 0;
      }
      if (entries > 0) filled += header.uncompressed_page_size;
      row += entries;
    }
    return rows;
  } finally {
    input.close();
  }
}

/** All rows of the named columns. A large row group is cut where the pages of its largest column end. */
export function slicesOf(bytes: Bytes, { schema, groups }: Footer, names: readonly string[], size: number): Slice[] {
  const wanted = leavesUnder(leavesOf(fieldsOf(schema)), names);
  const leaves = wanted.map(({ index }) => index);
  // The pages of a list do not say how many rows they hold.
  const flat = wanted.length > 0 && wanted.every(({ repetition }) => repetition === 0);
  return groups.flatMap((group) => {
    const [largest] = leaves.map((index) => group.chunks[index]).sort((a, b) => b.size - a.size);
    try {
      const divisible = flat && !largest.obstacle && largest.size > size && largest.entries === group.rows;
      const starts = [0, ...(divisible ? cuts(bytes, largest, size) : [])];
      return starts.map((from, i) => ({ bytes, schema, group, leaves, from, to: starts[i + 1] ?? group.rows }));
    } catch (error) {
      throw damaged(error, bytes.name, `the row group from row ${grouped(group.first + 1)}`);
    }
  });
}
