// Compressed sparse rows: many lists of numbers in two arrays.

/** Row `i` is `items[offsets[i]]` up to `items[offsets[i + 1]]`. */
export interface SparseRows {
  offsets: Int32Array;
  items: Int32Array;
}

export function concatenateRows(parts: readonly SparseRows[]): SparseRows {
  if (parts.length === 1) return parts[0];
  const offsets = new Int32Array(parts.reduce((sum, part) => sum + part.offsets.length - 1, 1));
  const items = new Int32Array(parts.reduce((sum, part) => sum + part.items.length, 0));
  let list = 0;
  for (const part of parts) {
    const start = offsets[list];
    items.set(part.items, start);
    for (let i = 1; i < part.offsets.length; i++) offsets[++list] = start + part.offsets[i];
  }
  return { offsets, items };
}

/** Turns counts, stored one place to the right, into offsets. */
export function accumulate(counts: Int32Array): Int32Array {
  for (let i = 1; i < counts.length; i++) counts[i] += counts[i - 1];
  return counts;
}

/** Row `k` holds the indexes at which `keys` is `k`, in order. Negative keys are left out. */
export function groupBy(keys: Int32Array, keyCount: number): SparseRows {
  const offsets = new Int32Array(keyCount + 1);
  for (let i = 0; i < keys.length; i++) if (keys[i] >= 0) offsets[keys[i] + 1]++;
  const next = accumulate(offsets).slice();
  const items = new Int32Array(offsets[keyCount]);
  for (let i = 0; i < keys.length; i++) if (keys[i] >= 0) items[next[keys[i]]++] = i;
  return { offsets, items };
}

/** A row for each distinct value, in order of first occurrence, with the indexes at which it stands. */
export function groupByValue(values: ArrayLike<number>): SparseRows {
  const rows = new Map<number, number>();
  const keys = new Int32Array(values.length);
  for (let i = 0; i < keys.length; i++) keys[i] = rows.get(values[i]) ?? rows.set(values[i], rows.size).size - 1;
  return groupBy(keys, rows.size);
}
