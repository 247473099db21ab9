// Every command, under every measure and method, against the reference.

import { describe, expect, test } from 'vitest';
import { dedup, groups, pairs, similar, type PairsOptions } from '../../src/index.js';
import { featurePartsOf } from '../reference/features.js';
import {
  best,
  crossingPairs,
  groupRows,
  matchingPairs,
  nearestRows,
  removalRows,
  scoreAll,
  type Row,
} from '../reference/matching.js';
import { comparison, type ScoreOptions } from '../reference/measures.js';
import { editedBoilerplate, lightEdits, questions, skewed } from '../support/collections.js';
import { bandSharing } from '../support/internals.js';
import { Random } from '../support/random.js';
import { recordsOf } from '../support/rows.js';

const random = new Random(Number(process.env.TWINSIFT_SEED ?? 5));
const plain = skewed(random, 70);
const crowded = [...lightEdits(random, 80, 40), ...editedBoilerplate(random, 20)];
const mixed = questions(random, 75);
/** Under Spark's idf, a word that every text has weighs nothing. */
const weightless = plain.map((text, i) => (i % 9 === 0 ? '' : i % 7 === 0 ? 'all all' : `all ${text}`));

const posts = plain.map((text) =>
  text.replace(/\w+/g, (word) =>
    random.pick([word, word, `RT @${word}: `, `https://example.org/${word}`, 'Été', 'ete', 'C++', 'C#', '👍']),
  ),
);

type Case = [name: string, texts: string[], options: ScoreOptions & { requireCode?: boolean }];

const APART = { html: 'on', code: 'separate', shingle: 1 } as const;
const CASES: Case[] = [
  ['ties', plain, { measure: 'jaccard', shingle: 1 }],
  ['crowded buckets', crowded, { measure: 'jaccard', shingle: 2 }],
  ['parts of texts', plain, { measure: 'containment', shingle: 1 }],
  ['boilerplate', crowded, { measure: 'containment' }],
  ...(['jaccard', 'containment', 'cosine'] as const).map((measure): Case => [
    'posts',
    posts,
    { measure, shingle: 2, ignore: ['accents', 'links', 'mentions', 'numbers'], symbols: true },
  ]),
  ['skip-grams', plain, { measure: 'cosine', shingle: 2, skipGrams: 2 }],
  ...(['log', 'raw'] as const).flatMap((tf) =>
    (['smooth', 'spark', 'none'] as const).map((idf): Case => ['weights', weightless, { measure: 'cosine', tf, idf }]),
  ),
  ...(['jaccard', 'containment', 'cosine'] as const).map((measure): Case => [
    'questions',
    mixed,
    { ...APART, measure },
  ]),
  ['questions', mixed, { ...APART, measure: 'jaccard', requireCode: true }],
  ['questions', mixed, { ...APART, measure: 'cosine', tf: 'raw', requireCode: true }],
  ['zero vectors', mixed.map((text) => `all ${text}`), { ...APART, measure: 'cosine', idf: 'spark' }],
  ['crowded code', crowded.map((text, i) => `${plain[i % 5]}<pre>${text}</pre>`), { ...APART, measure: 'jaccard' }],
];

const BANDING = { bands: 4, rows: 2, seed: 3 };
const BOUNDARY = 30;

type Found = { similarity: number | null; proseSimilarity?: number | null; codeSimilarity?: number | null };

describe.each(CASES)('%s %#', (_, texts, given) => {
  const options = { html: 'off', ...given } as const;
  const records = recordsOf(texts);
  const query = `${texts.find((text) => text.length > 40)} unseen w3`;
  const all = [...texts, query];
  const reading = { ...options, counted: texts.length };
  const withQuery = scoreAll(all, reading);
  const scores = withQuery.slice(0, -1);
  const directedScores = scoreAll(texts, { ...options, directed: true });
  const [compare, compareDirected] = [false, true].map((directed) => comparison(all, { ...reading, directed }));
  const parts = all.map((text) => featurePartsOf(text, options));

  /** Rows as one text, with the scores of prose and code if they are apart. */
  const expected = (rows: Row[], partsOf = compare): string =>
    rows
      .map(([a, b, score]) => {
        const { prose, code } = partsOf(a, b);
        const own = parts[a].map((features) => (features.length > 0 ? 1 : null));
        return [a, b, score, ...(options.code === 'separate' ? (a === b ? own : [prose, code]) : [])];
      })
      .join('\n');
  const found = <Item extends Found>(rows: Item[], a: keyof Item, b: keyof Item): string =>
    rows
      .map((row) => [
        row[a] === 'query' ? texts.length : row[a],
        row[b],
        row.similarity,
        ...(options.code === 'separate' ? [row.proseSimilarity, row.codeSimilarity] : []),
      ])
      .join('\n');

  describe.each(['exact', 'brute', ...(options.measure === 'jaccard' ? ['lsh'] : [])])('%s', async (method) => {
    const settings = { ...options, method, ...(method === 'lsh' && BANDING) } as PairsOptions;
    const shareBand = method === 'lsh' ? await bandSharing(all, { shingle: 3, ...options, ...BANDING }) : () => true;
    const isCandidate = (a: number, b: number): boolean =>
      shareBand(a, b) && (!options.requireCode || compare(a, b).code !== null);
    // Brute force has no filters to strain, and other weights strain the same ones.
    const isBrief = method === 'brute' || (options.tf !== undefined && options.idf !== 'spark');
    const some = <Item>(items: Item[]): Item[] => items.slice(0, isBrief ? 1 : undefined);
    const thresholds = some([0.5, 0, 1]);

    test('pairs, groups and dedup', async () => {
      expect(matchingPairs(scores, { threshold: 0.5, isCandidate }).length).toBeGreaterThan(5);
      for (const threshold of thresholds) {
        const rule = { threshold, isCandidate };
        const matches = await pairs(records, { ...settings, threshold }).toArray();
        expect(found(matches, 'idA', 'idB'), `pairs ${threshold}`).toBe(expected(matchingPairs(scores, rule)));
        for (const link of ['direct', 'connected'] as const) {
          const members = await groups(records, { ...settings, threshold, link }).toArray();
          const rows = groupRows(directedScores, rule, link);
          expect(found(members, 'group', 'id'), `${link} ${threshold}`).toBe(expected(rows, compareDirected));
        }
        const { removed } = await dedup(records, { ...settings, threshold });
        const receipts = removalRows(directedScores, rule);
        expect(found(removed, 'keptId', 'id'), `dedup ${threshold}`).toBe(expected(receipts, compareDirected));
      }
    });

    test('the best pairs', async () => {
      for (const [top, threshold] of some([[60], [1], [9999], [400, 0.6]])) {
        const matches = await pairs(records, { ...settings, top, threshold }).toArray();
        const rows = best(matchingPairs(scores, { threshold: threshold ?? 0, isCandidate }), top);
        expect(found(matches, 'idA', 'idB'), `top ${top}`).toBe(expected(rows));
      }
    });

    test('against another collection', async () => {
      const input = records.slice(0, BOUNDARY);
      const sides = { ...settings, against: records.slice(BOUNDARY) };
      for (const threshold of thresholds.slice(0, 2)) {
        const rows = crossingPairs(scores, { threshold, isCandidate }, BOUNDARY);
        const matches = await pairs(input, { ...sides, threshold }).toArray();
        expect(found(matches, 'idA', 'idB'), `pairs ${threshold}`).toBe(expected(rows));

        const receipts = input.flatMap(({ id }) =>
          sides.against
            .map((other): Row => [other.id, id, compareDirected(other.id, id).similarity])
            .filter(([kept, , score]) => score > 0 && score >= threshold && isCandidate(id, kept))
            .slice(0, 1),
        );
        const { removed, kept } = await dedup(input, { ...sides, threshold });
        expect(found(removed, 'keptId', 'id'), `dedup ${threshold}`).toBe(expected(receipts, compareDirected));
        expect(kept).toEqual(input.filter(({ id }) => !receipts.some(([, gone]) => gone === id)));
      }
      for (const top of some([100, 3])) {
        const rows = best(crossingPairs(scores, { threshold: 0, isCandidate }, BOUNDARY), top);
        expect(found(await pairs(input, { ...sides, top }).toArray(), 'idA', 'idB'), `top ${top}`).toBe(expected(rows));
      }
    });

    test('nearest neighbours', async () => {
      const nearest = async (wish: object) =>
        found(await similar(records, { ...settings, ...wish }).toArray(), 'queryId', 'id');
      for (const [k, threshold] of some([[3], [999], [10, 0.5]])) {
        const rule = { threshold: threshold ?? 0, isCandidate };
        const rows = texts.flatMap((_, id) => nearestRows(scores, rule, id, k));
        expect(await nearest({ all: true, k, threshold }), `all ${k}`).toBe(expected(rows));
        const [id] = rows[(7 * k) % rows.length];
        expect(await nearest({ queryId: String(id), k, threshold }), `id ${k}`).toBe(
          expected(nearestRows(scores, rule, id, k)),
        );
        expect(await nearest({ queryText: query, k, threshold }), `text ${k}`).toBe(
          expected(nearestRows(withQuery, rule, texts.length, k)),
        );
      }
    });
  });
});
