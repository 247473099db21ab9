// What the writers of added columns share.

import type { AddedColumn } from './format.js';

/** Text that goes into a record, before this byte of it. */
export type Insertion = [at: number, text: string];

/** Takes a record as the kernel scanned it, and its index in the file. The insertions ascend. */
export type Widener = (record: Buffer, index: number) => Insertion[];

export function valueAt({ value }: AddedColumn, index: number): string | null {
  return typeof value === 'function' ? value(index) : value;
}

/** Where the white space that ends at `end` starts. */
export function beforeSpace(record: Buffer, end: number): number {
  while (record[end - 1] <= 0x20) end--;
  return end;
}
