// One partition of one stage, as the Node worker sees it: its input, its output, and a local engine of one thread.

import { writeSync } from 'node:fs';
import { errorCode } from '../../errors.js';
import type { Opening } from '../../formats/format.js';
import type { Pool } from '../../records/context.js';
import type { Bytes } from '../../runtime/bytes.js';
import { concatenateArrays } from '../../structures/arrays.js';
import type { Spec } from './spec.js';
import { BlockWriter, byNumbers, FRAME_HEADER, numbersOf, rowsOf, type Row, type Stream } from './wire.js';

/** A writer's key is its partition times this, plus its stream. */
const MOST_STREAMS = 256;
/** The JVM keeps larger arrays apart, at a cost. */
export const BLOCK_SIZE = 1 << 18;
/** What all unfinished blocks together may hold. */
export const MOST_HELD = 1 << 27;

function writeOut(chunk: Uint8Array): void {
  for (let done = 0; done < chunk.length;) {
    try {
      done += writeSync(1, chunk, done);
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN') throw error;
    }
  }
}

export class PartitionTask {
  /** How many bytes it has sent to be shuffled. */
  shuffledBytes = 0;
  /** The part files of the result that it has made. */
  readonly parts: [name: string, size: number][] = [];
  readonly #writers = new Map<number, BlockWriter>();
  #held = 0;

  /** `remote` has the files that Spark has read, by their index, with only the parts that this task needs. */
  constructor(
    readonly partition: number,
    readonly spec: Spec,
    readonly pool: Pool,
    readonly opening: Opening,
    readonly blocks: ReadonlyMap<Stream, Buffer[]>,
    readonly remote: ReadonlyMap<number, Bytes>,
  ) {}

  /** Blocks arrive in any order, so rows are sorted by their numbers. `picked` has a flag for each row of `numbers`. */
  rows(stream: Stream, picked?: Uint8Array): Row[] {
    let next = 0;
    const isWanted = picked && ((): boolean => picked[next++] > 0);
    return (this.blocks.get(stream) ?? []).flatMap((block) => [...rowsOf(block, isWanted)]).sort(byNumbers);
  }

  /** The numbers of all rows, in no order of rows. */
  numbers(stream: Stream): Float64Array {
    return concatenateArrays(Float64Array, (this.blocks.get(stream) ?? []).map(numbersOf));
  }

  emit(stream: Stream, partition: number, numbers: readonly number[], blob?: Uint8Array | string): void {
    const key = partition * MOST_STREAMS + stream;
    let writer = this.#writers.get(key);
    if (!writer) this.#writers.set(key, (writer = new BlockWriter()));
    const before = writer.size;
    writer.add(numbers, blob);
    this.#held += writer.size - before;
    if (writer.size >= BLOCK_SIZE) this.#flushOne(key, writer);
    if (this.#held >= MOST_HELD) this.flush();
  }

  flush(): void {
    for (const [key, writer] of this.#writers) this.#flushOne(key, writer);
  }

  /** A frame that is no block of rows. Those of one task keep their order. */
  send(stream: Stream, payload: Uint8Array, partition = this.partition): void {
    writeOut(new Uint8Array(Uint32Array.of(stream, partition, payload.length).buffer, 0, FRAME_HEADER));
    writeOut(payload);
  }

  /** A frame for a later stage. */
  shuffle(stream: Stream, payload: Uint8Array, partition: number): void {
    this.shuffledBytes += payload.length;
    this.send(stream, payload, partition);
  }

  #flushOne(key: number, writer: BlockWriter): void {
    this.#held -= writer.size;
    this.shuffle(key % MOST_STREAMS, writer.toBuffer(), Math.floor(key / MOST_STREAMS));
    this.#writers.delete(key);
  }
}
