// Which rows and columns of a Parquet file are read, and in what pieces.

import { ByteReader, type Bytes } from '../../runtime/bytes.js';
import { grouped } from '../../wording.js';
import { plainName, TEXT_NAMES, type NamedColumns } from '../column-names.js';
import { SURVEY_SIZE } from '../survey.js';
import { damaged, type Chunk, type Footer } from './footer.js';
import type { Slice } from './lines.js';
import { pagesOf } from './pages.js';
import { fieldsOf, leavesOf, leavesUnder, type Field } from './schema.js';

/** The leaves whose values can decide the text column, its markup, or whether a map has a named key. */
function telling(all: Field[], { text = [], id, show = [], where = [] }: NamedColumns): Field[] {
  const named = (items: readonly string[]): Field[] =>
    leavesUnder(
      all,
      items.flatMap((item) => [item, ...item.split(',')]),
      plainName,
    );
  const maps = named([id ?? [], show, where.map(([name]) => name)].flat()).filter(({ repetition }) => repetition > 0);
  let texts = named(text);
  if (text.length === 0) {
    const usual = all.filter(({ column }) => TEXT_NAMES.includes(plainName(column)));
    const strings = all.filter(({ element }) => element.type === 'BYTE_ARRAY');
    const columns = (usual.length > 0 ? usual : strings.length > 0 ? strings : all).map(({ column }) => column);
    texts = leavesUnder(all, columns);
  }
  return [...new Set([...texts, ...maps])];
}

/** The first rows, for choosing columns. */
export function surveySlices(bytes: Bytes, { schema, groups }: Footer, requested: NamedColumns): Slice[] {
  const leaves = telling(leavesOf(fieldsOf(schema)), requested).map(({ index }) => index);
  return groups
    .filter(({ first }) => first < SURVEY_SIZE)
    .map((group) => ({ bytes, schema, group, leaves, from: 0, to: Math.min(group.rows, SURVEY_SIZE - group.first) }));
}

/** The rows at which pages start, about `size` bytes apart. */
function cuts(bytes: Bytes, chunk: Chunk, size: number): number[] {
  const input = new ByteReader(bytes);
  const rows: number[] = [];
  try {
    let row = 0;
    let filled = 0;
    for (const { header, entries } of pagesOf(input, chunk)) {
      // Each slice reads the dictionary again, so it should outweigh that.
      if (entries === 0) size = Math.max(size, 4 * header.uncompressed_page_size);
      else if (filled >= size) {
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
