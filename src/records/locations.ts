// Where records lie, so that any thread can read them again.

import type { RecordReader } from '../formats/reader.js';
import type { Source } from '../formats/source.js';
import { concatenateArrays } from '../structures/arrays.js';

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

/** Where the records from `first` on, within their run, stop being worth reading together. */
function endOfRead(
  { offsets, lengths }: Locations,
  first: number,
  { source: { bytes }, end }: Locations['runs'][number],
): number {
  // What lies between gathered records would have to be unpacked.
  const maxGap = 'packing' in bytes && bytes.held && !bytes.held.isWhole ? 1 : MAX_GAP;
  let next = first + 1;
  for (; next < end && offsets[next] - offsets[first] < MAX_READ; next++) {
    const gap = offsets[next] - offsets[next - 1] - lengths[next - 1];
    if (gap < 0 || gap >= maxGap) break;
  }
  return next;
}

/** Returns a function that loads a run of nearby records and gives the index after it. Its `first` must only grow. */
export function windowReader(reader: RecordReader, locations: Locations): (first: number) => number {
  const { offsets, lengths, runs } = locations;
  let run = -1;
  return (first) => {
    if (run < 0 || first >= runs[run].end) {
      while (runs[++run].end <= first);
      reader.open(runs[run].source, runs[run].source.selection);
    }
    const next = endOfRead(locations, first, runs[run]);
    reader.load(offsets[first], offsets[next - 1] + lengths[next - 1] - offsets[first], true);
    return next;
  };
}

/** Scans each record in turn, and yields its index. */
export function* visit(reader: RecordReader, locations: Locations): Generator<number> {
  const readFrom = windowReader(reader, locations);
  for (let record = 0, loaded = 0; record < locations.positions.length; record++) {
    if (record === loaded) loaded = readFrom(record);
    reader.revisit(locations.offsets[record]);
    yield record;
  }
}

/** Scans each record in turn, and yields the columns of its source. */
export function* visitSelections(reader: RecordReader, locations: Locations): Generator<Source['selection']> {
  let run = 0;
  for (const record of visit(reader, locations)) {
    while (locations.runs[run].end <= record) run++;
    yield locations.runs[run].source.selection;
  }
}

/** Scans the record at one index. */
export function visitOne(reader: RecordReader, { offsets, lengths, runs }: Locations, record: number): void {
  reader.fetch(runs.find(({ end }) => record < end)!.source, offsets[record], lengths[record]);
}

/** A source that is one record. */
export function locateWhole(source: Source, position: number): Locations {
  const [offsets, lengths] = [Float64Array.of(0), Uint32Array.of(source.bytes.size)];
  return { positions: Int32Array.of(position), offsets, lengths, runs: [{ source, end: 1 }] };
}

export function concatenate(first: Locations, second: Locations): Locations {
  const count = first.positions.length;
  return {
    positions: concatenateArrays(Int32Array, [first.positions, second.positions]),
    offsets: concatenateArrays(Float64Array, [first.offsets, second.offsets]),
    lengths: concatenateArrays(Uint32Array, [first.lengths, second.lengths]),
    runs: [...first.runs, ...second.runs.map(({ source, end }) => ({ source, end: end + count }))],
  };
}
