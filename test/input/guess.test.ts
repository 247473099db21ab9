import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, test } from 'vitest';
import { describe as describeSummary } from '../../src/cli/summary.js';
import { dedup, pairs, similar, UsageError, type DedupOptions } from '../../src/index.js';
import { csvOf, onSpark, STAND_IN, start } from '../engines/spark/engines.js';
import { temporaryFolder } from '../support/folder.js';
import { hasWriters, python } from '../support/python.js';
import { Random, times } from '../support/random.js';

const folder = temporaryFolder();
const random = new Random(15);
const words = (count: number) => random.words(count).join(' ');
const BYTES = times(256, (byte) => byte);
const noise = (length: number) => Buffer.from(times(length, () => random.pick(BYTES)));
const chat = () => ['user', 'assistant'].map((role) => ({ role, content: words(9) }));
const SHARED = times(20, () => words(150));

let files = 0;
const jsonl = (rows: object[]) => folder.write(`${files++}.jsonl`, rows.map((row) => JSON.stringify(row)).join('\n'));
function parquet(rows: Record<string, unknown>[]) {
  const columnData = Object.keys(rows[0]).map((name) => ({ name, data: rows.map((row) => row[name]) }));
  return folder.write(`${files++}.parquet`, new Uint8Array(parquetWriteBuffer({ columnData, rowGroupSize: 25 })));
}
const summaryOf = async (input: string | string[], options: DedupOptions = {}) =>
  (await dedup(input, { threads: 1, ...options })).summary;
const taken = async (input: string | string[], options?: DedupOptions) =>
  (await summaryOf(input, options)).inputs.map(({ text }) => text.map(({ column }) => column).join()).join(' | ');

type Layout = [name: string, text: string, row: (i: number) => Record<string, unknown>];
// prettier-ignore
const FLAT: Layout[] = [
  ['Alpaca', 'instruction,input,output', (i) => ({ instruction: words(9), input: i % 3 ? '' : words(4), output: words(50) })],
  ['Alpaca with its template', 'text', () => ({ instruction: words(9), output: words(50), text: words(70) })],
  ['one instruction for all', 'input,output', () => ({ instruction: SHARED[0], input: words(9), output: words(9) })],
  ['Dolly', 'instruction,context,response', (i) => ({ instruction: words(9), context: i % 3 ? '' : words(150), response: words(40), category: `open_qa${i % 3}` })],
  ['OpenOrca', 'question,response', (i) => ({ id: i, system_prompt: SHARED[i % 17], question: words(20), response: words(20) })],
  ['one answer for all', 'question,answer', () => ({ question: words(2), answer: 'Yes' })],
  ['BoolQ', 'question,answer', (i) => ({ question: words(8), answer: i % 2 === 0, passage: SHARED[i >> 2] })],
  ['preferences', 'prompt,chosen,rejected', () => ({ prompt: words(8), chosen: words(60), rejected: words(50), source: 'web' })],
  ['inference', 'premise,hypothesis', (i) => ({ premise: SHARED[(i / 3) | 0].slice(0, 70), hypothesis: words(7), label: i % 3 })],
  ['two languages', 'en,de', () => ({ en: words(8), de: words(10) })],
  ['a caption beside an address', 'alt', (i) => ({ url: `https://example.org/${'long/'.repeat(20)}${i}.jpg`, alt: words(4) })],
  ['base64', 'caption', () => ({ content: noise(300).toString('base64'), caption: words(2) })],
  ['data URIs', 'note', () => ({ image: `data:image/png;base64,${noise(300).toString('base64')}`, note: words(5) })],
  ['a constant under a usual name', 'question,answer', () => ({ description: SHARED[0], question: words(8), answer: words(3) })],
  ['a constant under any name', 'said', () => ({ footer: SHARED[0], said: words(8) })],
  ['copies of one text', 'post', (i) => ({ post: SHARED[0], author: `Author ${i}`, title: words(6), url: `https://example.org/${i}` })],
  ['mostly copies', 'text', (i) => ({ text: i % 30 ? SHARED[0] : words(30), description: words(12) })],
  ['a title and an abstract', 'abstract', () => ({ title: words(12), abstract: words(30), source: 'web' })],
  ['a name beside a date', 'name', (i) => ({ name: words(1) + i, created: `2024-01-01T10:00:0${i % 10}.000000000Z` })],
  ['genes', 'sequence', (i) => ({ name: `gene ${i}`, sequence: times(90, () => random.pick([...'ACGT'])).join('') })],
];
// prettier-ignore
const NESTED: Layout[] = [
  ['SQuAD', 'question,answers.text', (i) => ({ title: 'Rome', context: SHARED[i >> 2], question: words(9), answers: { text: [words(2)], answer_start: [i] } })],
  ['translations', 'translation.en,translation.zh', (i) => ({ translation: { en: words(12), zh: `你好${i}` } })],
  ['a chat with tools', 'messages', (i) => ({ system: SHARED[i % 20], tools: [{ description: words(90) }], messages: chat() })],
  ['a chat beside its prompt', 'conversations', () => ({ prompt: words(9), conversations: [{ from: 'human', value: words(9) }] })],
  ['preferred chats', 'chosen,rejected', () => ({ chosen: chat(), rejected: chat(), score: 1 })],
  ['an embedding', 'line', (i) => ({ vector: times(99, (j) => i / (j + 1)), line: words(6) })],
];

describe('the guess of the text', () => {
  test.each([...FLAT, ...NESTED])('%s: %s', async (_, text, row) => {
    expect(await taken(jsonl(times(60, row)))).toBe(text);
  });

  test.each(FLAT)('in Parquet, %s: %s', async (_, text, row) => {
    expect(await taken(parquet(times(60, row)))).toBe(text);
  });

  test('bytes in Parquet are passed over, unless they are text', async () => {
    expect(await taken(parquet(times(9, () => ({ jpg: noise(300), label: words(1) }))))).toBe('label');
    expect(await taken(parquet(times(9, () => ({ page: Buffer.from(words(50)), label: words(1) }))))).toBe('page');
  });

  test.runIf(hasWriters)('so is a list of images, as pyarrow writes it', async () => {
    python(
      folder.path('.'),
      `
      import random, pyarrow, pyarrow.parquet
      random.seed(1)
      rows = [dict(images=[dict(bytes=random.randbytes(900), path=f'{i}.jpg')], said=f'cat {i}') for i in range(9)]
      pyarrow.parquet.write_table(pyarrow.Table.from_pylist(rows), 'images.parquet')`,
    );
    expect(await taken(folder.path('images.parquet'))).toBe('said');
  });

  test('Alpaca loses only its copies', async () => {
    const rows = times(3, () => ({ instruction: words(9), input: '', output: 'Yes' }));
    expect(await summaryOf(jsonl([...rows, rows[0]]))).toMatchObject({ kept: 3, warnings: [] });
  });

  test('a list of strings counts beside a question', async () => {
    const row = (choices: string[]) => ({ question: 'Which of these is right?', choices, answer: 1 });
    const [a, b] = times(2, () => row(times(4, () => words(2))));
    const other = { ...a, question: words(20) };
    expect(await summaryOf(jsonl([a, b, other, a]))).toMatchObject({ kept: 3 });
  });

  test('later files and the other side follow it', async () => {
    const row = (instruction: string) => ({ instruction, input: words(9), output: words(9) });
    const [many, one] = [jsonl(times(1000, () => row('Put it in French'))), jsonl([row('Put it in French')])];
    expect(await taken([many, one])).toBe('input,output | input,output');
    expect(await taken(many, { against: one })).toBe('input,output | input,output');
  });

  test('similar suggests a title that it left out', async () => {
    const input = jsonl(times(3, () => ({ 'Job Title': words(4), body: SHARED[0] + words(9) })));
    const said = async (text?: string) => {
      const results = similar(input, { all: true, text });
      await results.toArray();
      return describeSummary(results.summary, undefined);
    };
    expect(await said()).toContain("--text 'Job Title,body'");
    expect(await said('Job Title,body')).not.toContain('--text');
  });
});

describe('paths into lists', () => {
  const turns = chat();
  const input = jsonl([{ messages: turns }, { messages: [...turns, { role: 'user', content: 'more' }] }]);

  test('a comma parts two', async () => {
    const found = await pairs(input, { text: 'messages.0.content,messages.1.content' }).toArray();
    expect(found).toMatchObject([{ similarity: 1 }]);
  });

  test.each([
    [{ text: 'messages.0.contnet' }, '--text', 'messages.0.content'],
    [{ text: 'messages.*.contnet' }, '--text', 'messages.*.content'],
    [{ text: 'messages.7.content' }, '--text', 'messages.0.content'],
    [{ text: 'mesages' }, '--text', 'messages'],
    [{ id: 'messages.0.rol' }, '--id', 'messages.0.role'],
    [{ show: 'messages.0.rol' }, '--show', 'messages.0.role'],
    [{ where: 'messages.0.rol=user' }, '--where', 'messages.0.role'],
    [{ against: input, againstText: 'messages.0.rol' }, '--against-text', 'messages.0.role'],
  ])('one that no record has is refused: %j', async (options, flag, nearest) => {
    const error = await summaryOf(input, options).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(UsageError);
    expect(error.message).toContain(`${flag}: `);
    expect(error.message).toContain(`Did you mean "${nearest}"`);
  });

  test('one record of one file is enough', async () => {
    const summary = await summaryOf([jsonl([{ messages: turns }]), input], { text: 'Messages.2.Content' });
    expect(summary.compared).toBe(1);
  });
});

describe('dedup on a guessed text', () => {
  const rows = times(60, (i) => ({ body: i < 58 ? words(30) : SHARED[0], review: words(12) }));
  rows[1].body = SHARED[0];

  test.each([jsonl, parquet])('warns of removed records that differ in another long column', async (write) => {
    const input = write(rows);
    const { warnings } = await summaryOf(input);
    expect(warnings).toEqual([expect.stringMatching(/of 2 removed records checked, 2 differ .* --text body,review /)]);
    expect((await summaryOf(input, { text: 'body' })).warnings).toEqual([]);
  });

  test('warns if one of its columns outweighs another', async () => {
    const input = jsonl(times(9, (i) => ({ instruction: words(5), input: SHARED[i % 8], output: words(1) })));
    expect((await summaryOf(input)).warnings).toEqual([expect.stringContaining('in "instruction"')]);
  });

  test('warns if it is only dates', async () => {
    const input = jsonl(times(9, (i) => ({ count: i, created: `2024-01-0${1 + (i % 8)} 10:00:00` })));
    expect((await summaryOf(input)).warnings).toEqual([expect.stringContaining('"created", which holds only numbers')]);
  });

  test.each(['"', "'"])('warns of chats that are printed with %s into strings', async (quote) => {
    const printed = (i: number) => JSON.stringify([{ role: 'system', content: SHARED[i % 8] }, ...chat()]);
    const table = [['messages'], ...times(9, (i) => [printed(i).replaceAll('"', quote)])];
    const { warnings } = await summaryOf(folder.write(`${files++}.csv`, csvOf(table)));
    expect(warnings).toEqual([expect.stringContaining('chats as plain strings')]);
  });

  test('warns if turns in an unknown layout make most records match', async () => {
    const turns = () => [SHARED[0], words(9)].map((text, i) => ({ role: i ? 'user' : 'system', text }));
    const { warnings } = await summaryOf(jsonl(times(9, () => ({ messages: turns() }))));
    expect(warnings).toEqual([expect.stringContaining('8 of 9 records')]);
  });

  test('is silent on true copies, unless they are most of the input', async () => {
    const [a, b] = rows.slice(2);
    expect(await summaryOf(jsonl([a, b, a]))).toMatchObject({ removed: 1, warnings: [] });
    expect((await summaryOf(jsonl([a, a, a]))).warnings).toEqual([expect.stringMatching(/2 of 3 records.*--text/)]);
    expect((await summaryOf(jsonl(times(3, () => ({ text: a.body }))))).warnings).toEqual([]);
  });

  test.each([jsonl, parquet])('gives the same on Spark', { timeout: 120_000 }, async (write) => {
    const call = ['dedup', write(rows.map((row) => ({ footer: SHARED[1], ...row }))), '-o', 'kept/'];
    const [local, spark] = await Promise.all([
      start(folder, call).seen,
      start(folder, onSpark(call, 2), STAND_IN).seen,
    ]);
    expect(local.stderr).toContain('review');
    expect(local.summary.warnings).toHaveLength(1);
    expect(spark.summary).toEqual(local.summary);
  });
});

// prettier-ignore
test.each([
  [true, [['Good morning to you.', 'Guten Morgen.'], ['The door is open.', 'Die Tür ist offen.']]],
  [true, [['ham', words(9)], ['spam', words(9)], ['ham', words(9)]]],
  [true, [[1, 'Ada'], [2, 'Grace'], [3, 'Edsger']]],
  [false, [['english', 'german'], ['The door is open.', 'Die Tür ist offen.']]],
  [false, [['Time', 'How did you hear of us?'], ['2020-01-02', 'From a friend of mine.']]],
  [false, [['country', 2019, 2020], ['Peru', 1.5, 2.5], ['Chad', 3, 4]]],
  [false, [[0, 1, 2], [5, 6, 'seven'], [8, 9, 'ten']]],
  [false, [['name', 'city'], ['Ada', 'Rome'], ['name', 'city']]],
])('a first row that reads like a record (%s): %j', async (isRecord, rows) => {
  const input = folder.write(`${files++}.csv`, csvOf(rows));
  expect((await summaryOf(input)).warnings.join().includes('--no-header')).toBe(isRecord);
  expect((await summaryOf(input, { noHeader: true })).warnings.join()).not.toContain('--no-header');
});
