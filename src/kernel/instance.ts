import { TwinsiftError } from '../errors.js';
import { explainedReservation, mostKernelMemory } from './address-space.js';
import type { CharContext, Limit, Meeting, Note, Rewrite } from './codes.js';
import type { KernelExports } from './exports.js';
import { LimitError } from './limits.js';

/** A `WebAssembly.Module`. Node's types lack that name, so the published declarations must not use it. */
export type KernelModule = object;

/** The knowledge of text that the kernel does not carry. */
export interface TextRules {
  contextOf(codePoint: number): CharContext;
  rewrite(kind: Rewrite, text: string): string;
}

export type FieldListener = (name: number, nameEnd: number, value: number, valueEnd: number) => void;

const PAGE = 1 << 16;
/** 6 MB will do for most jobs. V8 takes each growth for as much garbage as the whole memory. */
const FIRST_PAGES = 96;

/** The raw exports and memory of one instance. Only this folder sees them. */
export class KernelInstance {
  readonly call: KernelExports;
  onField: FieldListener | undefined;
  onNote: ((kind: Note, text: string) => void) | undefined;
  onMeeting: ((record: number) => Meeting) | undefined;
  #bytes = new Uint8Array();
  #words = new Uint32Array();
  #buffer: Buffer = Buffer.alloc(0);

  constructor(module: KernelModule, rules: TextRules) {
    const host = {
      contextOf: (codePoint: number) => rules.contextOf(codePoint),
      rewrite: (kind: Rewrite, start: number, end: number) =>
        this.write(rules.rewrite(kind, this.text(start >>> 0, end >>> 0)), this.call.reserveReply).length,
      note: (kind: Note, start: number, end: number) => this.onNote?.(kind, this.text(start >>> 0, end >>> 0)),
      noteField: (name: number, nameEnd: number, value: number, valueEnd: number) =>
        this.onField?.(name >>> 0, nameEnd >>> 0, value >>> 0, valueEnd >>> 0),
      meet: (record: number) => this.onMeeting!(record),
      exceed(limit: Limit) {
        throw new LimitError(limit);
      },
    };
    // Assertions are compiled out, so only the allocator aborts.
    const abort = (): never => {
      throw new TwinsiftError(
        'the texts to compare at once need a buffer of more than 1 GB.\nSplit the longest texts, or take a --sample.',
      );
    };
    try {
      const memory = new WebAssembly.Memory({ initial: FIRST_PAGES, maximum: Math.floor(mostKernelMemory() / PAGE) });
      this.call = new WebAssembly.Instance(module, { host, env: { abort, memory } })
        .exports as unknown as KernelExports;
    } catch (error) {
      throw explainedReservation(error);
    }
  }

  /** A view of `length` bytes. Growing the memory empties every view, which is how these two notice. */
  bytes(address: number, length: number): Uint8Array {
    if (this.#bytes.length === 0) this.#bytes = new Uint8Array(this.call.memory.buffer);
    return this.#bytes.subarray(address >>> 0, (address >>> 0) + length);
  }

  words(address: number, count: number): Uint32Array {
    if (this.#words.length === 0) this.#words = new Uint32Array(this.call.memory.buffer);
    return this.#words.subarray(address >>> 2, (address >>> 2) + count);
  }

  /** A copy of `count` words. Unlike a view, it outlasts the next call. */
  copyOf(address: number, count: number): Int32Array {
    return new Int32Array(this.bytes(address, 4 * count).slice().buffer);
  }

  text(start: number, end: number): string {
    return this.#whole().toString('utf8', start >>> 0, (start >>> 0) + end - start);
  }

  /** Copies a text to where `reserve` makes room for it. */
  write(text: string, reserve: (length: number) => number): { address: number; length: number } {
    const length = Buffer.byteLength(text);
    const address = reserve(length);
    this.#whole().write(text, address >>> 0, length);
    return { address, length };
  }

  #whole(): Buffer {
    if (this.#buffer.length === 0) this.#buffer = Buffer.from(this.call.memory.buffer);
    return this.#buffer;
  }
}
