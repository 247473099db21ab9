// The kernel's part in finding passages. What takes a record works on the one that was scanned last.

import { PassageWord, Repeat, TALLY_SIZE, type Trimmed } from './codes.js';
import type { KernelInstance } from './instance.js';

export interface RepeatRule {
  /** The tokens of a run. */
  minLength: number;
  /** How many records must have a run, if that decides. */
  boilerplate: number | undefined;
  /** The first position of the other side, if that decides. */
  boundary: number | undefined;
}

/** Bytes that are sorted by where they go. Those for `i` lie from `bounds[i]` to `bounds[i + 1]`. */
export interface Routed {
  bytes: Uint8Array;
  bounds: Int32Array;
}

/** The record of each tally. */
export function recordsOf(tallies: Uint8Array): Int32Array {
  const words = new Int32Array(tallies.buffer, tallies.byteOffset, tallies.length >>> 2);
  const records = new Int32Array(tallies.length / TALLY_SIZE);
  for (let i = 0; i < records.length; i++) records[i] = words[4 * i + 2];
  return records;
}

export class PassageFinder {
  constructor(
    private readonly instance: KernelInstance,
    private readonly rule: RepeatRule,
  ) {
    const { minLength, boilerplate, boundary } = rule;
    const repeat = boundary !== undefined ? Repeat.Against : boilerplate ? Repeat.Boilerplate : Repeat.Earlier;
    instance.call.configureRuns(minLength);
    instance.call.configureTally(repeat, boilerplate ?? 2);
  }

  #write(tallies: Uint8Array): number {
    const count = tallies.length / TALLY_SIZE;
    this.instance.bytes(this.instance.call.reserveTallies(count), tallies.length).set(tallies);
    return count;
  }

  /** Starts a batch, with the tallies that the pass before has merged for it. */
  open(merged: Uint8Array): void {
    this.instance.call.openTally(this.#write(merged));
  }

  /** Returns whether an earlier record of the batch has one of the keys. */
  tally(keys: 'minimizers' | 'runs', record: number): boolean {
    const { call } = this.instance;
    return keys === 'runs' ? call.tallyRuns(record) : call.tallyMinimizers(record);
  }

  /** Those of the record that was tallied last. */
  get tokens(): number {
    return this.instance.call.tokensRead();
  }

  /** The batch's tallies, by the partition of their keys. */
  close(partitions: number): Routed {
    const { instance } = this;
    const bounds = instance.copyOf(instance.call.closeTally(partitions), partitions + 1);
    return { bounds, bytes: instance.bytes(instance.call.sortedTallies(), bounds[partitions]).slice() };
  }

  /** Takes all tallies of a partition in order of record, and returns those whose key repeats. */
  merge(tallies: Uint8Array): Uint8Array {
    const { instance } = this;
    const count = instance.call.mergeTallies(this.#write(tallies), this.rule.boundary ?? 0);
    return instance.bytes(instance.call.reserveTallies(0), count * TALLY_SIZE).slice();
  }

  /** Records that `find` is to see must be scanned within this. */
  tracing<Result>(work: () => Result): Result {
    this.instance.call.setTracing(true);
    try {
      return work();
    } finally {
      this.instance.call.setTracing(false);
    }
  }

  /** A view of the `PassageWord`s of each passage. */
  find(record: number, trims: boolean): Uint32Array {
    const { call } = this.instance;
    const count = call.findPassages(record, trims);
    return this.instance.words(call.foundPassages(), count * PassageWord.Count);
  }

  /** Cuts the passages that were found last. */
  trim(): Trimmed {
    return this.instance.call.trimRecord();
  }

  /** A view of the record as it is then written. */
  get trimmed(): Uint8Array {
    const { call } = this.instance;
    return this.instance.bytes(call.trimmedStart(), call.trimmedLength());
  }
}
