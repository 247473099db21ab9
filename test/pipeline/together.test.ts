// `--ignore`, `--symbols`, `--within` and `--prefer` in one call, against the plain reference and on both engines.

import { describe, expect, test } from 'vitest';
import { IGNORABLE } from '../../src/text/token-rules.js';
import { onSpark, STAND_IN, start } from '../engines/spark/engines.js';
import { tokensOf } from '../reference/features.js';
import { crossingPairs, groupRows, scoreAll, type Row } from '../reference/matching.js';
import { preferredOrder } from '../reference/preference.js';
import { temporaryFolder } from '../support/folder.js';
import { Random, times } from '../support/random.js';
import { foundPairs, foundRemovals } from '../support/rows.js';

const folder = temporaryFolder();
const lines = (rows: Row[]): string[] => rows.map(([a, b, score]) => `${a} ${b} ${score.toFixed(8)}`);

/** The spellings in a list differ only in what one of the rules is about. */
const WORDS = [
  ['café', 'cafe'],
  ['Straße', 'strasse'],
  ['c++', 'c#', 'c'],
  ['good 👍', 'good 👎'],
  ['room 7', 'room 2024'],
  ['see https://example.org/a', 'see me@example.org', 'see'],
  ['hi RT @ab_c', 'hi @d', 'hi'],
  ...times(20, (i) => [`w${String.fromCharCode(97 + i)}`]),
];

function postsOf(random: Random) {
  const models = times(10, () => times(4 + random.below(14), () => random.pick(WORDS)));
  return times(120, (id) => ({
    id,
    text: [...random.pick(models), ...times(random.below(3), () => random.pick(WORDS))]
      .map((spellings) => random.pick(spellings))
      .join(' '),
    site: random.pick(['a', 'a', 'b', '']),
    score: random.pick([undefined, 2, 9, 10]),
  }));
}

describe.each(times(9, (i) => i + 1))('seed %i', (seed) => {
  const random = new Random(seed);
  const posts = postsOf(random);
  const texts = posts.map(({ text }) => text);
  const ignore = random.shuffled(IGNORABLE).slice(random.below(4));
  const rules = { ignore, symbols: seed % 4 !== 0, html: 'off', shingle: 2, threshold: 0.6 } as const;

  test('dedup keeps the preferred record of each scope', async () => {
    const measure = (['jaccard', 'containment', 'cosine'] as const)[seed % 3];
    const order = preferredOrder(posts.length, [
      [(at) => posts[at].score, true],
      [(at) => tokensOf(texts[at], rules).length, true],
    ]);
    const scores = scoreAll(
      order.map((at) => texts[at]),
      { ...rules, measure, directed: true },
    );
    const isCandidate = (a: number, b: number) => posts[order[a]].site === posts[order[b]].site;
    const expected = groupRows(scores, { ...rules, isCandidate }, 'direct')
      .flatMap(([a, b, score]): Row[] => (a === b ? [] : [[order[a], order[b], score]]))
      .sort(([, a], [, b]) => a - b);
    expect(expected.length).toBeGreaterThan(10);
    const options = { ...rules, measure, method: 'exact', within: 'site', prefer: 'max:score,longest' } as const;
    expect(lines(await foundRemovals(posts, options))).toEqual(lines(expected));
  });

  test('coverage finds the leaks of each scope', async () => {
    const options = { ...rules, measure: 'coverage' } as const;
    const isCandidate = (a: number, b: number) => posts[a].site === posts[b].site;
    const expected = crossingPairs(scoreAll(texts, options), { ...rules, isCandidate }, 90);
    expect(expected.length).toBeGreaterThan(10);
    const found = await foundPairs(posts.slice(0, 90), { ...options, against: posts.slice(90), within: 'site' });
    expect(lines(found)).toEqual(lines(expected));
  });
});

const posts = postsOf(new Random(16)).map((post) => `${JSON.stringify(post)}\n`);
folder.write('posts.jsonl', posts.slice(0, 90).join(''));
folder.write('tests.jsonl', posts.slice(90).join(''));

test.concurrent.each(['--prefer max:score,longest', '--against ../tests.jsonl --measure coverage'])(
  'Spark marks the same records: %s',
  async (more) => {
    const call = `dedup ../posts.jsonl --ignore ${IGNORABLE.join(',')} --symbols --within site --shingle 2 --mark -o out.jsonl --removed gone.csv ${more}`;
    const [local, spark] = await Promise.all(
      [call, onSpark(call, 3)].map((each) => start(folder, each, STAND_IN).seen),
    );
    expect(local.summary.marked).toBeGreaterThan(10);
    expect(spark).toEqual(local);
  },
);
