// Bounds the tf-idf length of each record of a segment, however the frequencies change.
//
// A term's idf is a - ln(df + 1), where `a` depends on the number of records alone. Its level is that logarithm in
// steps, rounded up. A slot has three moments: the sums of tf², of tf² × level, and of tf² × level². They give its
// length by levels for any `a`, which is a little less than its true length.
//
// So a write matters only to the terms whose level it changes, and the more postings a term has, the more seldom that
// is. The write logs a shift for each: the u32 size of the term's list, its u16 levels before and after, and the list.
// Once the log has grown, it is folded into the moments. Those are stored in single precision, rounded towards a
// shorter length.

import type { Postings, Tf } from '../kernel/postings.js';
import { copyBytes, keyOf, Kind, viewOf, type Pages } from './pages.js';

export const LEVEL_STEP = 1 / 16;
export const MOMENTS = 3;
export const TFS: readonly Tf[] = ['log', 'raw'];

export const levelOf = (frequency: number): number =>
  frequency > 0 ? Math.ceil(Math.log(frequency + 1) / LEVEL_STEP) : 0;

/** How often the log was folded, and what it has gained since. */
export interface ShiftLog {
  folds: number;
  pages: number;
  bytes: number;
}

/** The bytes for each slot that a reader replays at most, and that a writer gathers before it applies them. */
const LOGGED = 8;
const GATHERED = 32;
const LEAST_SLOTS = 1024;
/** Reading a page takes as long as replaying so many bytes. */
const PAGE_COST = 1024;

/** Stands in for one over a length that may be 0. */
const NO_BOUND = 1e15;

/** The factors of the three moments in a squared length. */
type Mix = [plain: number, once: number, twice: number];

type Moments = Float32Array | Float64Array;

const FLOAT_STEP = 2 ** -23;

/** The second moment lessens a length, and the others add to it. One that needs no rounding stays as it is. */
function narrowed(moments: Float64Array): Float32Array {
  const floats = new Float32Array(moments);
  for (let at = 0; at < floats.length; at++) {
    const towards = at % MOMENTS === 1 ? 1 : -1;
    if ((moments[at] - floats[at]) * towards > 0) floats[at] += towards * FLOAT_STEP * Math.abs(floats[at]);
  }
  return floats;
}

function fillScales(moments: Moments, plain: number, once: number, twice: number, scales: Float32Array): void {
  for (let slot = 0, at = 0; slot < scales.length; slot++, at += MOMENTS) {
    const squares = plain * moments[at] + once * moments[at + 1] + twice * moments[at + 2];
    scales[slot] = moments[at] === 0 ? NaN : squares > 0 ? 1 / Math.sqrt(squares) : NO_BOUND;
  }
}

export class Lengths {
  /** The moments that were read, with the state of the log that they reflect. */
  readonly #held: Partial<Record<Tf, { moments: Moments; folds: number; pages: number }>> = {};
  #scales: { values: Float32Array; basis: string } | undefined;
  #shifts = Buffer.alloc(0);
  #gathered = 0;
  /** Both kinds, once they differ from what the pages have. */
  #changed: Record<Tf, Float64Array> | undefined;

  /** `log` gives the facts of this transaction, which `save` changes. */
  constructor(
    private readonly pages: Pages,
    private readonly field: number,
    private readonly size: number,
    private readonly postings: Postings,
    private readonly log: () => ShiftLog,
  ) {}

  /** A copy. */
  moments(tf: Tf): Float64Array {
    return new Float64Array(this.#current(tf));
  }

  /** By slot, one over the length that a mix of its moments gives. NaN for a slot without terms. */
  scales(tf: Tf, mix: Mix): Float32Array {
    const { folds, pages } = this.log();
    const basis = [tf, folds, pages, mix].join();
    if (this.#scales?.basis !== basis) {
      const values = this.#scales?.values ?? new Float32Array(this.size);
      fillScales(this.#current(tf), ...mix, values);
      this.#scales = { values, basis };
    }
    return this.#scales.values;
  }

  /** For a new segment. Without moments, all its terms are still to be shifted from `UNWEIGHED`. */
  start(momentsOf: (tf: Tf) => Float64Array = () => new Float64Array(MOMENTS * this.size)): void {
    this.#changed = { log: momentsOf('log'), raw: momentsOf('raw') };
  }

  /** For the term whose list lies in `bytes` from `start` to `stop`. */
  shift(bytes: Uint8Array, start: number, stop: number, from: number, to: number): void {
    const at = this.#gathered;
    const end = at + 8 + stop - start;
    if (end > this.#shifts.length) this.#shifts = Buffer.concat([this.#shifts], 2 * end);
    this.#shifts.writeUInt32LE(stop - start, at);
    this.#shifts.writeUInt32LE(from + to * 2 ** 16, at + 4);
    copyBytes(bytes, start, stop, this.#shifts, at + 8);
    if ((this.#gathered = end) > GATHERED * Math.max(this.size, LEAST_SLOTS)) this.#apply();
  }

  /** Ends a series of shifts. */
  save(): void {
    const { pages, field } = this;
    const log = this.log();
    const bytes = log.bytes + this.#gathered + PAGE_COST;
    if (this.#gathered > 0 && (this.#changed || bytes > LOGGED * Math.max(this.size, LEAST_SLOTS))) this.#apply();
    if (this.#changed) {
      for (const tf of TFS) pages.write(this.#keyOf(tf), narrowed(this.#changed[tf]));
      if (log.pages > 0) pages.drop(keyOf(Kind.Shifts, 0, field), keyOf(Kind.Shifts, log.pages, field));
      Object.assign(log, { folds: log.folds + 1, pages: 0, bytes: 0 });
      for (const tf of TFS) delete this.#held[tf];
    } else if (this.#gathered > 0) {
      pages.write(keyOf(Kind.Shifts, log.pages++, field), this.#shifts.subarray(0, this.#gathered));
      log.bytes = bytes;
    }
    [this.#shifts, this.#gathered, this.#changed] = [Buffer.alloc(0), 0, undefined];
  }

  #current(tf: Tf): Moments {
    const { folds, pages } = this.log();
    if (this.#held[tf]?.folds !== folds)
      this.#held[tf] = { moments: viewOf(Float32Array, this.pages.read(this.#keyOf(tf))), folds, pages: 0 };
    const held = this.#held[tf];
    if (held.pages < pages) {
      const keys = Array.from({ length: pages - held.pages }, (_, i) => keyOf(Kind.Shifts, held.pages + i, this.field));
      const shifts = Buffer.concat(keys.map((key) => this.pages.read(key)));
      if (held.moments instanceof Float32Array) held.moments = new Float64Array(held.moments);
      this.postings.shift(shifts, { [tf]: held.moments });
      held.pages = pages;
    }
    return held.moments;
  }

  #apply(): void {
    this.#changed ??= { log: this.moments('log'), raw: this.moments('raw') };
    this.postings.shift(this.#shifts.subarray(0, this.#gathered), this.#changed);
    this.#gathered = 0;
  }

  #keyOf(tf: Tf): number {
    return keyOf(Kind.Field, 1 + TFS.indexOf(tf), this.field);
  }
}
