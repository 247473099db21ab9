// Band keys on their way to their buckets. They are most of what a job shuffles, so they have a format of their own.
//
// An entry is three 32-bit words: the key; its tag, and below that the top byte of the position; the rest of the
// position. A tag is the band, under as many bits of the key's check as fit. Equal keys and tags make a bucket.

import { ownerOfKey } from '../../join/tasks.js';
import { Column } from '../../kernel/codes.js';
import { hashColumnSize } from '../../kernel/scanner.js';
import type { Collection } from '../../records/collection.js';
import { ByteReader } from '../../runtime/bytes.js';
import { firstAtLeast } from '../../structures/arrays.js';
import { BLOCK_SIZE, MOST_HELD, type PartitionTask } from './task.js';
import { Stream } from './wire.js';

const ENTRY = 3;
const TAG_SHIFT = 8;
const WORD_RANGE = 2 ** 32;

/** The bits of a tag that hold the band. */
const bandMask = (bands: number): number => 2 ** (32 - Math.clz32(bands - 1)) - 1;

/** Fills a frame for each partition. */
class Outbox {
  readonly #partitions: number;
  /** The words of one frame. */
  readonly #capacity: number;
  readonly #words: Int32Array;
  readonly #filled: Int32Array;

  constructor(readonly task: PartitionTask) {
    this.#partitions = task.spec.partitions;
    this.#capacity = ENTRY * Math.ceil(Math.min(BLOCK_SIZE, MOST_HELD / this.#partitions) / (4 * ENTRY));
    this.#words = new Int32Array(this.#partitions * this.#capacity);
    this.#filled = new Int32Array(this.#partitions);
  }

  add(key: number, tag: number, position: number): void {
    const owner = ownerOfKey(key, this.#partitions);
    const at = owner * this.#capacity + this.#filled[owner];
    this.#words[at] = key;
    this.#words[at + 1] = (tag << TAG_SHIFT) | (position / WORD_RANGE);
    this.#words[at + 2] = position;
    if ((this.#filled[owner] += ENTRY) === this.#capacity) this.#send(owner);
  }

  flush(): void {
    for (let owner = 0; owner < this.#partitions; owner++) if (this.#filled[owner] > 0) this.#send(owner);
  }

  #send(owner: number): void {
    const frame = new Uint8Array(this.#words.buffer, 4 * owner * this.#capacity, 4 * this.#filled[owner]);
    this.task.shuffle(Stream.Bands, frame, owner);
    this.#filled[owner] = 0;
  }
}

/** Sends the keys of the records at ascending `indexes`. With `unchecked`, 32 bits of a key make a bucket. */
export function sendBandKeys(
  { task, collection, first }: { task: PartitionTask; collection: Collection; first: number },
  indexes: Int32Array,
  unchecked: boolean,
): void {
  const { bands } = task.pool.context;
  const checkMask = unchecked ? 0 : ~bandMask(bands);
  const outbox = new Outbox(task);
  let [start, next] = [0, 0];
  for (const { count, hashes } of collection.hashes) {
    const words = new Uint32Array(hashes.size / 4);
    new ByteReader(hashes).readInto(new Uint8Array(words.buffer), 0);
    const column = hashColumnSize(count) / 4;
    const own = indexes.subarray(next, (next = firstAtLeast(indexes, start + count)));
    for (let band = 0; band < bands; band++) {
      const keys = (Column.FirstBand + band) * column - start;
      const checks = keys + bands * column;
      for (let i = 0; i < own.length; i++)
        outbox.add(words[keys + own[i]], ((words[checks + own[i]] >>> TAG_SHIFT) & checkMask) | band, first + own[i]);
    }
    start += count;
  }
  outbox.flush();
}

export interface Bucket {
  band: number;
  key: number;
  /** Ascending. */
  positions: number[];
}

const ascending = (a: number, b: number): number => a - b;

/** This partition's buckets of two or more. */
export function* bucketsIn(task: PartitionTask): Generator<Bucket> {
  const { kernel, bands } = task.pool.context;
  const frames = (task.blocks.get(Stream.Bands) ?? []).map(
    ({ buffer, byteOffset, length }) => new Uint32Array(buffer, byteOffset, length / 4),
  );
  let total = 0;
  const lasts = frames.map(({ length }) => (total += length / ENTRY) - 1);
  const { offsets, items } = kernel.findBuckets(
    frames.map((words) => ({
      count: words.length / ENTRY,
      readInto(target) {
        const keys = new Uint32Array(target.buffer, target.byteOffset, target.length / 4);
        for (let i = 0; i < keys.length; i++) keys[i] = words[ENTRY * i];
      },
    })),
  );
  const mask = bandMask(bands);
  for (let shared = 0; shared + 1 < offsets.length; shared++) {
    const byTag = new Map<number, Bucket>();
    for (let i = offsets[shared]; i < offsets[shared + 1]; i++) {
      const frame = firstAtLeast(lasts, items[i]);
      const words = frames[frame];
      const at = words.length - ENTRY * (lasts[frame] + 1 - items[i]);
      const tag = words[at + 1] >>> TAG_SHIFT;
      const position = (words[at + 1] % (1 << TAG_SHIFT)) * WORD_RANGE + words[at + 2];
      if (!byTag.get(tag)?.positions.push(position))
        byTag.set(tag, { band: tag & mask, key: words[at], positions: [position] });
    }
    for (const bucket of byTag.values()) {
      if (bucket.positions.length < 2) continue;
      bucket.positions.sort(ascending);
      yield bucket;
    }
  }
}
