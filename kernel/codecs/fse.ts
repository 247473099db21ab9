// Tables of finite state entropy (RFC 8878, section 4.1).

import { check, highestBit } from './bits';

/** A state stands for `base` plus `extraBits` bits, and leads to the state `nextState` plus `stateBits` bits. */
@unmanaged
export class State {
  base!: u32;
  nextState!: u16;
  extraBits!: u8;
  stateBits!: u8;
}

export function stateAt(table: usize, index: u32): State {
  return changetype<State>(table + (index << 3));
}

/** A table of the most states, and behind them the logarithm of their number, or -1 if the frame has set none yet. */
export const LOG_AT: usize = 512 << 3;
export const TABLE_SIZE = 4104;

const MOST_SYMBOLS = 256;
/** Each symbol's share of the states, as i16. One of -1 has less than a state's share. */
const COUNTS = memory.data(2 * MOST_SYMBOLS);
const USES = memory.data(2 * MOST_SYMBOLS);
const BASES = memory.data(4 * MOST_SYMBOLS);

/** The symbols of one kind. Each stands for as many values as its extra bits can tell apart, from `firstValue` on. */
@unmanaged
export class Alphabet {
  constructor(
    public size: u32,
    public mostLog: u32,
    public firstValue: u32,
    /** A byte for each symbol. */
    public extraBits: usize,
  ) {}

  /** Makes the table of `1 << log` states, from the counts of the first `symbols`. */
  build(table: usize, counts: usize, symbols: u32, log: u32): void {
    const size: u32 = 1 << log;
    let free = size;
    for (let symbol: u32 = 0, base = this.firstValue; symbol < symbols; symbol++) {
      const count = load<i16>(counts + 2 * symbol);
      if (count < 0) stateAt(table, --free).base = symbol;
      store<u16>(USES + 2 * symbol, abs<i32>(count));
      store<u32>(BASES + 4 * symbol, base);
      base += 1 << load<u8>(this.extraBits + symbol);
    }
    const step = (size >> 1) + (size >> 3) + 3;
    for (let symbol: u32 = 0, at: u32 = 0; symbol < symbols; symbol++) {
      for (let left: i32 = load<i16>(counts + 2 * symbol); left > 0; left--) {
        stateAt(table, at).base = symbol;
        do at = (at + step) & (size - 1);
        while (at >= free);
      }
    }
    for (let index: u32 = 0; index < size; index++) {
      const state = stateAt(table, index);
      const symbol = state.base;
      const use: u32 = load<u16>(USES + 2 * symbol);
      store<u16>(USES + 2 * symbol, use + 1);
      const stateBits = log - highestBit(use);
      state.stateBits = <u8>stateBits;
      state.nextState = <u16>((use << stateBits) - size);
      state.extraBits = load<u8>(this.extraBits + symbol);
      state.base = load<u32>(BASES + 4 * symbol);
    }
    store<i32>(table, log, LOG_AT);
  }

  /** Makes the table that has only one symbol. */
  buildForOne(table: usize, symbol: u32): void {
    check(symbol < this.size);
    memory.fill(COUNTS, 0, 2 * symbol);
    store<i16>(COUNTS + 2 * symbol, 1);
    this.build(table, COUNTS, symbol + 1, 0);
  }

  /** Makes the table that is described at `start`, and returns where the description ends. */
  read(table: usize, start: usize, end: usize): usize {
    const log: u32 = (load<u8>(start) & 15) + 5;
    check(log <= this.mostLog);
    memory.fill(COUNTS, 0, 2 * MOST_SYMBOLS);
    let bit: u32 = 4;
    let symbol: u32 = 0;
    for (let left: i32 = 1 << log; left > 0;) {
      check(symbol < this.size && start + (bit >> 3) < end);
      // The smallest values take a bit less than the others.
      const width = highestBit(left + 1);
      const low: i32 = (1 << width) - 1;
      const short = 2 * low - left;
      let value: i32 = (load<u32>(start + (bit >> 3)) >> (bit & 7)) & (2 * low + 1);
      bit += width + u32((value & low) >= short);
      if ((value & low) < short) value &= low;
      else if (value > low) value -= short;
      store<i16>(COUNTS + 2 * symbol++, value - 1);
      left -= abs(value - 1);
      for (let zeros: u32 = value == 1 ? 3 : 0; zeros == 3 && symbol < this.size; bit += 2)
        symbol += zeros = (load<u32>(start + (bit >> 3)) >> (bit & 7)) & 3;
    }
    const after = start + ((bit + 7) >> 3);
    check(after <= end);
    this.build(table, COUNTS, symbol, log);
    return after;
  }
}
