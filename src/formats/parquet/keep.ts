// Writes the kept rows of Parquet files. Levels and physical values are copied with no regard to what they mean,
// which keeps every type.

import type { RowGroup } from 'hyparquet';
import { ByteReader } from '../../runtime/bytes.js';
import type { Monitor } from '../../runtime/monitor.js';
import type { Excerpt, InputFile } from '../format.js';
import { withAdded, writeAdded } from './added-columns.js';
import { damaged, MAGIC, type Footer } from './footer.js';
import { categoryFlags, hasRangeLabels } from './frames.js';
import { assertReadable, Cursor } from './pages.js';
import { rewritesOf, type Rewrite } from './rewrite.js';
import { fieldsOf, leavesOf } from './schema.js';
import { encodeChunk, type Entries } from './write-chunk.js';
import { encodeFooter, heritageOf, type Heritage } from './write-footer.js';
import { compressChunk, writeChunk, type PendingChunk } from './write-pages.js';
import { DrainedWriter, GROUP_SIZE } from './write-stream.js';

/** About what a value takes in memory beside its bytes. */
const ENTRY_SIZE = 16;

export function checkKeptParquet(
  files: readonly InputFile<Footer>[],
  monitor: Monitor,
  merged: boolean,
  marks: boolean,
): void {
  const textOf = ({ metadata }: Heritage): string =>
    Buffer.concat(metadata.flatMap(({ key, value }) => [key, value ?? []].flat())).toString();
  const heritages = files.map(({ stored: { bytes }, detail }) => {
    for (const leaf of leavesOf(fieldsOf(detail!.schema)))
      for (const group of detail!.groups) assertReadable(bytes.name, leaf, group);
    return heritageOf(bytes);
  });
  const ranged = files[heritages.findIndex(hasRangeLabels)];
  if (ranged && (!marks || (merged && files.length > 1))) {
    monitor.warn(
      `${ranged.bytes.name} has a pandas index that is stored as a range, which cannot be kept once rows go: its labels will count from 0. To keep them, save it with to_parquet(index=True).`,
    );
  }
  if (merged && new Set(heritages.map(textOf)).size > 1)
    monitor.note('the files differ in their key-value metadata, and the kept records get that of the first with rows.');
}

/** Reads a row for each flag, and returns those that are kept. */
function keptEntries(cursor: Cursor, kept: readonly boolean[], rewrite: Rewrite | undefined): Entries {
  const { definition, repetition } = cursor.leaf;
  const entries: Entries = { values: [], definitionLevels: [], repetitionLevels: [] };
  for (const [row, keep] of kept.entries()) {
    let nth = 0;
    do {
      if (keep && definition > 0) entries.definitionLevels.push(cursor.definition);
      if (keep && repetition > 0) entries.repetitionLevels.push(cursor.repetition);
      const value = cursor.take() ?? null;
      if (keep) entries.values.push(rewrite && value !== null ? rewrite(row, nth++, value) : value);
    } while (cursor.repetition > 0);
  }
  return entries;
}

/** A row group whose pages are being compressed. `rows` are the indexes of its records. */
interface PendingGroup {
  excerpt: Excerpt<Footer>;
  rows: number[];
  chunks: PendingChunk[];
  sorting: RowGroup['sorting_columns'];
}

async function* keptGroups(excerpt: Excerpt<Footer>): AsyncGenerator<PendingGroup> {
  const { stored, detail } = excerpt.file;
  const leaves = leavesOf(fieldsOf(detail!.schema));
  const isCategorical = categoryFlags(heritageOf(stored.bytes), leaves);
  const input = new ByteReader(stored.bytes);
  try {
    for (const group of detail!.groups) {
      const cursors = leaves.map((leaf) => new Cursor(input, leaf, group));
      const size = group.chunks.reduce((sum, chunk) => sum + chunk.size + ENTRY_SIZE * chunk.entries, 0);
      const step = Math.ceil(group.rows / Math.ceil(size / GROUP_SIZE));
      for (let from = 0; from < group.rows; from += step) {
        const length = Math.min(step, group.rows - from);
        const kept = Array.from({ length }, (_, row) => excerpt.isKept(group.first + from + row));
        const rewrites = rewritesOf(excerpt, group.first + from, group.first + from + length);
        const chunks: PendingChunk[] = [];
        for (const [i, cursor] of cursors.entries()) {
          const entries = keptEntries(cursor, kept, rewrites.get(i));
          if (entries.values.length === 0) continue;
          // Any other dictionary is made anew, so that no removed text stays behind in it.
          if (isCategorical[i] && !rewrites.has(i)) entries.categories = cursor.dictionary;
          chunks.push(await compressChunk(encodeChunk(cursor.leaf, group.chunks[i], entries)));
        }
        if (chunks.length === 0) continue;
        const rows = kept.flatMap((keep, row) => (keep ? group.first + from + row : []));
        const isSorted = !group.sorting?.some(({ column_idx }) => rewrites.has(column_idx));
        yield { excerpt, rows, chunks, sorting: isSorted ? group.sorting : undefined };
      }
      for (const cursor of cursors) cursor.assertEnded();
    }
  } catch (error) {
    throw damaged(error, stored.bytes.name, 'a column');
  } finally {
    input.close();
  }
}

async function* writeGroup(
  writer: DrainedWriter,
  { excerpt, rows, chunks, sorting }: PendingGroup,
): AsyncGenerator<Uint8Array, RowGroup> {
  for (const chunk of chunks) yield* writeChunk(writer, chunk);
  const columns = [...chunks.map(({ chunk }) => chunk), ...writeAdded(writer, excerpt.added ?? [], rows)];
  yield writer.drain();
  const total = columns.reduce((sum, { meta_data }) => sum + meta_data!.total_uncompressed_size, 0n);
  return { columns, num_rows: BigInt(rows.length), total_byte_size: total, sorting_columns: sorting };
}

export async function* keptParquet(
  excerpts: readonly Excerpt<Footer>[],
  model: InputFile<Footer>,
): AsyncGenerator<Uint8Array> {
  const writer = new DrainedWriter();
  const groups: RowGroup[] = [];
  writer.appendBytes(Buffer.from(MAGIC));
  yield writer.drain();
  // Each group is compressed while the next is read.
  let pending: PendingGroup | undefined;
  for (const excerpt of excerpts.filter(({ count }) => count > 0)) {
    for await (const next of keptGroups(excerpt)) {
      if (pending) groups.push(yield* writeGroup(writer, pending));
      pending = next;
    }
  }
  if (pending) groups.push(yield* writeGroup(writer, pending));
  const { added = [] } = excerpts.find(({ file }) => file === model) ?? {};
  yield encodeFooter(...(await withAdded(heritageOf(model.stored.bytes), model.detail!.schema, added)), groups);
}
