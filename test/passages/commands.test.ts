import { readFileSync } from 'node:fs';
import { expect, vi } from 'vitest';
import { passages, trim } from '../../src/index.js';
import { Scratch } from '../../src/runtime/scratch.js';
import { lines } from '../cli/samples.js';
import { test } from '../cli/sandbox.js';
import { Random, times } from '../support/random.js';
import { withWorkers } from '../support/workers.js';

const NOTICE = 'We are an equal opportunity employer';
const POSTINGS = lines(
  'id,firm,text',
  `a,x,Nurse. ${NOTICE}.`,
  `b,y,Cook 😀 <b>${NOTICE}</b>!`,
  `c,x,${NOTICE}`,
  'd,x,Driver',
);

test('lists passages with their text, and sums them up', async ({ box }) => {
  box.write({ 'in.csv': POSTINGS });
  const { stdout, stderr } = await box.run(
    'passages in.csv --html on --min-length 5 --show passage,firm --stats stats.json',
  );
  expect(stdout).toBe(
    lines('id,start,end,tokens,source_id,passage,firm', `b,10,46,6,a,${NOTICE},y`, `c,0,36,6,a,${NOTICE},x`),
  );
  expect(stderr).toContain('57.1% of the tokens (12 of 21)');
  expect(stderr).toContain(`Commonest 2 × ${NOTICE}`);
  expect(JSON.parse(box.read('stats.json')).passages).toEqual({
    ...{ minLength: 5, count: 2, records: 2, tokens: 21, repeatedTokens: 12, share: 12 / 21 },
    commonest: [{ count: 2, sourceId: 'a', text: NOTICE }],
  });
});

test('trim gives a receipt for each cut, each dropped record and each malformed one', async ({ box }) => {
  box.write({ 'in.csv': `${POSTINGS}e,too,many,fields\n` });
  const { stdout, stderr } = await box.run(
    'trim in.csv --html on --min-length 5 --boilerplate 3 --on-error skip -o - --removed cuts.csv',
  );
  expect(stdout).toBe(lines('id,firm,text', 'a,x,Nurse. .', 'b,y,Cook 😀 <b></b>!', 'd,x,Driver'));
  expect(box.read('cuts.csv')).toBe(
    lines(
      'id,start,end,tokens,source_id,outcome',
      'a,7,43,6,a,trimmed',
      'b,10,46,6,a,trimmed',
      'c,0,36,6,a,dropped',
      'e,,,,,malformed',
    ),
  );
  expect(stderr).toContain(
    'kept 3 records, 2 of them trimmed, and dropped 1 with no words left and 1 malformed record',
  );
});

test('--within and --where narrow what a passage may repeat', async ({ box }) => {
  box.write({ 'in.csv': POSTINGS });
  for (const option of ['--within firm', '--where firm=x'])
    expect((await box.run(`passages in.csv --min-length 5 ${option}`)).stdout).toBe(
      lines('id,start,end,tokens,source_id', 'c,0,36,6,a'),
    );
});

test.for([
  ['passages in.csv --engine spark', 'passages does not run on Spark'],
  ['trim in.csv -o out.csv --engine spark', 'trim does not run on Spark'],
  ['passages in.csv --against in.csv --boilerplate 3', 'Give one of them'],
  ['trim in.csv', 'trim needs a place'],
  ['trim in.csv -o in.csv', 'in.csv'],
])('%s is a wrong call', async ([call, message], { box }) => {
  box.write({ 'in.csv': POSTINGS });
  expect(await box.run(call)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  expect(box.read('in.csv')).toBe(POSTINGS);
});

test('a trimmed record is a copy that keeps what JSON cannot hold', async () => {
  const records = [{ text: NOTICE }, { text: `Cook. ${NOTICE}`, at: new Date(0), big: 1n, tags: new Set('a') }];
  const { kept } = await trim(records, { minLength: 5 });
  expect(kept[0]).toBe(records[0]);
  expect(kept[1]).toEqual({ ...records[1], text: 'Cook. ' });
  expect(records[1].text).toContain(NOTICE);
});

test('Markdown keeps its fences, and --code drop its code', async () => {
  const texts = ['a b & c d', 'x a b `1 < 2` &\n```js\nkeep\n```\nc d y'].map((text) => ({ text }));
  const { kept, removed } = await trim(texts, { minLength: 4, markdown: true, code: 'drop', html: 'off' });
  expect(kept[1].text).toBe('x `1 < 2````js\nkeep\n```\n y');
  expect(removed).toMatchObject([{ start: 2, end: 34 }]);
});

test('stems and short tokens decide what repeats, and offsets stay those of the text', async () => {
  const texts = [{ text: 'running dogs barked' }, { text: 'Él: a runs, a dog barks a' }];
  const found = await passages(texts, { minLength: 3, stem: 'en', minTokenLength: 2, show: 'passage' }).toArray();
  expect(found).toMatchObject([{ start: 6, tokens: 3, passage: 'runs, a dog barks' }]);
});

test('one word, over and over, repeats from where its first run ends', async () => {
  expect(await passages([{ text: 'go '.repeat(1_000_000) }]).toArray()).toEqual([
    { id: '1', start: 150, end: 2_999_999, tokens: 999_950, sourceId: '1' },
  ]);
});

test('the bytes are the same on several threads, and with tallies on disk', { timeout: 120_000 }, async ({ box }) => {
  const random = new Random(1);
  const quotes = times(4000, () => random.words(60, 5000).join(' '));
  box.write({
    'in.txt': lines(
      ...times(8000, () => [random.pick(quotes), ...random.words(random.below(3)), random.pick(quotes)].join(' ')),
    ),
  });
  const bytesWith = async (options: object): Promise<Buffer[]> => {
    await trim(box.path('in.txt'), {
      minLength: 20,
      output: box.path('out.txt'),
      removed: box.path('cuts.csv'),
      ...options,
    });
    return ['out.txt', 'cuts.csv'].map((name) => readFileSync(box.path(name)));
  };
  const alone = await bytesWith({ threads: 1 });
  expect(alone[0].length).toBeLessThan(0.4 * box.read('in.txt').length);

  const { result, tasks } = await withWorkers(() => bytesWith({ threads: 3, splitSize: '100K' }));
  expect(tasks).toEqual(expect.arrayContaining(['tally', 'merge', 'locate']));
  const stored = vi.spyOn(Scratch.prototype, 'store');
  const spilled = await bytesWith({ threads: 1, memory: '128M' });
  expect(stored.mock.calls.length).toBeGreaterThan(2);
  stored.mockRestore();
  for (const other of [result, spilled]) expect(other.map((bytes, i) => bytes.equals(alone[i]))).toEqual([true, true]);
});
