// Where records lie, so that any thread can read them again.

import type { RecordReader } from '../input/reader.js';
import type { Source } from '../input/source.js';

export interface Locations {
  positions: Int32Array;
  offsets: Float64Array;
  lengths: Uint32Array;
  /** The records up to each `end` lie in its source. */
  runs: { source: Source; end: number }[];
}

/** Records are read together, up to this much, across gaps that cost less than another call would. */
const MAX_READ = 1 << 18;
const MAX_GAP = 1 << 12;

/** Scans each record in turn, and yields its index. */
export function* visit(reader: RecordReader, { offsets, lengths, runs }: Locations): Generator<number> {
  let record = 0;
  for (const { source, end } of runs) {
    reader.open(source, source.selection);
    while (record < end) {
      const start = offsets[record];
      let stop = start + lengths[record];
      let next = record + 1;
      for (; next < end && offsets[next] >= stop && offsets[next] - stop < MAX_GAP && stop - start < MAX_READ; next++)
        stop = offsets[next] + lengths[next];
      reader.load(start, stop - start, true);
      for (; record < next; record++) {
        reader.revisit(offsets[record]);
        yield record;
      }
    }
  }
}

/** Scans one of them. */
export function visitOne(reader: RecordReader, { offsets, lengths, runs }: Locations, record: number): void {
  const { source } = runs.find(({ end }) => record < end)!;
  reader.open(source, source.selection);
  reader.load(offsets[record], lengths[record], true);
  reader.revisit(offsets[record]);
}

export function concatenate(first: Locations, second: Locations): Locations {
  const count = first.positions.length;
  const joined = <Numbers extends Int32Array | Float64Array | Uint32Array>(
    type: new (length: number) => Numbers,
    a: Numbers,
    b: Numbers,
  ): Numbers => {
    const all = new type(count + b.length);
    all.set(a);
    all.set(b, count);
    return all;
  };
  return {
    positions: joined<Int32Array>(Int32Array, first.positions, second.positions),
    offsets: joined<Float64Array>(Float64Array, first.offsets, second.offsets),
    lengths: joined<Uint32Array>(Uint32Array, first.lengths, second.lengths),
    runs: [...first.runs, ...second.runs.map(({ source, end }) => ({ source, end: end + count }))],
  };
}
