// What the first pass keeps of a run of records: a few words each, in shared memory or, past an allowance, in a file.

import { writeSync } from 'node:fs';
import { Place } from '../kernel/codes.js';
import type { KeyPiece } from '../kernel/kernel.js';
import { hashColumnSize, type Scanner } from '../kernel/scanner.js';
import type { Occurrences } from '../kernel/singletons.js';
import { ByteReader, readBytes, type Bytes } from '../runtime/bytes.js';
import { explainedScratch, type Scratch } from '../runtime/scratch.js';
import { defineTask } from '../runtime/task.js';
import { sharedArray } from '../structures/arrays.js';
import type { Matches } from '../structures/matches.js';
import type { WorkerContext } from './context.js';

export interface Hashes {
  count: number;
  /** The `Column`s, each `hashColumnSize(count)` bytes long. */
  hashes: Bytes;
}

export interface Block extends Hashes {
  /** What the records' offsets count from. */
  base: number;
  /** The `Place` columns, each `count` words long, and then the ids. */
  places: Bytes;
  statuses: Uint8Array;
  /** The most that any of its records has. */
  largest: { bytes: number; features: number };
  /** If its records were looked up. The bytes are the scores, then each `a`, and then each `b`. */
  matches?: { bytes: Bytes; scored: number } | undefined;
  /** If the job has a use for them, and room. */
  occurrences?: Occurrences | undefined;
}

/** (index in a block, held record) in order, and how many pairs were scored to find them. */
export interface BlockMatches extends Matches {
  scored: number;
}

/** Where blocks go. Every thread writes to it, so it counts with atomic operations. */
export interface BlockStore {
  allowance: number;
  /** The bytes in memory, and those in the file. */
  used: BigInt64Array;
  folder: string;
  /** Undefined if the input is too small to need it. */
  descriptor: number | undefined;
}

const IN_MEMORY = 0;
const IN_FILE = 1;
/** Hashes are read in order, and places at random, so hashes spill to the file first: at this share of the allowance. */
const HASH_SHARE = 0.6;
/** Occurrences can be made again, so from this share on they are dropped. */
const OCCURRENCE_SHARE = 0.4;

export function createBlockStore(scratch: Scratch, allowance: number, inputSize: number, bands: number): BlockStore {
  // A record can be as short as two bytes.
  const mayOverflow = (inputSize / 2) * 4 * (bands + 9) > allowance * HASH_SHARE;
  return {
    allowance,
    used: sharedArray(BigInt64Array, 2),
    folder: scratch.folder,
    descriptor: mayOverflow ? scratch.openShared() : undefined,
  };
}

function keep({ used, descriptor, folder }: BlockStore, limit: number, content: Uint8Array): Bytes {
  const name = 'a temporary file';
  const size = content.length;
  if (descriptor === undefined || Number(Atomics.load(used, IN_MEMORY)) + size <= limit) {
    Atomics.add(used, IN_MEMORY, BigInt(size));
    const memory = sharedArray(Uint8Array, size);
    memory.set(content);
    return { name, size, memory };
  }
  const base = Number(Atomics.add(used, IN_FILE, BigInt(size)));
  try {
    for (let done = 0; done < size;) done += writeSync(descriptor, content, done, size - done, base + done);
  } catch (error) {
    throw explainedScratch(error, folder);
  }
  return { name, size, descriptor, base };
}

function keepMatches(store: BlockStore, { a, b, scores, scored }: BlockMatches): Block['matches'] {
  const content = Buffer.concat([scores, a, b].map((it) => new Uint8Array(it.buffer, it.byteOffset, it.byteLength)));
  return { bytes: keep(store, store.allowance, content), scored };
}

export function readMatches(bytes: Bytes): Matches {
  const { buffer } = new Uint8Array(readBytes(bytes, 0, bytes.size));
  const count = bytes.size / 16;
  const [a, b] = [8, 12].map((offset) => new Int32Array(buffer, offset * count, count));
  return { a, b, scores: new Float64Array(buffer, 0, count) };
}

function keepOccurrences(scanner: Scanner, { used, allowance }: BlockStore): Occurrences | undefined {
  const occurrences = scanner.blockOccurrences(allowance * OCCURRENCE_SHARE - Number(Atomics.load(used, IN_MEMORY)));
  if (occurrences) Atomics.add(used, IN_MEMORY, BigInt(occurrences.items.byteLength + occurrences.sizes.byteLength));
  return occurrences;
}

/** Moves the scanner's block out of the kernel's memory. */
export function takeBlock(scanner: Scanner, store: BlockStore, base: number, matches?: BlockMatches): Block {
  const occurrences = keepOccurrences(scanner, store);
  const { places, hashes, statuses } = scanner.closeBlock();
  const count = statuses.length;
  const most = (place: Place): number =>
    Math.max.apply(null, new Uint32Array(places.buffer, places.byteOffset + 4 * place * count, count) as never);
  return {
    count,
    base,
    largest: { bytes: most(Place.Length), features: most(Place.FeatureCount) },
    places: keep(store, store.allowance, places),
    hashes: keep(store, store.allowance * HASH_SHARE, hashes),
    statuses: statuses.slice(),
    matches: matches && keepMatches(store, matches),
    occurrences,
  };
}

export function columnPieces(blocks: readonly Hashes[], column: number): KeyPiece[] {
  return blocks.map(({ count, hashes }) => ({
    count,
    readInto: (target) => new ByteReader(hashes).readInto(target, column * hashColumnSize(count)),
  }));
}

export interface ColumnBatch {
  blocks: Hashes[];
  columns: number[];
  /** The bits of the records that take part, unless all do. */
  bits?: Uint8Array;
}

/** Finds the buckets of columns of hashes, such as bands. */
export const FIND_BUCKETS = defineTask('buckets', ({ kernel }: WorkerContext, { blocks, columns, bits }: ColumnBatch) =>
  columns.map((column) => kernel.findBuckets(columnPieces(blocks, column), bits)),
);
