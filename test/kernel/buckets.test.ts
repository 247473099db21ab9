import { expect, test } from 'vitest';
import { findBuckets } from '../../src/kernel/bucket-sort.js';
import { KernelInstance } from '../../src/kernel/instance.js';
import { kernelModule } from '../../src/kernel/load.js';
import { Bitset } from '../../src/structures/bitset.js';
import { contextOf } from '../../src/text/unicode.js';
import { Random, times } from '../support/random.js';

const PIECE = 4001;

/** Sorts the chosen (key, position) pairs, and lists the keys that recur. */
function plainBuckets(keys: Uint32Array, choice: Bitset) {
  const pairs = new Uint32Array(2 * keys.length);
  let length = 0;
  keys.forEach((key, position) => {
    if (!choice.has(position)) return;
    pairs[length++] = position;
    pairs[length++] = key;
  });
  new BigUint64Array(pairs.buffer, 0, length / 2).sort();
  const [offsets, items] = [[0], [] as number[]];
  for (let at = 0; at < length; at += 2) {
    const goesOn = at + 2 < length && pairs[at + 3] === pairs[at + 1];
    if (!goesOn && pairs[at - 1] !== pairs[at + 1]) continue;
    items.push(pairs[at]);
    if (!goesOn) offsets.push(items.length);
  }
  return { offsets, items };
}

test.each([
  { name: 'one partition', count: 20_000, crowd: 0 },
  { name: 'many partitions', count: 300_000, crowd: 0 },
  { name: 'several rounds', count: 2_500_000, crowd: 0 },
  { name: 'a bucket that outgrows a round', count: 2_700_000, crowd: 90 },
])('the buckets are those of a plain sort, with $name', ({ count, crowd }) => {
  const random = new Random(count);
  const keys = new Uint32Array(count);
  const choice = new Bitset(count);
  for (let position = 0; position < count; position++) {
    const kind = random.below(100);
    keys[position] = kind < crowd ? 2 ** 31 : kind > 96 ? keys[random.below(position)] : random.below(2 ** 32);
    if (random.below(10) === 0) choice.remove(position);
  }
  const pieces = times(Math.ceil(count / PIECE), (i) => keys.slice(i * PIECE, (i + 1) * PIECE)).map((some) => ({
    count: some.length,
    readInto: (target: Uint8Array) => target.set(new Uint8Array(some.buffer)),
  }));

  const kernel = new KernelInstance(kernelModule(), { contextOf, rewrite: (_, text) => text });
  const found = findBuckets(kernel, pieces, choice.bits);
  const expected = plainBuckets(keys, choice);
  expect(expected.offsets.length).toBeGreaterThan(100);
  expect(found.offsets.join() === expected.offsets.join()).toBe(true);
  expect(found.items.join() === expected.items.join()).toBe(true);
});
