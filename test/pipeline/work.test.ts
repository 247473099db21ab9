// Counts of scored pairs on collections where comparing a bucket's pairs would be quadratic.

import { describe, expect, test } from 'vitest';
import { groups, pairs, similar, type Progress } from '../../src/index.js';
import { boilerplate, copies, lightEdits } from '../support/collections.js';
import { Random, times } from '../support/random.js';
import { recordsOf } from '../support/rows.js';

const COUNT = 3000;
const random = new Random(2);
const same = recordsOf(copies(random, COUNT));
const edits = recordsOf(lightEdits(random, COUNT));
const postings = recordsOf(boilerplate(random, COUNT));

/** Buckets too small to be worth filtering have all their pairs scored. All pairs would be 1,500 a record. */
const FEW_PER_RECORD = 30;

describe.each(['lsh', 'exact'] as const)('%s', (method) => {
  describe.each(['direct', 'connected'] as const)('%s groups', (link) => {
    test.each([
      { name: 'copies', records: same, grouped: COUNT, most: 0 },
      { name: 'light edits', records: edits, grouped: COUNT, most: 3 * COUNT },
      { name: 'boilerplate', records: postings, grouped: 0, most: FEW_PER_RECORD * COUNT },
    ])('of $name score at most $most pairs', async ({ records, grouped, most }) => {
      const results = groups(records, { method, link });
      expect(await results.toArray()).toHaveLength(grouped);
      expect(results.summary.scored).toBeLessThanOrEqual(most);
    });
  });

  test('pairs finds a match in boilerplate with few scores', async () => {
    const results = pairs([...postings, { id: 'late', text: `${postings[7].text} again` }], { method });
    expect(await results.toArray()).toMatchObject([{ idA: '7', idB: 'late' }]);
    expect(results.summary.scored).toBeLessThanOrEqual(FEW_PER_RECORD * COUNT);
  });

  test('pairs scores a pair once, however many keys it shares', async () => {
    const results = pairs(edits.slice(0, 50), { method });
    expect(await results.toArray()).toHaveLength((50 * 49) / 2);
    expect(results.summary.scored).toBeLessThanOrEqual((50 * 49) / 2);
  });
});

test('brute counts every pair as scored', async () => {
  const results = pairs(postings.slice(0, 100), { method: 'brute' });
  await results.toArray();
  expect(results.summary.scored).toBe((100 * 99) / 2);
});

test('the nearest by cosine score few records in vain', async () => {
  const texts = times(COUNT, () => times(150, () => `w${random.below(1 + random.below(600))}`).join(' '));
  const results = similar(recordsOf(texts), { all: true, k: 10 });
  expect(await results.toArray()).toHaveLength(10 * COUNT);
  expect(results.summary.scored).toBeLessThanOrEqual(12 * COUNT);
});

test('the exact join loads only the records that have few features of their own', async () => {
  const texts = times(COUNT, () => random.words(40).join(' '));
  let loaded = 0;
  const onProgress = ({ stage, total }: Progress) => void (stage === 'scoring' && (loaded = total!));
  const found = await pairs(recordsOf([...texts, `${texts[5]} again`]), { method: 'exact', onProgress }).toArray();
  expect(found).toMatchObject([{ idA: '5', idB: String(COUNT) }]);
  expect(loaded).toBe(2);
});

test('the nearest by cosine are found among a few texts that share most of a million words', async () => {
  const book = random.words(800_000).join(' ');
  const found = await similar(recordsOf([book, `${book} epilogue`, 'a leaflet']), { all: true, k: 1 }).toArray();
  expect(found.map(({ queryId, id }) => [queryId, id])).toEqual([
    ['0', '1'],
    ['1', '0'],
  ]);
});
