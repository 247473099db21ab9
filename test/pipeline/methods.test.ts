import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { scoreAll } from '../reference/matching.js';
import {
  boilerplate,
  copies,
  editedBoilerplate,
  families,
  lightEdits,
  smallVocabulary,
} from '../support/collections.js';
import { forAll } from '../support/property.js';
import { Random } from '../support/random.js';
import { expectReferenceResults } from './agreement.js';

const random = new Random(1);
const mixture = [copies(random, 20), lightEdits(random, 70), boilerplate(random, 70), families(random, 30)].flat();

describe.each([
  { name: 'families of edits', texts: families(random, 150), shingle: 3, thresholds: [0, 0.02, 0.7, 1] },
  { name: 'light edits in crowded buckets', texts: lightEdits(random, 130), shingle: 3, thresholds: [0.7, 0.88] },
  { name: 'edited boilerplate', texts: editedBoilerplate(random, 160), shingle: 2, thresholds: [0.6, 0.8, 0.95] },
  { name: 'a small vocabulary', texts: smallVocabulary(random, 100), shingle: 1, thresholds: [0.1, 0.3, 1] },
  { name: 'a shuffled mixture', texts: random.shuffled(mixture), shingle: 3, thresholds: [0.7, 0.9] },
])('$name', ({ texts, shingle, thresholds }) => {
  const scores = scoreAll(texts, { shingle });

  test.each(['lsh', 'exact', 'brute'] as const)('%s gives the results of the reference', async (method) => {
    for (const threshold of thresholds) {
      expect(await expectReferenceResults(texts, scores, { method, threshold, shingle })).toBeGreaterThan(0);
    }
  });

  test.each([
    { bands: 1, rows: 1 },
    { bands: 3, rows: 6 },
  ])('$bands bands of $rows rows find just the matches that share a band', async (banding) => {
    const options = { ...banding, seed: 7, threshold: thresholds[1], shingle };
    expect(await expectReferenceResults(texts, scores, options)).toBeGreaterThan(0);
  });
});

test('any small collection gives the results of the reference, at any threshold', () => {
  const texts = fc.array(
    fc.subarray([...'abcdefghij']).map((words) => words.join(' ')),
    { maxLength: 40, size: 'max' },
  );
  const threshold = fc.nat(20).map((twentieths) => twentieths / 20);
  const method = fc.oneof(
    fc.record({ method: fc.constantFrom('lsh', 'exact', 'brute') }),
    fc.record({ bands: fc.integer({ min: 1, max: 9 }), rows: fc.integer({ min: 1, max: 5 }), seed: fc.nat() }),
  );
  return forAll(15, fc.tuple(texts, threshold, method), async ([texts, threshold, method]) => {
    await expectReferenceResults(texts, scoreAll(texts, { shingle: 1 }), { ...method, threshold, shingle: 1 });
  });
});
