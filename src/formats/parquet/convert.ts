// The kernel scans text, so Parquet becomes JSON Lines: first a few rows to choose the columns by, and then all rows
// of the chosen columns.

import { isUtf8 } from 'node:buffer';
import type { Selection } from '../../kernel/scanner.js';
import type { Bytes } from '../../runtime/bytes.js';
import { counted } from '../../wording.js';
import type { NamedColumns } from '../column-names.js';
import type { Converting, InputFile, Opening } from '../format.js';
import { SURVEY_SIZE } from '../survey.js';
import type { Footer } from './footer.js';
import { linesOf, type Slice } from './lines.js';
import { slicesOf, startSlices, surveySlices } from './slices.js';
import { CONVERT } from './task.js';

/** Starting a worker and loading the decoders takes about as long as converting this many slices. */
const SLICES_PER_THREAD = 4;

function* linesOfAll(slices: readonly Slice[]): Generator<Uint8Array> {
  for (const slice of slices) yield* linesOf(slice, Infinity);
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

function countNotUtf8(chunk: Uint8Array): number {
  if (isUtf8(chunk)) return 0;
  const lines = Buffer.from(chunk).toString('latin1').split('\n');
  return lines.filter((line) => !isUtf8(Buffer.from(line, 'latin1'))).length;
}

export async function convertAll(
  files: InputFile<Footer>[],
  selections: readonly Selection[],
  { opening: { scratch, monitor }, pool, splitSize }: Converting,
): Promise<void> {
  const plans = files.map(({ stored, detail }, i) => slicesOf(stored.bytes, detail!, selections[i].fields, splitSize));
  const sizeOf = ({ group, leaves, from, to }: Slice): number =>
    (leaves.reduce((sum, index) => sum + (group.chunks[index].size || 0), 0) * (to - from)) / group.rows;
  const total = plans.flat().reduce((sum, slice) => sum + Math.round(sizeOf(slice)), 0);
  pool.grow(total / splitSize / SLICES_PER_THREAD);

  // One run for all files, so that shards of one row group each keep all threads busy.
  const results = pool.map(CONVERT, plans.flat());
  let done = 0;
  for (const [i, file] of files.entries()) {
    const { name } = file.stored.bytes;
    let notUtf8 = 0;
    const lines = async function* (): AsyncGenerator<Uint8Array> {
      for (const slice of plans[i]) {
        const [chunks] = (await results.next()).value as [Uint8Array[], Slice];
        for (const chunk of chunks) notUtf8 += countNotUtf8(chunk);
        yield* chunks;
        monitor.progress({ stage: 'loading', unit: 'bytes', done: (done += Math.round(sizeOf(slice))), total });
      }
    };
    file.bytes = await scratch.store(name, lines());
    if (notUtf8 > 0)
      monitor.warn(`${name}: ${counted(notUtf8, 'row has', 'rows have')} bytes that are not UTF-8, read as U+FFFD.`);
  }
}
