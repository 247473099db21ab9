// The records of a job by position: where each lies, its id, and the hashes of the first pass.

import type { RecordReader } from '../formats/reader.js';
import type { Source } from '../formats/source.js';
import { Place, Status } from '../kernel/codes.js';
import type { Occurrences } from '../kernel/singletons.js';
import type { Size } from '../runtime/budget.js';
import type { Bytes } from '../runtime/bytes.js';
import type { Scratch } from '../runtime/scratch.js';
import { firstAtLeast, forEachNonZero } from '../structures/arrays.js';
import { Bitset } from '../structures/bitset.js';
import { columnPieces, type Block, type Hashes } from './block.js';
import type { Pool } from './context.js';
import type { Locations } from './locations.js';
import { Places, type PlaceCache } from './places.js';

/** The records of one source. */
export interface Extent {
  source: Source;
  /** Their positions, from `first` up to `last`. */
  first: number;
  last: number;
  /** Where they end in its bytes. */
  end: number;
}

/** A collection, with the threads and the temporary files that work on it. */
export interface Corpus<Records extends Locatable = Collection> {
  collection: Records;
  pool: Pool;
  scratch: Scratch;
}

/** Records that can be read again by their position. */
export interface Locatable {
  /** With `--against`, the first position of the second side. */
  readonly boundary: number | undefined;
  /** For messages. */
  id(position: number): string;
  length(position: number): number;
  featureCount(position: number): number;
  locate(positions: Int32Array): Locations;
}

export function sizeOf(records: Locatable, positions: Int32Array): Size {
  let features = 0;
  for (let i = 0; i < positions.length; i++) features += records.featureCount(positions[i]);
  return { records: positions.length, features };
}

/** Cuts ascending positions at the boundary. */
export function bySide({ boundary }: Locatable, positions: Int32Array): Int32Array[] {
  if (boundary === undefined) return [positions];
  const cut = firstAtLeast(positions, boundary);
  return [positions.subarray(0, cut), positions.subarray(cut)];
}

interface Entry {
  first: number;
  count: number;
  base: number;
  places: Places;
  extent: Extent;
}

export class Collection implements Locatable {
  count = 0;
  readonly extents: Extent[] = [];
  readonly hashes: Hashes[] = [];
  readonly largest: Block['largest'] = { bytes: 0, features: 0 };
  /** What a scan found that looked its records up: the blocks with matches, and how many pairs it scored. */
  readonly matches: { first: number; bytes: Bytes }[] = [];
  scored = 0;
  /** Those of each block, unless one lacks them. */
  #occurrences: Occurrences[] | undefined = [];
  #statuses = new Uint8Array(0);
  readonly #entries: Entry[] = [];
  /** The position of each entry's last record. */
  readonly #lasts: number[] = [];
  readonly #cache: PlaceCache = { loaded: [], misses: 0 };
  #recent = 0;

  /** With two sides, the sources from `otherSide` on are the second. */
  constructor(readonly otherSide?: number) {}

  /** The first position of the second side. */
  get boundary(): number | undefined {
    return this.otherSide === undefined ? undefined : (this.extents[this.otherSide]?.first ?? this.count);
  }

  /** Each record's `Status`. */
  get statuses(): Uint8Array {
    return this.#statuses.subarray(0, this.count);
  }

  /** Adds the records of the next source. */
  add(source: Source, blocks: readonly Block[], end: number): void {
    const extent = { source, first: this.count, last: blocks.reduce((sum, { count }) => sum + count, this.count), end };
    this.extents.push(extent);
    if (extent.last > this.#statuses.length) {
      const earlier = this.statuses;
      this.#statuses = new Uint8Array(Math.max(extent.last, 2 * earlier.length));
      this.#statuses.set(earlier);
    }
    for (const block of blocks) {
      const { count, base, hashes, statuses, matches, occurrences } = block;
      if (occurrences) this.#occurrences?.push(occurrences);
      else this.#occurrences = undefined;
      if (matches?.bytes.size) this.matches.push({ first: this.count, bytes: matches.bytes });
      this.scored += matches?.scored ?? 0;
      this.hashes.push({ count, hashes });
      this.#entries.push({ first: this.count, count, base, extent, places: new Places(block, this.#cache) });
      this.#statuses.set(statuses, this.count);
      this.#lasts.push((this.count += count) - 1);
    }
  }

  /** Those of all records, if the scan has kept them. They are handed over once, so that their memory can go. */
  takeOccurrences(): Occurrences[] | undefined {
    const occurrences = this.#occurrences;
    this.#occurrences = undefined;
    return occurrences;
  }

  /** A column of hashes, by position. */
  column(column: number): Uint32Array {
    const all = new Uint32Array(this.count);
    columnPieces(this.hashes, column).forEach((piece, i) =>
      piece.readInto(new Uint8Array(all.buffer, this.#entries[i].first * 4, piece.count * 4)),
    );
    return all;
  }

  /** How many records have each status. */
  countStatuses(): Uint32Array {
    const { statuses } = this;
    const counts = new Uint32Array(256);
    counts[Status.Compared] = statuses.length;
    forEachNonZero(statuses, (position) => {
      counts[statuses[position]]++;
      counts[Status.Compared]--;
    });
    return counts;
  }

  positionsWith(status: Status): Int32Array {
    const { statuses } = this;
    const positions = new Int32Array(statuses.includes(status) ? this.countStatuses()[status] : 0);
    for (let i = 0, count = 0; count < positions.length; i++) if (statuses[i] === status) positions[count++] = i;
    return positions;
  }

  /** The records that take part. */
  compared(): Bitset {
    const compared = new Bitset(this.count);
    forEachNonZero(this.statuses, (position) => compared.remove(position));
    return compared;
  }

  status(position: number): Status {
    return this.#statuses[position];
  }

  offset(position: number): number {
    const { base, places, first } = this.#entryAt(position);
    return base + places.word(Place.Offset, position - first);
  }

  length(position: number): number {
    const { places, first } = this.#entryAt(position);
    return places.word(Place.Length, position - first);
  }

  featureCount(position: number): number {
    const { places, first } = this.#entryAt(position);
    return places.word(Place.FeatureCount, position - first);
  }

  source(position: number): Source {
    return this.#entryAt(position).extent.source;
  }

  /** Has the reader scan one record again. */
  scan(reader: RecordReader, position: number): void {
    reader.fetch(this.source(position), this.offset(position), this.length(position));
  }

  /** As the input has it, if it does. */
  writtenId(position: number): string | undefined {
    const { places, first } = this.#entryAt(position);
    return places.id(position - first);
  }

  id(position: number): string {
    const written = this.writtenId(position);
    if (written !== undefined) return written;
    const { first, source } = this.#entryAt(position).extent;
    const number = (source.stretch?.before ?? 0) + position - first + 1;
    // In a list of removals, a bare number would blame the sound record that has it as its id.
    const isLost = source.selection.id >= 0 && this.status(position) === Status.Malformed;
    return source.hasSiblings || isLost ? `${source.bytes.name}:${number}` : String(number);
  }

  /** The first record with this id, from a position at which a source starts. */
  find(id: string, from = 0): number | undefined {
    const wanted = Buffer.from(id);
    for (const { first, count, places } of this.#entries) {
      if (first < from || !places.mayHold(wanted)) continue;
      for (let position = first; position < first + count; position++) if (this.id(position) === id) return position;
    }
    return undefined;
  }

  locate(positions: Int32Array): Locations {
    const offsets = new Float64Array(positions.length);
    const lengths = new Uint32Array(positions.length);
    const runs: Locations['runs'] = [];
    for (let i = 0, run: Locations['runs'][number] | undefined; i < positions.length; i++) {
      const { base, places, first, extent } = this.#entryAt(positions[i]);
      offsets[i] = base + places.word(Place.Offset, positions[i] - first);
      lengths[i] = places.word(Place.Length, positions[i] - first);
      if (run?.source !== extent.source) runs.push((run = { source: extent.source, end: i }));
      run.end++;
    }
    return { positions, offsets, lengths, runs };
  }

  #entryAt(position: number): Entry {
    const recent = this.#entries[this.#recent];
    if (position >= recent.first && position < recent.first + recent.count) return recent;
    return this.#entries[(this.#recent = firstAtLeast(this.#lasts, position))];
  }
}
