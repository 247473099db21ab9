import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { buckets, dedup, InputError, pairs, similar, UsageError, type PairsOptions } from '../../src/index.js';
import { matchingPairs, scoreAll } from '../reference/matching.js';
import { families, questions, skewed } from '../support/collections.js';
import { temporaryFolder } from '../support/folder.js';
import { bandSharing } from '../support/internals.js';
import { Random, times } from '../support/random.js';
import { foundPairs, recordsOf } from '../support/rows.js';

const folder = temporaryFolder();
const random = new Random(4);

describe('a sample', () => {
  const texts = times(400, (i) => (i % 4 === 0 ? '' : `all ${random.words(5, 30).join(' ')}`));
  const drawn = async (options: PairsOptions): Promise<number[]> => {
    const rows = await foundPairs(recordsOf(texts), { shingle: 1, threshold: 0, ...options });
    return [...new Set(rows.flatMap(([a, b]) => [a, b]))].sort((a, b) => a - b);
  };

  test('is so many of the records that have features, or about that share, as the seed decides', async () => {
    const sample = await drawn({ sample: 40 });
    expect(sample).toHaveLength(40);
    expect(await drawn({ sample: '40' })).toEqual(sample);
    expect(await drawn({ sample: 40, seed: 2 })).not.toEqual(sample);
    expect(Math.abs((await drawn({ sample: 0.25 })).length - 75)).toBeLessThan(25);
    for (const sample of ['1.0', 5000]) expect(await drawn({ sample })).toHaveLength(300);
    expect(await drawn({ sample: '1' })).toEqual([]);
  });

  test('alone decides the idf', async () => {
    const sample = await drawn({ sample: 40 });
    const options = { measure: 'cosine', threshold: 0.3 } as const;
    const scores = scoreAll(
      texts.map((text, i) => (sample.includes(i) ? text : '')),
      options,
    );
    expect(await foundPairs(recordsOf(texts), { ...options, sample: 40 })).toEqual(matchingPairs(scores, options));
  });

  test('is drawn on each side apart, and dedup keeps and counts the rest', async () => {
    const options = { against: recordsOf(texts), sample: 10, shingle: 1, threshold: 0 };
    const { kept, summary } = await dedup(recordsOf(texts), options);
    expect(kept).toHaveLength(390);
    expect(summary).toMatchObject({ records: 800, compared: 20, skipped: { empty: 200, unsampled: 580 } });
  });
});

describe('against', () => {
  const input = folder.write('new.csv', 'id,kind,text\n1,a,red green blue\n2,a,one two\n3,a,one two\n4,b,cat dog\n');
  const against = folder.write('old.csv', 'key,words,text\n2,cat dog,one two\n1,Red green blue,x\n');
  const options = { against, againstText: 'words', againstId: 'key' };

  test('the other side may have other columns, and the same ids', async () => {
    const results = pairs(input, { ...options, show: 'kind' });
    expect(await results.toArray()).toEqual([
      { idA: '1', idB: '1', similarity: 1, kind_a: 'a', kind_b: null },
      { idA: '4', idB: '2', similarity: 1, kind_a: 'b', kind_b: null },
    ]);
    expect(results.summary.warnings).toEqual([]);
  });

  test('--where applies to the other side only if it has the column', async () => {
    expect(await foundPairs(input, { ...options, where: 'kind=b' })).toEqual([[4, 2, 1]]);
    const kinds = folder.write('kinds.csv', 'id,kind,text\n7,a,cat dog\n8,b,cat dog\n');
    expect(await foundPairs(input, { against: kinds, where: 'kind=b' })).toEqual([[4, 8, 1]]);
  });

  test('dedup removes only what matches the other side', async () => {
    const [output, removed] = [folder.path('kept.csv'), folder.path('removed.csv')];
    expect((await dedup(input, { ...options, output, removed })).summary).toMatchObject({ kept: 2, removed: 2 });
    expect(readFileSync(output, 'utf8')).toBe('id,kind,text\n2,a,one two\n3,a,one two\n');
    expect(readFileSync(removed, 'utf8')).toBe('id,kept_id,similarity\n1,1,1.000000\n4,2,1.000000\n');
  });

  test('either side may be empty', async () => {
    const some = recordsOf(['a b', 'a b']);
    for (const measure of ['jaccard', 'cosine'] as const) {
      expect(await foundPairs(some, { measure, against: [] })).toEqual([]);
      expect(await foundPairs([], { measure, against: some })).toEqual([]);
    }
  });
});

describe('the language of code', () => {
  const python = 'def add(a, b):\n    if a is None:\n        print(b)\n    return a + b';
  const c = '#include &lt;stdio.h&gt;\nint main(void) {\n  printf("%d", 1);\n  return 0;\n}';
  const records = recordsOf([python, c, python, '', ''].map((code) => `<p>How do I add?</p><pre>${code}</pre>`));

  test('can be shown', async () => {
    const rows = await similar(records, { queryId: '0', code: 'drop', show: 'code-language' }).toArray();
    expect(rows.map((row) => row['code-language'])).toEqual(['C', 'Python', null, null]);
  });

  test.each(['lsh', 'exact', 'brute'] as const)('has to agree under %s; no code agrees with none', async (method) => {
    const options = { method, code: 'drop', sameCodeLanguage: true } as const;
    expect((await foundPairs(records, options)).map(String)).toEqual(['0,2,1', '3,4,1']);
    expect((await dedup(records, options)).kept.map(({ id }) => id)).toEqual([0, 1, 3]);
  });

  test('has to agree among neighbours', async () => {
    const nearest = async (query: object) =>
      (await similar(records, { ...query, sameCodeLanguage: true }).toArray()).map(({ id }) => id);
    expect(await nearest({ all: true })).toEqual(['2', '0', '4', '3']);
    expect(await nearest({ queryId: '2' })).toEqual(['0']);
    expect(await nearest({ queryText: `add <pre>${c}</pre>` })).toEqual(['1']);
  });

  test('CSV has an empty cell where a part is lacking', async () => {
    const output = folder.path('parts.csv');
    await similar(records, { queryId: '0', k: 2, code: 'separate', distance: true }).write({ output });
    expect(readFileSync(output, 'utf8').split('\n')).toEqual([
      'query_id,id,similarity,distance,prose_similarity,code_similarity',
      '0,2,1.000000,0.000000,1.000000,1.000000',
      '0,3,1.000000,0.000000,1.000000,',
      '',
    ]);
  });
});

test.each([
  ['keep', families(random, 80)],
  ['separate', questions(random, 60)],
] as const)('buckets with --code %s hold just the records that share a band', async (code, texts) => {
  const options = { bands: 3, rows: 2, seed: 9, shingle: 1, html: 'on', code } as const;
  const members = new Map<string, number[]>();
  for await (const { band, bucket, id } of buckets(recordsOf(texts), options)) {
    members.set(`${band} ${bucket}`, [...(members.get(`${band} ${bucket}`) ?? []), Number(id)]);
  }
  const lists = [...members.values()];
  expect(Math.min(...lists.map(({ length }) => length))).toBe(2);
  expect([...members.keys()]).toEqual([...members.keys()].sort());

  const shareBand = await bandSharing(texts, options);
  const scores = scoreAll(texts, options);
  scores.forEach((row, b) =>
    row.forEach((score, a) => {
      const together = lists.some((list) => list.includes(a) && list.includes(b));
      expect(together).toBe(shareBand(a, b));
      if (score === 0 && code === 'keep') expect(together).toBe(false);
    }),
  );
});

test('a query from a file is that text, and a record that --where leaves out is a query from outside', async () => {
  const texts = skewed(random, 30);
  const queryText = 'w1 w2 w2 w3 unseen';
  const expected = await similar(recordsOf(texts), { queryText }).toArray();
  expect(expected).toHaveLength(10);
  const queryFile = folder.write('query.txt', queryText);
  expect(await similar(recordsOf(texts), { queryFile }).toArray()).toEqual(expected);

  const records = [...recordsOf(texts).map((record) => ({ ...record, old: 'yes' })), { id: 'query', text: queryText }];
  expect(await similar(records, { queryId: 'query', where: 'old=yes' }).toArray()).toEqual(expected);
});

const RECORDS = recordsOf(['one two three', '?!', 'one']);

test.each([
  [{ queryId: '9' }, /no record of the input has the id "9"\.\nIts first ids are "0", "1" and "2"; .* --id/],
  [{ queryId: '1' }, /the record "1" has no words left to compare\.\nCheck --text/],
  [{ queryId: '2', minTokens: 2 }, /the record "2" has fewer tokens than --min-tokens\.\nLower/],
  [{ queryText: '...' }, /the query has no words left/],
  [{ queryText: 'the', stopwords: 'en' }, /the query has no words left.*\n.*--stopwords/],
  [{ queryFile: 'no/such.txt' }, /no\/such\.txt/],
])('the query %j gets a message', async (options, message) => {
  const error = await similar(RECORDS, options)
    .toArray()
    .catch((error) => error);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

test.each([
  [similar, {}, 'there is nothing to look for'],
  [similar, { queryId: '0', all: true }, '--query-id and --all cannot go together'],
  [similar, { all: true, method: 'lsh' }, 'Pass --measure jaccard'],
  [pairs, { measure: 'containment', bands: 2, rows: 2 }, 'bands work only for Jaccard'],
  [pairs, { idf: 'spark' }, 'Pass --measure cosine'],
  [pairs, { requireCode: true }, 'Pass --code separate too'],
  [pairs, { measure: 'cosine', skipGrams: 1 }, 'Pass --shingle 2 too'],
  [pairs, { shingle: 9, skipGrams: 9 }, 'Lower one of the two'],
  [pairs, { stem: 'klingon' }, 'there is no stemmer for "klingon"'],
  [pairs, { againstText: 'body' }, 'Pass it with --against'],
  [pairs, { sample: 1.5 }, 'a fraction above 0 and up to 1.0'],
  [buckets, { threshold: 0 }, 'Give --bands with --rows'],
])('wrong call %# is refused with a way out', async (command, options, message) => {
  const error = await (async () => command(RECORDS, options as never).toArray())().catch((error) => error);
  expect(error).toBeInstanceOf(UsageError);
  expect(error.message).toContain(message);
});
