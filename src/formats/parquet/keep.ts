// Writes the kept rows of Parquet files: threads make the row groups, and this one puts them in order.

import type { RowGroup } from 'hyparquet';
import { ZSTD_LEVEL } from '../../files/compressors.js';
import type { Monitor } from '../../runtime/monitor.js';
import { newId } from '../../runtime/unpacking.js';
import type { Excerpt, InputFile } from '../format.js';
import { withAdded, writeAdded } from './added-columns.js';
import { MAGIC, type Footer } from './footer.js';
import { categoryFlags, hasRangeLabels } from './frames.js';
import { keptChunks, type Stretch } from './keep-rows.js';
import { assertReadable } from './pages.js';
import { changesOf } from './rewrite.js';
import { fieldsOf, leavesOf } from './schema.js';
import { KEEP_PARQUET } from './task.js';
import { encodeFooter, heritageOf, type Heritage } from './write-footer.js';
import { writeChunk, type PackedChunk } from './write-pages.js';
import { DrainedWriter, GROUP_SIZE } from './write-stream.js';

/** About what a value takes in memory beside its bytes. */
const ENTRY_SIZE = 16;
/** A stretch is held as pages read, as pages to write and compressed, and its garbage lingers. */
const STRETCH_MEMORY = 6 * GROUP_SIZE;
/** A file does not say what level it had, so it gets its writer's default, and stays about as large. */
const ARROW_ZSTD_LEVEL = 1;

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

const sizeOf = ({ chunks }: Footer['groups'][number]): number =>
  chunks.reduce((sum, { size, entries }) => sum + size + ENTRY_SIZE * entries, 0);

/** Cuts each row group into stretches of about `GROUP_SIZE`. */
function* stretchesOf(excerpt: Excerpt<Footer>): Generator<Stretch> {
  const { bytes } = excerpt.file.stored;
  const { schema, groups, writer } = excerpt.file.detail!;
  const isCategorical = categoryFlags(heritageOf(bytes), leavesOf(fieldsOf(schema)));
  const zstdLevel = writer?.startsWith('parquet-cpp') ? ARROW_ZSTD_LEVEL : ZSTD_LEVEL;
  for (const group of groups) {
    const id = newId();
    const step = Math.ceil(group.rows / Math.ceil(sizeOf(group) / GROUP_SIZE));
    for (let from = 0; from < group.rows; from += step) {
      const first = group.first + from;
      const kept = new Uint8Array(Math.min(step, group.rows - from)).map((_, row) => +excerpt.isKept(first + row));
      const changes = changesOf(excerpt, first, first + kept.length);
      yield { id, bytes, schema, group, from, kept, changes, isCategorical, zstdLevel };
    }
  }
}

async function* keptGroups(excerpt: Excerpt<Footer>): AsyncGenerator<[PackedChunk[], Stretch]> {
  const { pool } = excerpt;
  const stretches = stretchesOf(excerpt);
  if (!pool) {
    for (const stretch of stretches) yield [await keptChunks(excerpt, stretch), stretch];
    return;
  }
  const threads = Math.max(Math.floor(pool.budget.free / STRETCH_MEMORY), 1);
  // The text may have been too short to call for workers, beside columns of images.
  pool.grow(Math.min(threads, excerpt.file.detail!.groups.reduce((sum, group) => sum + sizeOf(group), 0) / GROUP_SIZE));
  yield* pool.map(KEEP_PARQUET, stretches, { ahead: 3, threads });
}

function* writeGroup(
  writer: DrainedWriter,
  { added = [] }: Excerpt<Footer>,
  chunks: PackedChunk[],
  { group, from, kept, changes }: Stretch,
): Generator<Uint8Array, RowGroup> {
  const rows = Array.from(kept.keys(), (row) => group.first + from + row).filter((_, row) => kept[row]);
  for (const chunk of chunks) yield* writeChunk(writer, chunk);
  const columns = [...chunks.map(({ chunk }) => chunk), ...writeAdded(writer, added, rows)];
  yield writer.drain();
  const total = columns.reduce((sum, { meta_data }) => sum + meta_data!.total_uncompressed_size, 0n);
  const sorting = group.sorting?.some(({ column_idx }) => changes.has(column_idx)) ? undefined : group.sorting;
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
  for (const excerpt of excerpts.filter(({ count }) => count > 0)) {
    for await (const [chunks, stretch] of keptGroups(excerpt))
      if (chunks.length > 0) groups.push(yield* writeGroup(writer, excerpt, chunks, stretch));
  }
  const { added = [] } = excerpts.find(({ file }) => file === model) ?? {};
  yield encodeFooter(...(await withAdded(heritageOf(model.stored.bytes), model.detail!.schema, added)), groups);
}
