// What an index hands to the kernel at once is bounded by features and bytes, and not only by records.

import { expect, test } from 'vitest';
import { Index } from '../../src/index.js';
import { temporaryFolder } from '../support/folder.js';
import { Random, times } from '../support/random.js';
import { recordsOf } from '../support/rows.js';

const folder = temporaryFolder();

test('records with more features than a kernel’s table holds are scanned', { timeout: 120_000 }, async () => {
  // Skip-grams give each word 220 features, so 80 texts have over 2^24.
  const texts = times(80, (i) => times(1000, (word) => `w${i}x${word}`).join(' '));
  const options = { shingle: 4, cosineShingle: 1, skipGrams: 9, threshold: 0.9, bands: 1, rows: 1, create: true };
  const index = await Index.open(folder.path('wide'), options);
  await index.add(recordsOf(texts));
  const part = texts[79].slice(0, texts[79].indexOf(' w79x500'));
  expect(await index.query({ text: part }, { measure: 'containment' })).toEqual([{ id: '79', similarity: 1 }]);
  await index.close();
});

test('many small batches give what one large batch gives', async () => {
  const random = new Random(1);
  const bases = times(6, () => random.words(1500));
  const records = recordsOf(times(24, (i) => [...bases[i % 6], ...random.words(20 * i)].join(' ')));
  const run = async (memory: string) => {
    const index = await Index.open(folder.path(memory), {
      skipGrams: 3,
      cosineShingle: 3,
      threshold: 0.8,
      create: true,
    });
    const { skipped } = await index.add(records, { skipDuplicates: true, memory, threads: 1 });
    const rows = await index.queryAll(records, { measure: 'containment', k: 3, memory, threads: 1 }).toArray();
    await index.close();
    return { skipped, rows };
  };
  const tight = await run('120M');
  expect(tight.skipped.length).toBeGreaterThan(5);
  expect(tight.rows.length).toBeGreaterThanOrEqual(records.length);
  expect(tight).toEqual(await run('4G'));
});

test('meaning says how much memory it needs, if that is more than it was given', async () => {
  const index = await Index.open(folder.path('rows'), { create: true, vectors: 'v' });
  const v = times(8192, (i) => i % 7);
  await index.add(times(1000, (id) => ({ id, text: 'words', v: id === 0 ? v : null })));
  const warningsAt = async (memory: string) => {
    const results = index.queryAll([{ text: 'words', v }], { memory, threads: 1 });
    expect(await results.toArray()).toMatchObject([{ id: '0' }]);
    return results.summary.warnings;
  };
  expect(await warningsAt('120M')).toEqual([expect.stringMatching(/meaning on .* may need/)]);
  expect(await warningsAt('1G')).toEqual([]);
  await index.close();
});
