// Bytes that are made as they are read, such as those of a compressed file. A thread can only go forwards in them, and
// to go back far it has to start again.

import { copyBytes } from '../structures/arrays.js';
import { intoSpool, type Spool } from './spool.js';

/** Plain data that tells any thread how to make the bytes. */
export interface Packing {
  /** Tells its bytes from all others, and its job from others in this process. */
  id: number;
  job: number;
  /** The name of the decoder, and what that is given. */
  decoder: string;
  input: unknown;
  /** The bytes are these parts end to end. Each can be made without the others. */
  parts: [from: number, to: number];
  /** Where each starts, once that is known. */
  starts?: Float64Array | undefined;
  /** About how many bytes there are, and how much memory their decoder takes. */
  expected: number;
  memory: number;
  /** Where a copy goes, in the first pass. */
  spool?: Spool | undefined;
}

/** A decoder notes here how many packed bytes it has read, and the most memory that it needed. */
export interface Gauge {
  read: number;
  memory: number;
}

/** Each chunk holds until the next is asked for. */
export type Decoder<Input = never> = (input: Input, part: number, gauge: Gauge) => Generator<Uint8Array, void>;

/** About what a decoder gives at a time. It then stays in the cache. */
export const CHUNK_SIZE = 1 << 18;
/** How far back a read may go without starting again. Detection reads the first records several times. */
const LOOKBACK = 1 << 22;
/** Enough for a query and its batch, or for two sides. */
const CURSORS_KEPT = 2;

const decoders = new Map<string, Decoder>();
/** By job, with the latest first. */
const cursors = new Map<number, Cursor[]>();
let lastId = 0;

export const newId = (): number => ++lastId;

/** Each thread has to do this before it reads such bytes. */
export function addDecoder(name: string, decoder: Decoder): void {
  decoders.set(name, decoder);
}

export class Cursor {
  readonly gauge: Gauge = { read: 0, memory: 0 };
  /** The start, end and place of each stretch that went into the spool. */
  readonly spooled: number[] = [];
  /** How many bytes were made. */
  end = 0;
  hasEnded = false;
  /** The chunks that lead up to `end`, and where they start. */
  #kept: Uint8Array[] = [];
  #start = 0;
  readonly #chunks: Generator<Uint8Array, void>;

  constructor(
    readonly key: string,
    private readonly packing: Packing,
  ) {
    const { decoder, input, parts } = packing;
    this.#chunks = (function* (gauge) {
      for (let part = parts[0]; part < parts[1]; part++) yield* decoders.get(decoder)!(input as never, part, gauge);
    })(this.gauge);
  }

  canReach(offset: number): boolean {
    return offset >= this.#start;
  }

  /** Makes the bytes from `from` to `to` ready, and one more so as to know whether they end there. */
  reach(from: number, to: number): void {
    while (this.#kept.length > 0 && this.#start + this.#kept[0].length < from - LOOKBACK)
      this.#start += this.#kept.shift()!.length;
    while (!this.hasEnded && this.end <= to) {
      const { done, value: chunk } = this.#next();
      if (done) this.hasEnded = true;
      else this.#add(chunk, from);
    }
  }

  /** They must be ready. */
  readInto(target: Uint8Array, offset: number): void {
    let start = this.#start - offset;
    for (const chunk of this.#kept) {
      if (start + chunk.length > 0 && start < target.length)
        copyBytes(target, chunk.subarray(Math.max(-start, 0), target.length - start), Math.max(start, 0));
      start += chunk.length;
    }
  }

  close(): void {
    this.#chunks.return();
    this.#start = Infinity;
  }

  /** A decoder that has failed would go on to say that it has ended. */
  #next(): IteratorResult<Uint8Array, void> {
    try {
      return this.#chunks.next();
    } catch (error) {
      this.close();
      throw error;
    }
  }

  #add(chunk: Uint8Array, from: number): void {
    const { spool } = this.packing;
    const place = spool && intoSpool(spool, chunk);
    if (place !== undefined) this.spooled.push(this.end, this.end + chunk.length, place);
    this.end += chunk.length;
    if (this.end < from) [this.#kept, this.#start] = [[], this.end];
    else if (place !== undefined && spool?.memory) this.#kept.push(spool.memory.subarray(place, place + chunk.length));
    else this.#kept.push(Buffer.from(chunk));
  }
}

/** This thread's cursor in all the parts of `packing`, at `offset` or before it. */
export function cursorAt(packing: Packing, offset: number): Cursor {
  const { job, id, parts, spool } = packing;
  const key = `${id} ${parts[0]} ${parts[1]} ${spool?.id}`;
  const open = cursors.get(job) ?? [];
  if (open[0]?.key === key && open[0].canReach(offset)) return open[0];
  const known = open.find((cursor) => cursor.key === key);
  const cursor = known?.canReach(offset) ? known : new Cursor(key, packing);
  const kept = [cursor, ...open.filter((other) => other !== known)].slice(0, CURSORS_KEPT);
  for (const other of open) if (!kept.includes(other)) other.close();
  cursors.set(job, kept);
  return cursor;
}

export function closeCursors(job: number): void {
  for (const cursor of cursors.get(job) ?? []) cursor.close();
  cursors.delete(job);
}

export function onlyPart(packing: Packing, part: number): Packing {
  const [from, to] = packing.parts;
  return { ...packing, parts: [part, part + 1], starts: undefined, expected: packing.expected / (to - from) };
}
