// Records in packed bytes can be read again only in order. So the bytes are kept from the first pass where there is
// room, and else one more pass gathers the records that will be read at random.

import type { Source } from '../formats/source.js';
import { ByteReader, expectedSize, isHeld, type Bytes, type Held, type Packed } from '../runtime/bytes.js';
import { explainedScratch, storeOf, type Scratch } from '../runtime/scratch.js';
import { writeAt, type Spool } from '../runtime/spool.js';
import { defineTask } from '../runtime/task.js';
import { firstAtLeast, Growing, sharedCopy } from '../structures/arrays.js';
import type { Corpus } from './collection.js';
import type { Pool, WorkerContext } from './context.js';

/** On the size that packed bytes are expected to have. */
const MARGIN = 1.25;
/** A spool takes no more than this share of the room in its folder. */
const FOLDER_SHARE = 0.5;
/** Gathered records take no more than this share of the unpacked size, unless they fit in memory. */
const GATHERED_SHARE = 0.25;
const MOST_SHARED = 2 ** 31;
const BUFFER_SIZE = 1 << 20;

const isUnheld = (bytes: Bytes): bytes is Packed => 'packing' in bytes && !bytes.held?.isWhole;
const unheldOf = (sources: readonly Source[]): Packed[] => sources.map(({ bytes }) => bytes).filter(isUnheld);
const sizeOf = (all: readonly Bytes[]): number => all.reduce((sum, bytes) => sum + expectedSize(bytes), 0);
const sourcesOf = ({ collection }: Corpus): Source[] => collection.extents.map(({ source }) => source);

/** Unpacked bytes get half of the memory that the first pass may keep. */
export const spoolAllowance = ({ budget }: Pool): number => Math.min(budget.blockAllowance / 2, MOST_SHARED);

/** How many threads have the memory to unpack at once. A file from `zstd --long` takes gigabytes. */
export function unpackingThreads({ budget }: Pool, sources: readonly Source[]): number {
  const memory = unheldOf(sources).reduce((most, { packing }) => Math.max(most, packing.memory), 1);
  return Math.max(Math.floor(budget.free / memory), 1);
}

/** Undefined if nothing is packed. A job that `readsAllAgain` may fill a file, where its folder has ample room. */
export function openSpool(
  pool: Pool,
  scratch: Scratch,
  sources: readonly Source[],
  readsAllAgain: boolean,
): Spool | undefined {
  const unheld = unheldOf(sources);
  if (unheld.length === 0) return undefined;
  const needed = MARGIN * sizeOf(unheld);
  const allowance = spoolAllowance(pool);
  if (needed <= allowance) return scratch.spoolInMemory(Math.floor(Math.min(2 * needed + BUFFER_SIZE, allowance)));
  const room = readsAllAgain ? FOLDER_SHARE * scratch.room : 0;
  return needed <= room ? scratch.spoolInFile(room) : scratch.spoolInMemory(0);
}

/** How many bytes of records to hold at once. Infinity if all are at hand. */
export function roomToHold(corpus: Corpus): number {
  const unheld = unheldOf(sourcesOf(corpus));
  return unheld.length === 0 ? Infinity : Math.max(spoolAllowance(corpus.pool), GATHERED_SHARE * sizeOf(unheld));
}

/** Whether a temporary file may be about as large as the input. */
export function hasRoomForAll(corpus: Corpus): boolean {
  const size = sizeOf(sourcesOf(corpus).map(({ bytes }) => bytes));
  const { scratch } = corpus;
  return size < scratch.allowance || (roomToHold(corpus) === Infinity && size < FOLDER_SHARE * scratch.room);
}

interface Gathering extends Omit<Held, 'store'> {
  bytes: Packed;
  spool: Spool;
  folder: string;
}

/** Copies stretches whose places follow each other. */
function* gather(
  _: WorkerContext,
  { bytes, starts, ends, places, spool, folder }: Gathering,
): Generator<number, { copied: number }> {
  const reader = new ByteReader(bytes);
  const buffer = Buffer.allocUnsafe(BUFFER_SIZE);
  let [place, filled] = [places[0], 0];
  const flush = (): void => {
    try {
      writeAt(spool, buffer.subarray(0, filled), place);
    } catch (error) {
      throw explainedScratch(error, folder);
    }
    [place, filled] = [place + filled, 0];
  };
  for (let i = 0; i < starts.length; i++) {
    for (let at = starts[i], length; at < ends[i]; at += length) {
      length = Math.min(ends[i] - at, BUFFER_SIZE - filled);
      reader.readInto(buffer.subarray(filled, (filled += length)), at);
      if (filled === BUFFER_SIZE) flush();
    }
    if (i % 64 === 0) yield 0;
  }
  flush();
  return { copied: place - places[0] };
}

export const GATHER = defineTask('gather', gather);

/** The stretches that ascending records take up in their source, with places from `place` on. */
function stretchesOf({ collection }: Corpus, positions: Int32Array, place: number): Omit<Held, 'store'> {
  const [starts, ends, places] = [0, 1, 2].map(() => new Growing(Float64Array));
  let end = -1;
  for (const position of positions) {
    const start = collection.offset(position);
    if (start < end) continue;
    if (start > end) {
      starts.push(start);
      places.push(place);
    } else ends.length--;
    ends.push((end = start + collection.length(position)));
    place += end - start;
  }
  const shared = (list: typeof starts): Float64Array => sharedCopy(Float64Array, list.view());
  return { starts: shared(starts), ends: shared(ends), places: shared(places) };
}

/** A task for each part that has any of the stretches. */
function* gatherings(
  bytes: Packed,
  { starts, ends, places }: Omit<Held, 'store'>,
): Generator<Omit<Gathering, 'spool' | 'folder'>> {
  const bounds = [...(bytes.packing.starts ?? [0]), Infinity].map((start) => firstAtLeast(starts, start));
  for (let part = 1; part < bounds.length; part++) {
    const some = (list: Float64Array): Float64Array => list.subarray(bounds[part - 1], bounds[part]);
    if (bounds[part] > bounds[part - 1])
      yield { bytes: { ...bytes, held: undefined }, starts: some(starts), ends: some(ends), places: some(places) };
  }
}

/** More than `roomToHold` is held only for a step whose features take several times as much memory anyway. */
function spoolFor(corpus: Corpus, size: number): Spool {
  const { pool, scratch } = corpus;
  const allowance = size > roomToHold(corpus) ? Math.min(pool.budget.free / 3, MOST_SHARED) : spoolAllowance(pool);
  return size <= allowance ? scratch.spoolInMemory(size) : scratch.spoolInFile(size, true);
}

/** Puts these records at hand, in place of those that were before. Negative positions are passed over. */
export async function hold(corpus: Corpus, wanted: () => ArrayLike<number>): Promise<void> {
  if (roomToHold(corpus) === Infinity) return;
  const { pool, collection, scratch } = corpus;
  const positions = Int32Array.from(wanted()).sort();
  let size = 0;
  const plans = collection.extents.flatMap(({ source: { bytes }, first, last }) => {
    if (!isUnheld(bytes)) return [];
    const own = positions.subarray(firstAtLeast(positions, first), firstAtLeast(positions, last));
    const stretches = stretchesOf(corpus, own, size);
    size = stretches.ends.reduce((sum, end, i) => sum + end - stretches.starts[i], size);
    return { bytes, stretches };
  });
  if (
    plans.every(({ bytes, stretches: { starts, ends } }) => starts.every((start, i) => isHeld(bytes, start, ends[i])))
  )
    return;

  for (const { bytes } of plans) bytes.held = undefined;
  const spool = spoolFor(corpus, size);
  const tasks = plans.flatMap(({ bytes, stretches }) =>
    Array.from(gatherings(bytes, stretches), (task) => ({ ...task, spool, folder: scratch.folder })),
  );
  let done = 0;
  for await (const [{ copied }] of pool.map(GATHER, tasks, { threads: unpackingThreads(pool, sourcesOf(corpus)) }))
    pool.monitor.progress({ stage: 'loading', unit: 'bytes', done: (done += copied), total: size });
  for (const { bytes, stretches } of plans) bytes.held = { ...stretches, store: storeOf(spool) };
}
