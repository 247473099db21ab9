// `--within` and `--prefer`, alone and together, against the plain reference.

import { describe, expect, test } from 'vitest';
import { buckets, dedup, explain, groups, pairs, report, similar } from '../../src/index.js';
import {
  best,
  crossingPairs,
  groupRows,
  matchingPairs,
  nearestRows,
  scoreAll,
  type Row,
} from '../reference/matching.js';
import { preferredOrder, type Value } from '../reference/preference.js';
import { copies, families, lightEdits, questions, skewed } from '../support/collections.js';
import { bandSharing } from '../support/internals.js';
import { Random, times } from '../support/random.js';
import { foundGroups, foundPairs, foundRemovals } from '../support/rows.js';

const random = new Random(16);
const lines = (rows: Row[]): string => rows.map(([a, b, score]) => `${a} ${b} ${score.toFixed(8)}`).join('\n');

function collectionOf(texts: string[]) {
  return random.shuffled(texts).map((text, id) => ({
    id,
    text,
    company: random.pick(['a', 'a', 'a', 'A', 'b', '', null, undefined]),
    city: random.pick(['x', 'x', 'x', 'y']),
    score: random.pick([undefined, -1, 2, 9, 10, 10.5]),
    day: random.pick([undefined, 1, 2, 13, 25]),
    source: random.pick([undefined, 'web', 'Web', 'wiki', '\uff57', '😀']),
  }));
}

const MIXED = collectionOf([families(random, 90), lightEdits(random, 140, 60), copies(random, 30)].flat());
const SKEWED = collectionOf(skewed(random, 150));
const CODE = collectionOf(questions(random, 120));

describe.each([
  ['jaccard', 'lsh', MIXED, { shingle: 3, threshold: 0.7 }],
  ['jaccard', 'exact', MIXED, { shingle: 3, threshold: 0.8 }],
  ['jaccard', 'brute', SKEWED, { shingle: 1, threshold: 0.5 }],
  ['jaccard', 'lsh', CODE, { shingle: 1, threshold: 0.6, html: 'on', code: 'separate' }],
  ['containment', 'exact', SKEWED, { shingle: 1, threshold: 0.8 }],
  ['cosine', 'exact', SKEWED, { shingle: 1, threshold: 0.7 }],
  ['cosine', 'exact', SKEWED, { shingle: 1, threshold: 0.4 }],
  ['cosine', 'exact', CODE, { shingle: 1, threshold: 0.6, html: 'on', code: 'separate' }],
] as const)('%s by %s (%#)', async (measure, method, items, more) => {
  const records = items.map((item) => ({ ...item, date: item.day && `${item.day}/0${1 + (item.id % 2)}/2025` }));
  const texts = records.map(({ text }) => text);
  const options = { html: 'off', seed: 1, measure, method, ...more } as const;
  const { threshold } = options;
  const { bands, rows } = pairs(records, options).summary;
  const shareBand = bands && rows ? await bandSharing(texts, { ...options, bands, rows }) : () => true;
  const scopeOf = (at: number) => `${records[at].company ?? ''} ${records[at].city}`;
  const inScope = (a: number, b: number) => scopeOf(a) === scopeOf(b) && shareBand(a, b);
  const scoped = { ...options, within: 'company,city' };

  test('--within leaves the matches that agree, with the scores of the whole collection', async () => {
    const [scores, rule] = [scoreAll(texts, options), { threshold, isCandidate: inScope }];
    const expected = matchingPairs(scores, rule);
    expect(expected.length).toBeGreaterThan(5);
    expect(expected.length).toBeLessThan(matchingPairs(scores, { threshold, isCandidate: shareBand }).length);
    expect(lines(await foundPairs(records, scoped))).toBe(lines(expected));
    expect(lines(await foundPairs(records, { ...scoped, top: 7 }))).toBe(lines(best(expected, 7)));
    const across = await foundPairs(records.slice(0, 70), { ...scoped, against: records.slice(70) });
    expect(lines(across)).toBe(lines(crossingPairs(scores, rule, 70)));

    const nearest = async (query: object): Promise<Row[]> =>
      (await similar(records, { ...scoped, k: 3, ...query }).toArray()).map(({ queryId, id, similarity }): Row => [
        Number(queryId),
        Number(id),
        similarity,
      ]);
    expect(lines(await nearest({ all: true }))).toBe(lines(texts.flatMap((_, at) => nearestRows(scores, rule, at, 3))));
    const [[query]] = expected;
    expect(lines(await nearest({ queryId: `${query}` }))).toBe(lines(nearestRows(scores, rule, query, 3)));
  });

  const length = (at: number) =>
    texts[at]
      .replace(/<[^>]*>|&lt;/g, ' ')
      .split(' ')
      .filter(Boolean).length;
  const VALUES: Record<string, [(at: number) => Value, boolean]> = {
    first: [(at) => at, false],
    last: [(at) => at, true],
    longest: [length, true],
    shortest: [length, false],
    'max:score': [(at) => records[at].score, true],
    'min:score': [(at) => records[at].score, false],
    'max:date': [(at) => records[at].day && 100 * (at % 2) + records[at].day, true],
    'min:source': [(at) => records[at].source, false],
    'max:source': [(at) => records[at].source, true],
  };

  test.each([
    [['first'], true],
    [['last'], false],
    [['longest'], false],
    [['max:score', 'shortest', 'last'], true],
    [['max:date', 'min:source'], false],
    [['max:source', 'min:score'], true],
  ])('--prefer %s, with --within: %s', async (prefer, isScoped) => {
    const order = preferredOrder(
      records.length,
      prefer.map((rule) => VALUES[rule]),
    );
    const scores = scoreAll(
      order.map((at) => texts[at]),
      { ...options, directed: true },
    );
    const rule = {
      threshold,
      isCandidate: (a: number, b: number) => (isScoped ? inScope : shareBand)(order[a], order[b]),
    };
    const given = { ...(isScoped ? scoped : options), prefer };
    for (const link of ['connected', 'direct'] as const) {
      const expected = groupRows(scores, rule, link)
        .map(([a, b, score]): Row => [order[a], order[b], score])
        .sort(([a, b], [c, d]) => a - c || Number(c === d) - Number(a === b) || b - d);
      expect(expected.length).toBeGreaterThan(5);
      expect(lines(await foundGroups(records, { ...given, link })), link).toBe(lines(expected));
      const removals = expected.filter(([a, b]) => a !== b).sort(([, b], [, d]) => b - d);
      if (link === 'direct') expect(lines(await foundRemovals(records, given))).toBe(lines(removals));
    }
  });
});

const TEXT = 'we are looking for a warehouse associate on the early shift';
const JOBS = ['Northwind', 'Northwind', 'Contoso'].map((company, id) => ({ id, company, score: id % 2, text: TEXT }));

test('a text that is copied under thousands of values is scored with no other', async () => {
  const records = times(3000, (company) => ({ company, text: TEXT }));
  for (const options of [{}, { method: 'exact' }, { measure: 'containment' }, { measure: 'cosine' }] as const) {
    const { summary } = await dedup(records, { ...options, within: 'company' });
    expect([summary.removed, summary.scored]).toEqual([0, 0]);
  }
});

test('values are not run together, and buckets hold one scope', async () => {
  const records = [
    { a: 'xy', b: '', text: TEXT },
    { a: 'x', b: 'y', text: TEXT },
    { a: '', b: 'xy', text: TEXT },
  ];
  expect(await pairs(records, { within: ['a', 'b'] }).toArray()).toEqual([]);
  expect(await buckets(records, { within: ['a', 'b'] }).toArray()).toEqual([]);
});

test('the summary, explain and the report say what was asked', async () => {
  const options = { within: 'company', prefer: ['max:score', 'longest'] };
  const { pairs, summary } = await explain(JOBS, { ...options, record: ['0', '1', '2'] });
  expect(pairs.map(({ match, preferred }) => [match, preferred])).toEqual([
    [true, '1'],
    [false, '0'],
    [false, '1'],
  ]);
  expect(pairs[1]).toMatchObject({ jaccard: 1, reason: expect.stringContaining('--within') });
  expect(summary.inputs[0].within).toEqual(['company']);
  expect(summary.preferred).toEqual(['the highest number in "score"', 'the longest']);
  const { html } = await report(JOBS, options);
  expect(html).toContain('"within":["company"]');
  expect(html).toContain('the highest number in');
});

test('a wrong call is refused', async () => {
  await expect(pairs(JOBS, { within: 'compny' }).toArray()).rejects.toThrow(/--within.*\n.*"company"/);
  await expect(pairs(JOBS, { within: 'company', against: [{ text: TEXT }] }).toArray()).rejects.toThrow('--within');
  await expect(groups(JOBS, { prefer: 'max:scor' }).toArray()).rejects.toThrow(/--prefer.*\n.*"score"/);
  expect(() => groups(JOBS, { prefer: 'newest' })).toThrow('max:COLUMN');
  await expect(dedup(JOBS, { prefer: 'last', against: JOBS })).rejects.toThrow('nothing to prefer');
  expect(() => similar(JOBS, { within: 'company', queryText: TEXT })).toThrow('--where');
});
