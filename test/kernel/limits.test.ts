// Jobs at the edges of 32-bit numbers, and of the kernel's buffers.

import { closeSync, openSync, writeSync } from 'node:fs';
import { expect, test } from 'vitest';
import { pairs } from '../../src/index.js';
import { findBuckets } from '../../src/kernel/bucket-sort.js';
import { KernelInstance } from '../../src/kernel/instance.js';
import { kernelModule } from '../../src/kernel/load.js';
import { Budget } from '../../src/runtime/budget.js';
import { contextOf } from '../../src/text/unicode.js';
import { temporaryFolder } from '../support/folder.js';
import { Random, times } from '../support/random.js';

const folder = temporaryFolder();
const MB = 2 ** 20;
const newKernel = () => new KernelInstance(kernelModule(), { contextOf, rewrite: (_, text) => text });

test('a buffer of the kernel grows up to a gigabyte', () => {
  const kernel = newKernel();
  kernel.bytes(kernel.call.reserveArgument(720 * MB), 1)[0] = 7;
  expect(kernel.bytes(kernel.call.reserveArgument(730 * MB), 1)[0]).toBe(7);
});

test('buckets are found among 400 million records', () => {
  const keys = new Uint32Array(1_000_000).map((_, i) => Math.imul(i, 0x9e3779b1));
  const piece = { count: keys.length, readInto: (target: Uint8Array) => target.set(new Uint8Array(keys.buffer)) };
  const bits = new Uint8Array(50_000_001);
  const chosen = [5, 6, 200_000_005, 399_000_005];
  for (const position of chosen) bits[position >> 3] |= 1 << (position & 7);
  const { offsets, items } = findBuckets(newKernel(), Array(400).fill(piece), bits);
  expect([[...offsets], [...items]]).toEqual([[0, 3], chosen.toSpliced(1, 1)]);
});

test('more records than positions can number are refused as soon as they are foreseen', () => {
  expect(() => new Budget(2 ** 40, 1).expectRecords(1e6, 4e9)).toThrow(/at most 2,147,483,647 records.*\n.*spark/);
});

test('records beyond 4 GB in a file are read again from their place', async () => {
  const path = folder.path('sparse.csv');
  const file = openSync(path, 'w');
  const text = new Random(1).words(40).join(' ');
  let end = writeSync(file, `id,text,padding\nfirst,${text},\n${times(20_000, (i) => `a${i},b${i},\n`).join('')}`);
  // The holes take no room on disk.
  for (let i = 0; end < 2 ** 32; i++) {
    end += writeSync(file, `hole${i},hole${i},`, end) + 16 * MB;
    end += writeSync(file, '\n', end);
  }
  writeSync(file, `last,${text} more,\n`, end);
  closeSync(file);
  expect(await pairs(path, { show: 'text', splitSize: '256M' }).toArray()).toMatchObject([
    { idA: 'first', idB: 'last', similarity: 38 / 39, text_b: `${text} more` },
  ]);
});

/** Each word starts 231 features, all distinct. */
const SKIPPING = { skipGrams: 20, shingle: 3, method: 'brute', memory: '20G', threads: 1 } as const;
const wordy = (name: string, words: number) => ({ id: name, text: times(words, (i) => `${name}${i}`).join(' ') });

test('a component with more distinct features than a table holds is cut up, however much memory there is', async () => {
  // Each text is half of the one before, so that bands tie them all together.
  const chain = times(24, (i) => ({ id: `${i}`, text: times(6400, (j) => `w${3200 * i + j}`).join(' ') }));
  const found = await pairs(chain, { ...SKIPPING, method: 'lsh', bands: 40, rows: 1, threshold: 0.3 }).toArray();
  expect(found.map(({ idA, idB }) => [idA, idB])).toEqual(times(23, (i) => [`${i}`, `${i + 1}`]));
});

test('two texts with more distinct features than a table holds are refused with that cause', async () => {
  await expect(pairs([wordy('a', 80_000), wordy('b', 10)], SKIPPING).toArray()).rejects.toThrow(
    /more than 16,777,215 distinct features.\nSplit the longest texts/,
  );
});
