import { describe, expect, test } from 'vitest';
import { dedup, explain, pairs, report, type PairsOptions } from '../../src/index.js';
import { featurePartsOf, tokenPartsOf } from '../reference/features.js';
import { best, crossingPairs, scoreAll, type Row } from '../reference/matching.js';
import type { ScoreOptions } from '../reference/measures.js';
import { editedBoilerplate, families, questions, skewed, smallVocabulary } from '../support/collections.js';
import { temporaryFolder } from '../support/folder.js';
import { Random, times } from '../support/random.js';
import { foundPairs, foundRemovals, recordsOf } from '../support/rows.js';

const folder = temporaryFolder();
const COVERAGE = { measure: 'coverage', html: 'off' } as const;

/** Documents that quote none, one or several of the test texts: whole, in part or edited. */
function quoting(random: Random, tests: readonly string[], count: number): string[] {
  const quotation = (): string[] => {
    const words = random.pick(tests).split(' ');
    return random.pick([words, random.edited(words, 1), words.slice(random.below(words.length))]);
  };
  const filler = (): string[] => random.words(random.below(3) * random.below(20), 40);
  return times(count, () =>
    [...filler(), ...times(random.below(3), () => [...quotation(), ...filler()]).flat()].join(' '),
  );
}

/** For each input record, the test record that it covers best, as the receipts of `dedup` name it. */
function receipts(rows: readonly Row[]): Row[] {
  return [...new Set(rows.map(([a]) => a))].map((record) => {
    const [[, covered, score]] = best(
      rows.filter(([a]) => a === record),
      1,
    );
    return [covered, record, score];
  });
}

/** The input as a file, so that it is cut into splits. */
const fileOf = (name: string, records: readonly object[]): string =>
  folder.write(name, records.map((record) => `${JSON.stringify(record)}\n`).join(''));

describe.each([1, 2, 3])('against the reference, seed %i', (seed) => {
  test.for<[string, (random: Random, count: number) => string[], ScoreOptions & PairsOptions]>([
    ['families', families, {}],
    ['boilerplate', editedBoilerplate, { shingle: 3, threshold: 0.9 }],
    ['few words', smallVocabulary, { shingle: 1, threshold: 0.6 }],
    ['skewed words', skewed, { shingle: 2, threshold: 0.3, minTokens: 3 }],
    ['whole quotations', skewed, { shingle: 3, threshold: 1, skipGrams: 1 }],
    ['characters', families, { unit: 'char', shingle: 9, threshold: 0.5 }],
    ['prose and code', questions, { html: 'on', code: 'separate', shingle: 2, threshold: 0.5 }],
  ])('%s', async ([name, collection, given]) => {
    const random = new Random(seed);
    const tests = collection(random, 60);
    const texts = [...quoting(random, tests, 150), ...tests];
    const records = recordsOf(texts).map((record) => ({ ...record, kind: random.pick(['a', 'b', '']) }));
    const input = fileOf(`${name}-${seed}.jsonl`, records.slice(0, 150));
    const options = {
      ...COVERAGE,
      ...given,
      text: 'text',
      against: records.slice(150),
      splitSize: 2048,
      threads: seed,
    };
    const scores = scoreAll(texts, { ...given, measure: 'coverage' });
    const { threshold = 0.7, shingle = 5, unit } = given;
    const expected = crossingPairs(scores, { threshold }, 150);
    expect(expected.length).toBeGreaterThan(10);

    const found = pairs(input, options);
    const rows = (await found.toArray()).map(({ idA, idB, similarity }) => [Number(idA), Number(idB), similarity]);
    expect(rows).toEqual(expected);
    expect(await foundPairs(input, { ...options, method: 'brute' })).toEqual(expected);
    expect(await foundRemovals(input, options)).toEqual(receipts(expected));
    const all = crossingPairs(scores, { threshold: 0 }, 150);
    expect(await foundPairs(input, { ...options, threshold: undefined, top: 300 })).toEqual(best(all, 300));
    expect(await foundPairs(input, { ...options, top: 7 })).toEqual(best(expected, 7));
    const within = expected.filter(([a, b]) => records[a].kind === records[b].kind);
    expect(await foundRemovals(input, { ...options, within: 'kind' })).toEqual(receipts(within));

    const isShort = (text: string): boolean =>
      featurePartsOf(text, given).flat().length === 0 ||
      tokenPartsOf(text, given)
        .map((tokens) => (unit === 'char' ? tokens.join(' ') : tokens).length)
        .some((length) => length > 0 && length < shingle);
    const counts = { leaked: new Set(expected.map(([, b]) => b)).size, tooShortToFind: tests.filter(isShort).length };
    expect(found.summary).toMatchObject({ ...counts, inputs: [{}, counts] });
  });
});

test('a sample is drawn on both sides before the best are chosen', async () => {
  const random = new Random(4);
  const tests = skewed(random, 80);
  const records = recordsOf([...quoting(random, tests, 200), ...tests]);
  const options = { ...COVERAGE, against: records.slice(200), sample: 0.5, shingle: 2 };
  const sampled = await foundPairs(records.slice(0, 200), { ...options, threshold: 1e-9 });
  // Any exact measure draws the same sample, and finds the same pairs at so low a threshold.
  const others = await foundPairs(records.slice(0, 200), { ...options, threshold: 1e-9, measure: 'containment' });
  expect(sampled.map(([a, b]) => [a, b])).toEqual(others.map(([a, b]) => [a, b]));
  expect(await foundPairs(records.slice(0, 200), { ...options, top: 20 })).toEqual(best(sampled, 20));
});

test('more matches than a block has room for are all listed, in order', async () => {
  const text = 'one two three four five six';
  const [input, against] = [400, 300].map((count) => recordsOf(times(count, () => text)));
  const found = await foundPairs(input, { ...COVERAGE, against });
  expect(found.join('\n')).toBe(times(400 * 300, (i) => [Math.floor(i / 300), i % 300, 1]).join('\n'));
});

test('a quotation is found anywhere in a very long text', async () => {
  const random = new Random(5);
  const against = recordsOf(times(40, () => random.words(30).join(' ')));
  const text = against.flatMap(({ text }) => [...random.words(1000 + random.below(50)), text]).join(' ');
  expect(await foundPairs([{ id: 0, text }], { ...COVERAGE, against })).toEqual(times(40, (i) => [0, i, 1]));
});

test('--require-code and --same-code-language rule matches out', async () => {
  const prose = '<p>Why does this loop never end when the list that it walks through is empty?</p>';
  const python =
    '<pre>def walk(items):\n    import sys\n    for item in items:\n        print(item)\n    return None</pre>';
  const against = recordsOf([prose, prose + python]);
  const input = recordsOf([`<p>I wonder.</p>${prose}`, `<p>I wonder.</p>${prose}${python}`]);
  const options = { measure: 'coverage', html: 'on', code: 'separate', against } as const;
  expect(await foundPairs(input, options)).toHaveLength(4);
  expect(await foundPairs(input, { ...options, requireCode: true })).toEqual([[1, 1, 1]]);
  expect(await foundPairs(input, { ...options, sameCodeLanguage: true, top: 2 })).toEqual([
    [0, 0, 1],
    [1, 1, 1],
  ]);
});

describe('a question quoted in a post', () => {
  const question = 'A ferry leaves the pier every forty minutes from six until noon. How many ferries leave?';
  const against = [
    { id: 1, text: 'Nine crates hold eight melons each, and three melons are spoiled. How many are good?' },
    { id: 2, text: question },
  ];
  const input = [
    { id: 1, text: `My daughter brought this home. ${question} We argued about it all evening.` },
    { id: 2, text: 'from six until noon. How many' },
  ];

  test('goes, and a fragment of the question stays', async () => {
    const { kept, removed } = await dedup(input, { ...COVERAGE, against });
    expect({ kept, removed }).toEqual({ kept: [input[1]], removed: [{ id: '1', keptId: '2', similarity: 1 }] });
  });

  test('is explained, with the first record from the input and the others from the test set', async () => {
    const explained = await explain(input, { ...COVERAGE, against, record: ['2', '2', '1'] });
    expect(explained.pairs).toMatchObject([
      { idA: '2', idB: '2', coverage: 2 / 12, containment: 1, match: false },
      { idA: '2', idB: '1', coverage: 0, match: false },
    ]);
    const { pairs } = await explain(input, { ...COVERAGE, against, record: ['1', '2'] });
    expect(pairs).toMatchObject([{ coverage: 1, match: true }]);
  });

  test('is in the report, beside the question', async () => {
    const { html, summary } = await report(input, { ...COVERAGE, against });
    expect(summary).toMatchObject({ groups: 1, grouped: 2, leaked: 1 });
    for (const text of ['My daughter', '"leaked":1', '"removed":1']) expect(html).toContain(text);
    expect(html).not.toContain('Nine crates');
  });
});
