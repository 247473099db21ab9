// Records that were sent to a task, laid out so that the local engine can read them as it reads a file.

import type { Source } from '../../formats/source.js';
import type { Locatable } from '../../records/collection.js';
import type { Locations } from '../../records/locations.js';
import { firstAtLeast } from '../../structures/arrays.js';
import type { CopyClass, PartitionRecords } from './partition-records.js';
import type { Spec } from './spec.js';
import { firstOfEach, fromBlob, toBlob, type Row } from './wire.js';

/** A record as a row. Numbers: position, file, label, length, feature count. Blob: its bytes, then its `CopyClass`. */
export function packRecord(
  local: PartitionRecords,
  index: number,
  label: number,
  members: number,
): [numbers: number[], blob: Buffer] {
  const { file, bytes } = local.raw(index);
  return [
    [local.first + index, file, label, bytes.length, local.collection.featureCount(index)],
    members > 0 ? Buffer.concat([bytes, toBlob(local.classOf(index, members))]) : bytes,
  ];
}

export function sourceOf({ files }: Spec, file: number, memory: Uint8Array): Source {
  const { head, selection } = files[file];
  return { bytes: { name: head.bytes.name, size: memory.length, memory }, layout: head.layout, selection };
}

/** A record is known by its index among the ascending `positions`. */
export class ShuffledRecords implements Locatable {
  readonly positions: Float64Array;
  readonly boundary: number | undefined;
  readonly #rows: Row[];
  readonly #offsets: Float64Array;
  readonly #sources = new Map<number, Source>();

  /** `rows` are sorted, and may repeat. */
  constructor(spec: Spec, rows: readonly Row[]) {
    this.#rows = firstOfEach(rows);
    this.positions = Float64Array.from(this.#rows, ({ numbers }) => numbers[0]);
    this.boundary = spec.boundary === undefined ? undefined : this.indexOf(spec.boundary);
    let size = 0;
    this.#offsets = Float64Array.from(this.#rows, ({ numbers }) => (size += numbers[3]) - numbers[3]);
    const memory = Buffer.concat(this.#rows.map(({ numbers, blob }) => blob.subarray(0, numbers[3])));
    for (const { numbers } of this.#rows)
      if (!this.#sources.has(numbers[1])) this.#sources.set(numbers[1], sourceOf(spec, numbers[1], memory));
  }

  indexOf(position: number): number {
    return firstAtLeast(this.positions, position);
  }

  /** Ids stay behind, so a record goes by its number. */
  id(index: number): string {
    return String(this.positions[index] + 1);
  }

  label(index: number): number {
    return this.#rows[index].numbers[2];
  }

  classBlob(index: number): Buffer {
    return this.#rows[index].blob.subarray(this.length(index));
  }

  classOf(index: number): CopyClass {
    return fromBlob(this.classBlob(index));
  }

  length(index: number): number {
    return this.#rows[index].numbers[3];
  }

  featureCount(index: number): number {
    return this.#rows[index].numbers[4];
  }

  /** Each is a run of its own, as a record that ends its file may have no line break to part it from the next. */
  locate(indexes: Int32Array): Locations {
    return {
      positions: indexes,
      offsets: Float64Array.from(indexes, (index) => this.#offsets[index]),
      lengths: Uint32Array.from(indexes, (index) => this.length(index)),
      runs: Array.from(indexes, (index, i) => ({
        source: this.#sources.get(this.#rows[index].numbers[1])!,
        end: i + 1,
      })),
    };
  }
}
