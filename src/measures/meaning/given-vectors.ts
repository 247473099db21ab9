// Reads the embeddings of `--vectors`.

import { quoted } from '../../wording.js';

/** A list as JSON or NumPy writes it. Returns what is wrong with it, if anything is. */
export function parseVector(text: string): Float64Array | string {
  let items: unknown;
  try {
    items = JSON.parse(text);
  } catch {
    const words = /^\s*\[([^]*)\]\s*$/.exec(text)?.[1].match(/[^\s,]+/g);
    items = words?.map((word) => (Number.isNaN(Number(word)) ? word : Number(word)));
  }
  if (!Array.isArray(items)) return `is ${quoted(text)}, and no list of numbers`;
  const odd = items.findIndex((item) => !Number.isFinite(item));
  if (odd < 0) return withinRange(Float64Array.from(items as number[]));
  const item = typeof items[odd] === 'object' ? JSON.stringify(items[odd]) : String(items[odd]);
  return `has ${quoted(item)} in place ${odd + 1}, which is no finite number`;
}

/** Only the direction counts, and squares of very large or small numbers would be lost. */
function withinRange(vector: Float64Array): Float64Array {
  const largest = vector.reduce((most, value) => Math.max(most, Math.abs(value)), Number.MIN_VALUE);
  return vector.map((value) => value / largest);
}
