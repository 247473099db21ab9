// Embeddings as 16-bit integers. Their products are exact, so a cosine is the same in any order of summing.

/** A vector's length. Rounding to it moves a cosine of 256 dimensions by about 0.00001, and by 0.0005 at the most. */
export const UNIT = 32_767;
/** Rows are padded with zeros to a multiple of this, which the kernel takes at a time. */
const STEP = 16;

export interface Embeddings {
  /** With the padding. */
  dimensions: number;
  /** A row for each record. */
  values: Int16Array;
  /** One over each row's length, and 0 for a row of zeros. */
  scales: Float64Array;
}

/** With `Memory` shared, they cost nothing to post to a worker. */
export function emptyEmbeddings(
  count: number,
  unpadded: number,
  Memory: new (bytes: number) => ArrayBufferLike = ArrayBuffer,
): Embeddings {
  const dimensions = Math.ceil(unpadded / STEP) * STEP;
  const values = new Int16Array(new Memory(2 * count * dimensions));
  return { dimensions, values, scales: new Float64Array(new Memory(8 * count)) };
}

/** One over the vector's length, and 0 if it has none. */
export function inverseLength(vector: ArrayLike<number>): number {
  let squares = 0;
  for (let i = 0; i < vector.length; i++) squares += vector[i] * vector[i];
  return squares > 0 ? 1 / Math.sqrt(squares) : 0;
}

/** The vector may have any length. */
export function setRow({ dimensions, values, scales }: Embeddings, record: number, vector: Float64Array): void {
  const row = values.subarray(record * dimensions, (record + 1) * dimensions);
  const scale = UNIT * inverseLength(vector);
  for (let i = 0; i < vector.length; i++) row[i] = Math.round(vector[i] * scale);
  scales[record] = inverseLength(row);
}

export function copyRows(from: Embeddings, to: Embeddings, firstRecord: number): void {
  to.values.set(from.values, firstRecord * to.dimensions);
  to.scales.set(from.scales, firstRecord);
}

/** Views of each record's row. */
export function rowsOf({ dimensions, values, scales }: Embeddings): Int16Array[] {
  return Array.from(scales, (_, record) => values.subarray(record * dimensions, (record + 1) * dimensions));
}

export function embeddingsOf(rows: readonly Int16Array[]): Embeddings {
  const embeddings = emptyEmbeddings(rows.length, rows[0].length);
  rows.forEach((row, record) => {
    embeddings.values.set(row, record * embeddings.dimensions);
    embeddings.scales[record] = inverseLength(row);
  });
  return embeddings;
}

export function selectRows({ dimensions, values, scales }: Embeddings, records: Int32Array): Embeddings {
  const selected = emptyEmbeddings(records.length, dimensions);
  records.forEach((record, i) => {
    selected.values.set(values.subarray(record * dimensions, (record + 1) * dimensions), i * dimensions);
    selected.scales[i] = scales[record];
  });
  return selected;
}

export function cosineBetween({ dimensions, values, scales }: Embeddings, x: number, y: number): number {
  let sum = 0;
  for (let i = x * dimensions, j = y * dimensions, end = i + dimensions; i < end; i += 4, j += 4) {
    const four =
      Math.imul(values[i], values[j]) +
      Math.imul(values[i + 1], values[j + 1]) +
      Math.imul(values[i + 2], values[j + 2]) +
      Math.imul(values[i + 3], values[j + 3]);
    sum = (sum + four) | 0;
  }
  return sum * (scales[x] * scales[y]);
}
