// The kernel scans text, so Parquet becomes JSON Lines: first a few rows to choose the columns by, and then all rows
// of the chosen columns.

import type { Selection } from '../../kernel/scanner.js';
import type { Bytes } from '../../runtime/bytes.js';
import { newId, type Packing } from '../../runtime/unpacking.js';
import { sharedCopy } from '../../structures/arrays.js';
import type { NamedColumns } from '../column-names.js';
import type { Converting, InputFile, Opening } from '../format.js';
import { SURVEY_SIZE } from '../survey.js';
import type { Footer } from './footer.js';
import { linesOf, type Conversion, type Slice } from './lines.js';
import { slicesOf, startSlices, surveySlices } from './slices.js';
import { ADD_PARQUET } from './task.js';

/** About what a value's key and marks add to its line. */
const VALUE_SIZE = 16;

function expectedSize({ group, leaves, from, to }: Slice): number {
  const chunks = leaves.map((index) => group.chunks[index]);
  return (
    (chunks.reduce((sum, { size, entries }) => sum + (size + VALUE_SIZE * entries || 0), 0) * (to - from)) / group.rows
  );
}

function* linesOfAll(slices: readonly Slice[]): Generator<Uint8Array> {
  for (const slice of slices) for (const chunk of linesOf(slice, Infinity)) yield Buffer.from(chunk);
}

export async function convertFirst(files: InputFile<Footer>[], named: NamedColumns, opening: Opening): Promise<void> {
  const surveyed = new Map<string, InputFile['bytes']>();
  for (const file of files) {
    const { name } = file.stored.bytes;
    const schema = JSON.stringify(file.detail!.schema);
    // A further shard has no say once an earlier one has given enough rows.
    const earlier = surveyed.get(schema);
    const slices = earlier ? [] : surveySlices(file.stored.bytes, file.detail!, named);
    file.bytes = earlier ? { ...earlier, name } : await opening.scratch.store(name, linesOfAll(slices));
    if (slices.reduce((rows, { to }) => rows + to, 0) === SURVEY_SIZE) surveyed.set(schema, file.bytes);
    await opening.monitor.yieldToEventLoop();
  }
}

export function convertStart(
  { stored: { bytes }, detail }: InputFile<Footer>,
  names: readonly string[],
  count: number,
  { scratch }: Opening,
): Promise<Bytes> {
  return scratch.store(bytes.name, linesOfAll(startSlices(bytes, detail!, names, count)));
}

/** The rows are converted as they are read, a slice at a time. */
export async function convertAll(
  files: InputFile<Footer>[],
  selections: readonly Selection[],
  { opening: { scratch, settings }, pool, splitSize }: Converting,
): Promise<void> {
  await pool.prepare(ADD_PARQUET);
  for (const [i, file] of files.entries()) {
    const { bytes } = file.stored;
    const slices = slicesOf(bytes, file.detail!, selections[i].fields, splitSize);
    const id = newId();
    const ranges = slices.flatMap(({ group, from, to }) => [group.first + from, group.first + to]);
    const leaves = slices[0]?.leaves ?? [];
    const input: Conversion = {
      id,
      bytes,
      leaves,
      ranges: sharedCopy(Float64Array, ranges),
      limit: settings.maxRecordSize,
    };
    const expected = Math.ceil(slices.reduce((sum, slice) => sum + expectedSize(slice), 0));
    const packing: Packing = {
      id,
      job: scratch.job,
      decoder: 'parquet',
      input,
      parts: [0, slices.length],
      expected,
      memory: 0,
    };
    file.bytes =
      slices.length > 0 ? { name: bytes.name, size: Infinity, packing } : scratch.keep(bytes.name, new Uint8Array());
    file.encodingChecked = false;
  }
}
