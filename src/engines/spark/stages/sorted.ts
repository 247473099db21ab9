// Sorts result rows across partitions, by ranges that a sample of their keys makes even. So even one huge group is
// written by many tasks.

import type { TableRow } from '../../../formats/table.js';
import { BATCH_SIZE } from '../../../structures/matches.js';
import { deliverRows, type Delivered, type RowDelivery } from '../deliver.js';
import type { PartitionTask } from '../task.js';
import { byNumbers, fromBlob, Stream } from '../wire.js';

export interface KeySample {
  numbers: Float64Array;
  /** How many rows it stands for. */
  weight: number;
}

const SAMPLES = 128;

/** Keeps rows in their partition until the ranges are known. */
export class RowSorter {
  readonly #keys: number[] = [];

  constructor(readonly task: PartitionTask) {}

  add(key: [number, number], row: Buffer): void {
    this.task.emit(Stream.Rows, this.task.partition, key, row);
    this.#keys.push(...key);
  }

  samples(): KeySample[] {
    const count = this.#keys.length / 2;
    const weight = Math.max(count / SAMPLES, 1);
    return Array.from({ length: Math.min(count, SAMPLES) }, (_, i) => {
      const at = 2 * Math.floor(i * weight);
      return { numbers: Float64Array.from(this.#keys.slice(at, at + 2)), weight };
    });
  }
}

/** The first key of each partition but the first. */
export function splittersOf(samples: KeySample[], partitions: number): KeySample[] {
  const share = samples.reduce((sum, { weight }) => sum + weight, 0) / partitions;
  const splitters: KeySample[] = [];
  let before = 0;
  for (const sample of samples.sort(byNumbers)) {
    if (before >= share * (splitters.length + 1) && splitters.length + 1 < partitions) splitters.push(sample);
    before += sample.weight;
  }
  return splitters;
}

export function routeRows(task: PartitionTask, { splitters }: { splitters: KeySample[] }): void {
  let partition = 0;
  for (const row of task.rows(Stream.Rows)) {
    while (partition < splitters.length && byNumbers(splitters[partition], row) <= 0) partition++;
    task.emit(Stream.Rows, partition, [...row.numbers], row.blob);
  }
}

export function writeRows(task: PartitionTask, params: RowDelivery & { limit?: number }): Promise<Delivered> {
  const rows = task.rows(Stream.Rows).slice(0, params.limit);
  function* batches(): Generator<TableRow[]> {
    for (let at = 0; at < rows.length; at += BATCH_SIZE)
      yield rows.slice(at, at + BATCH_SIZE).map(({ blob }) => fromBlob<TableRow>(blob));
  }
  return deliverRows(task, params, batches());
}
