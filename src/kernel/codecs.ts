// Instances of the kernel for packed and binary files. Each has one user at a time, who lays out its memory.

import { readFileSync } from 'node:fs';
import { builtPath } from '../assets.js';
import { addressSpaceLimit, explainedReservation } from './address-space.js';

type Address = number;

/** What kernel/codecs/index.ts exports. */
interface CodecExports {
  hostStart(): Address;
  escapeJson(start: Address, end: Address, out: Address): Address;
  startFrame(): void;
  decodeBlock(start: Address, end: Address, history: Address, out: Address): Address;
  startHash(): void;
  hashStripes(start: Address, end: Address): Address;
  lowHash(start: Address, end: Address): number;
}

const PAGE = 1 << 16;
const FIRST_PAGES = 32;
/** Vector loops may read and write this far past the bytes they were given. */
export const PADDING = 64;
/** A memory never shrinks, so a larger one is not kept for the next user. */
const MOST_KEPT = 1 << 25;

let compiled: WebAssembly.Module | undefined;
const idle: CodecInstance[] = [];

export class CodecInstance {
  readonly call: CodecExports;
  /** Where the user's memory starts. */
  readonly start: Address;
  /** All its memory. `reserve` may replace this. */
  bytes: Uint8Array;
  readonly #memory: WebAssembly.Memory;

  static borrow(): CodecInstance {
    try {
      return idle.pop() ?? new CodecInstance();
    } catch (error) {
      throw explainedReservation(error);
    }
  }

  private constructor() {
    compiled ??= new WebAssembly.Module(readFileSync(builtPath('codecs.wasm')));
    const maximum = Math.floor(Math.min(addressSpaceLimit() / 32, 2 ** 32) / PAGE);
    const memory = (this.#memory = new WebAssembly.Memory({ initial: FIRST_PAGES, maximum }));
    const { exports } = new WebAssembly.Instance(compiled, { env: { memory, abort() {} } });
    this.call = exports as unknown as CodecExports;
    // The kernel allocates a few small objects as it starts, and nothing later.
    this.start = this.call.hostStart() + 1024;
    this.bytes = new Uint8Array(memory.buffer);
  }

  /** Makes room up to `end`. */
  reserve(end: Address): void {
    if (end + PADDING <= this.bytes.length) return;
    try {
      this.#memory.grow(Math.ceil((end + PADDING - this.bytes.length) / PAGE));
    } catch (error) {
      throw explainedReservation(new Error('allocation failed', { cause: error }));
    }
    this.bytes = new Uint8Array(this.#memory.buffer);
  }

  giveBack(): void {
    if (this.bytes.length <= MOST_KEPT) idle.push(this);
  }
}
