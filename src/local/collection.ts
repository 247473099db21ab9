// The records of a job by position: where each lies, its id, and the hashes of the first pass.

import type { Source } from '../input/source.js';
import { Column, Status } from '../kernel/codes.js';
import { Growing } from '../match/lists.js';
import { columnOf, gatherColumn, type Block } from './block.js';

/** Where some records lie, in order of position. */
export interface Locations {
  positions: Int32Array;
  offsets: Float64Array;
  lengths: Uint32Array;
  /** The records up to each `end` lie in its source. */
  runs: { source: Source; end: number }[];
}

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
  #recent = 0;

  /** Adds the records of the next source. */
  add(source: Source, blocks: readonly Block[], end: number): void {
    const extent = { source, first: this.count, last: this.count, end };
    this.extents.push(extent);
    for (const block of blocks) {
      const ids = Buffer.from(block.ids.buffer, block.ids.byteOffset, block.ids.length);
      this.#entries.push({ ...block, ids, first: this.count, extent });
      extent.last = this.count += block.count;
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
    return this.extents.length > 1 || lost ? `${extent.source.bytes.name}:${number}` : String(number);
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
    let low = 0;
    for (let high = entries.length - 1; low < high;) {
      const middle = (low + high + 1) >>> 1;
      if (entries[middle].first <= position) low = middle;
      else high = middle - 1;
    }
    return entries[(this.#recent = low)];
  }
}
