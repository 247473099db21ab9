import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { groups, pairs, similar, type PairsOptions, type Results } from '../../src/index.js';
import { temporaryFolder } from '../support/folder.js';
import { Random, times } from '../support/random.js';
import { recordsOf } from '../support/rows.js';
import { withWorkers } from '../support/workers.js';

const folder = temporaryFolder();
const random = new Random(8);

function written(name: string, texts: string[]): string {
  const lines = recordsOf(texts).map((record) => `${JSON.stringify(record)}\n`);
  return folder.write(name, lines.join(''));
}

// The padding makes several batches of the second pass.
const texts = times(300, () => [random.words(12, 400), random.words(6, 90)]).flatMap(([prose, code]) =>
  times(4, (i) => {
    const block = i > 0 ? `<pre>${random.edited(code, random.below(2)).join(' ')}</pre>` : '';
    return `<p class="${'x'.repeat(4000)}">${random.edited(prose, random.below(3)).join(' ')}</p>${block}`;
  }),
);
const shuffled = random.shuffled(texts);
const input = written('all.jsonl', shuffled);
const few = written('few.jsonl', shuffled.slice(0, 100));

const COSINE = { measure: 'cosine', code: 'separate' } as const;

test.each<[string, (options: PairsOptions) => Results<unknown>]>([
  ['cosine pairs', (options) => pairs(input, { ...options, ...COSINE, threshold: 0.5 })],
  ['the best pairs', (options) => pairs(input, { ...options, measure: 'containment', top: 900 })],
  ['two sides', (options) => pairs(few, { ...options, ...COSINE, against: input, top: 200 })],
  ['a sample', (options) => groups(input, { ...options, ...COSINE, sample: 700 })],
  ['all neighbours', (options) => similar(input, { ...options, ...COSINE, all: true, k: 5 })],
  ['one query', (options) => similar(input, { ...options, queryId: '700', k: 200 })],
])('%s: the bytes of brute force on 1, 2 and 5 threads', async (_, run) => {
  const output = folder.path('out.csv');
  await run({ method: 'brute', threads: 1 }).write({ output });
  const expected = readFileSync(output, 'utf8');
  expect(expected.split('\n').length).toBeGreaterThan(100);
  for (const threads of [1, 2, 5]) {
    const { result, tasks } = await withWorkers(() => run({ threads, splitSize: 20_000 }).write({ output }));
    expect(result).toMatchObject({ threads, method: 'exact' });
    // Workers took part in the second pass too.
    expect(tasks.some((name) => name !== 'scan')).toBe(threads > 1);
    expect(readFileSync(output, 'utf8')).toBe(expected);
  }
});
