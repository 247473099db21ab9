// The records of a job by position: where each lies, its id, and the hashes of the first pass.

import type { Source } from '../input/source.js';
import { Column, Status } from '../kernel/codes.js';
import { firstAtLeast, Growing } from '../match/lists.js';
import { columnOf, gatherColumn, type Block } from './block.js';
import type { Locations } from './locations.js';

/** The records of one source. */
export interface Extent {
  source: Source;
  /** Their positions, from `first` up to `last`. */
  first: number;
  last: number;
  /** Where they end in its bytes. */
  end: number;
}

interface Entry extends Block {
  first: number;
  extent: Extent;
  ids: Buffer;
}

export class Collection {
  count = 0;
  readonly extents: Extent[] = [];
  readonly #entries: Entry[] = [];
  /** The position of each entry's last record. */
  readonly #lasts: number[] = [];
  #recent = 0;

  /** With two sides, the sources from `otherSide` on are the second. */
  constructor(readonly otherSide?: number) {}

  /** The first position of the second side. */
  get boundary(): number | undefined {
    return this.otherSide === undefined ? undefined : (this.extents[this.otherSide]?.first ?? this.count);
  }

  /** Cuts ascending positions at the boundary. */
  bySide(positions: Int32Array): Int32Array[] {
    if (this.boundary === undefined) return [positions];
    const cut = firstAtLeast(positions, this.boundary);
    return [positions.subarray(0, cut), positions.subarray(cut)];
  }

  /** Adds the records of the next source. */
  add(source: Source, blocks: readonly Block[], end: number): void {
    const extent = { source, first: this.count, last: this.count, end };
    this.extents.push(extent);
    for (const block of blocks) {
      const ids = Buffer.from(block.ids.buffer, block.ids.byteOffset, block.ids.length);
      this.#entries.push({ ...block, ids, first: this.count, extent });
      extent.last = this.count += block.count;
      this.#lasts.push(this.count - 1);
    }
  }

  column(column: number): Uint32Array {
    return gatherColumn(this.#entries, column);
  }

  /** A column as views of shared memory, which cost nothing to post. */
  columnPieces(column: number): Uint32Array[] {
    return this.#entries.map((entry) => columnOf(entry, column));
  }

  positionsWith(status: Status): Int32Array {
    const positions = new Growing(Int32Array);
    for (const entry of this.#entries) {
      const statuses = columnOf(entry, Column.Status);
      for (let i = 0; i < statuses.length; i++) if (statuses[i] === status) positions.push(entry.first + i);
    }
    return positions.view();
  }

  /** How many records have each status. */
  countStatuses(): Uint32Array {
    const counts = new Uint32Array(16);
    for (const statuses of this.columnPieces(Column.Status))
      for (let i = 0; i < statuses.length; i++) counts[statuses[i]]++;
    return counts;
  }

  status(position: number): Status {
    return this.#word(position, Column.Status);
  }

  setStatus(position: number, status: Status): void {
    const entry = this.#entryAt(position);
    columnOf(entry, Column.Status)[position - entry.first] = status;
  }

  /** The first record with this id. */
  find(id: string): number | undefined {
    const wanted = Buffer.from(id);
    for (const entry of this.#entries) {
      const [hashes, ends] = [columnOf(entry, Column.IdHash), columnOf(entry, Column.IdEnd)];
      const mayHold = entry.ids.includes(wanted);
      for (let i = 0; i < entry.count; i++) {
        const fits = hashes[i] === 0 || (mayHold && ends[i] - (i > 0 ? ends[i - 1] : 0) === wanted.length);
        if (fits && this.id(entry.first + i) === id) return entry.first + i;
      }
    }
    return undefined;
  }

  offset(position: number): number {
    return this.#entryAt(position).base + this.#word(position, Column.Offset);
  }

  length(position: number): number {
    return this.#word(position, Column.Length);
  }

  source(position: number): Source {
    return this.#entryAt(position).extent.source;
  }

  id(position: number): string {
    const { ids, first, extent } = this.#entryAt(position);
    if (this.#word(position, Column.IdHash) !== 0) {
      const start = position > first ? this.#word(position - 1, Column.IdEnd) : 0;
      return ids.toString('utf8', start, this.#word(position, Column.IdEnd));
    }
    const number = position - extent.first + 1;
    // In a list of removals, a bare number would blame the sound record that has it as its id.
    const lost = extent.source.selection.id >= 0 && this.status(position) === Status.Malformed;
    const { otherSide = this.extents.length } = this;
    const files = position < (this.boundary ?? this.count) ? otherSide : this.extents.length - otherSide;
    return files > 1 || lost ? `${extent.source.bytes.name}:${number}` : String(number);
  }

  locate(positions: Int32Array): Locations {
    const offsets = new Float64Array(positions.length);
    const lengths = new Uint32Array(positions.length);
    const runs: Locations['runs'] = [];
    positions.forEach((position, i) => {
      offsets[i] = this.offset(position);
      lengths[i] = this.length(position);
      const source = this.source(position);
      if (runs.at(-1)?.source !== source) runs.push({ source, end: i });
      runs[runs.length - 1].end++;
    });
    return { positions, offsets, lengths, runs };
  }

  #word(position: number, column: Column): number {
    const { words, count, first } = this.#entryAt(position);
    return words[column * count + position - first];
  }

  #entryAt(position: number): Entry {
    const entries = this.#entries;
    const recent = entries[this.#recent];
    if (position >= recent.first && position < recent.first + recent.count) return recent;
    return entries[(this.#recent = firstAtLeast(this.#lasts, position))];
  }
}
