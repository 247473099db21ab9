// Cuts the input into work for the threads. A plain file is cut anywhere. Packed bytes can be read only from the start of
// a part, so a thread gets a whole one: a shard, or some pages of Parquet. Where that would leave threads idle, the
// calling thread unpacks for all.

import { WINDOW_SIZE } from '../formats/reader.js';
import type { Source } from '../formats/source.js';
import type { ScannedSplit, Split } from '../records/split.js';
import { ByteReader, expectedSize, type Held, type Packed } from '../runtime/bytes.js';
import { storeOf } from '../runtime/scratch.js';
import type { Spool } from '../runtime/spool.js';
import { cursorAt, onlyPart } from '../runtime/unpacking.js';
import { sharedArray, sharedCopy } from '../structures/arrays.js';

export interface Cut extends Pick<Split, 'source' | 'from' | 'to' | 'certain'> {
  isFirst: boolean;
  isLast: boolean;
  /** About what share of its source is read once it is. */
  share: number;
}

export interface Cutting {
  splitSize: number;
  /** Packed bytes with larger parts than this are unpacked by the calling thread. */
  largestPart: number;
  /** How many cuts may be in use at once. */
  underWay: number;
  spool: Spool | undefined;
}

/** Unpacking takes about a quarter of a scan, so one thread keeps no more than so many busy. */
const MOST_FED = 4;
/** Each cut that it makes for them waits in memory. */
const MOST_FED_BYTES = 1 << 21;

export const largestPart = (total: number, threads: number): number =>
  threads > 1 ? total / Math.min(threads, MOST_FED) : Infinity;

function* plainCuts(source: Source, splitSize: number): Generator<Cut> {
  const { start } = source.layout;
  const { size } = source.bytes;
  for (let from = start; from === start || from < size; from += splitSize) {
    const [to, isFirst] = [Math.min(from + splitSize, size), from === start];
    yield { source, from, to, certain: isFirst, isFirst, isLast: to === size, share: size && to / size };
  }
}

/** Each part goes by offsets of its own, from 0. */
function* partCuts(source: Source, { name, packing }: Packed, spool: Spool | undefined): Generator<Cut> {
  const count = packing.parts[1];
  for (let part = 0; part < count; part++) {
    const bytes = { name, size: Infinity, packing: { ...onlyPart(packing, part), spool } };
    const [isFirst, isLast, share] = [part === 0, part === count - 1, (part + 1) / count];
    const from = isFirst ? source.layout.start : 0;
    yield { source: { ...source, bytes }, from, to: Infinity, certain: true, isFirst, isLast, share };
  }
}

/** `spooled` is that of a cursor. */
function heldIn(spool: Spool | undefined, spooled: readonly number[], size: number): Held | undefined {
  if (!spool || spooled.length === 0) return undefined;
  const [starts, ends, places] = [0, 1, 2].map((column) =>
    sharedCopy(
      Float64Array,
      spooled.filter((_, i) => i % 3 === column),
    ),
  );
  const isWhole = ends.reduce((sum, end, i) => sum + end - starts[i], 0) === size;
  return { store: storeOf(spool), starts, ends, places, isWhole };
}

/** Each cut holds its bytes and the next cut's. A record that reaches further has its thread unpack the file itself. */
function* fedCuts(source: Source, packed: Packed, { underWay, spool, ...cutting }: Cutting): Generator<Cut> {
  const splitSize = Math.min(cutting.splitSize, MOST_FED_BYTES);
  const { name, packing } = packed;
  const stream: Packed = { name, size: Infinity, packing: { ...packing, spool } };
  const reader = new ByteReader(stream);
  const step = Math.max(splitSize, 2 * WINDOW_SIZE);
  // Shared memory is not freed until every thread has collected its garbage, so the same is used over and over.
  const slots = underWay + 3;
  const memory = sharedArray(Uint8Array, slots * step);
  const store = { name, size: memory.length, memory };
  const placeOf = (slot: number): number => (slot % slots) * step;
  const fill = (slot: number): void => {
    for (let done = 0, length; done < step; done += length) {
      length = reader.available(slot * step + done, Math.min(WINDOW_SIZE, step - done));
      if (length === 0) return;
      reader.readInto(memory.subarray(placeOf(slot) + done, placeOf(slot) + done + length), slot * step + done);
    }
  };

  const { start } = source.layout;
  let filled = 0;
  for (let from = start, isLast = false; !isLast; from += splitSize) {
    const first = Math.floor(Math.max(from - 1, 0) / step);
    const end = Math.ceil((from + splitSize) / step) + 1;
    while (filled < end) fill(filled++);
    const own = Float64Array.from({ length: end - first }, (_, i) => first + i);
    const starts = own.map((slot) => slot * step);
    const held = { store, starts, ends: starts.map((at) => at + step), places: own.map(placeOf) };
    const { size } = stream;
    const to = Math.min(from + splitSize, size);
    isLast = to === size;
    if (isLast) Object.assign(packed, { size, held: heldIn(spool, cursorAt(stream.packing, size).spooled, size) });
    const [isFirst, share] = [from === start, isLast ? 1 : Math.min(to / expectedSize(stream), 1)];
    yield {
      source: { ...source, bytes: { name, size, packing, held } },
      from,
      to,
      certain: isFirst,
      isFirst,
      isLast,
      share,
    };
  }
}

export function cutsOf(source: Source, cutting: Cutting): Generator<Cut> {
  const { bytes } = source;
  if (!('packing' in bytes) || bytes.held?.isWhole) return plainCuts(source, cutting.splitSize);
  const isFed = expectedSize(bytes) / bytes.packing.parts[1] > cutting.largestPart;
  return isFed ? fedCuts(source, bytes, cutting) : partCuts(source, bytes, cutting.spool);
}

/** Puts the parts of one source end to end. */
export class PartJoiner {
  readonly #starts: number[] = [];
  readonly #spooled: number[] = [];
  #size = 0;

  /** Returns the scan of the next part with the offsets of the whole. */
  add(scanned: ScannedSplit): ScannedSplit {
    const { start, end, blocks, faults, fatal, malformedAt, unpacked } = scanned;
    const shift = this.#size;
    this.#starts.push(shift);
    this.#size += unpacked!.size;
    unpacked!.spooled.forEach((number, i) => this.#spooled.push(i % 3 < 2 ? shift + number : number));
    const moved = <Fault extends { offset: number }>(fault: Fault): Fault => ({
      ...fault,
      offset: shift + fault.offset,
    });
    return {
      ...scanned,
      start: shift + start,
      end: shift + end,
      blocks: blocks.map((block) => ({ ...block, base: shift + block.base })),
      faults: faults.map(moved),
      fatal: fatal && moved(fatal),
      malformedAt: malformedAt === undefined ? undefined : shift + malformedAt,
    };
  }

  /** Tells the bytes what their parts have shown. */
  settle(bytes: Packed, spool: Spool | undefined): void {
    bytes.size = this.#size;
    bytes.held = heldIn(spool, this.#spooled, this.#size);
    if (this.#starts.length > 1) bytes.packing.starts = sharedCopy(Float64Array, this.#starts);
  }
}
