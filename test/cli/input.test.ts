import { expect } from 'vitest';
import { CHAIN, CHAIN_CSV, CHAIN_PAIRS, lines } from './samples.js';
import { test } from './sandbox.js';

const copies = (...pairs: string[]) => lines('id_a,id_b,similarity', ...pairs.map((pair) => `${pair},1.000000`));

test.concurrent.for([
  ['TSV', CHAIN_CSV.replaceAll(',', '\t'), '--input-format tsv'],
  ['JSON Lines', lines(...CHAIN.map((record) => JSON.stringify(record))), ''],
  ['XML', lines('<posts>', ...CHAIN.map(({ id, text }) => `<row Id="${id}" Body="${text}" />`), '</posts>'), ''],
])('standard input can be %s', async ([, input, options], { box }) => {
  expect((await box.run(`pairs - ${options}`, input)).stdout).toBe(CHAIN_PAIRS);
});

test.concurrent.for([
  [
    'a known name beats a longer column',
    '',
    lines('ID,Description,BODY', '007,one long text,t', '08,another long one,t'),
    '007,08',
    'text from "BODY" (plain text); id from "ID"',
  ],
  [
    'else the longest column is taken',
    '',
    lines('tag,prose', 'a,same words', 'b,same words'),
    '1,2',
    'text from "prose" (plain text); no id column',
  ],
  [
    '--text and --id name columns in any case',
    '--text A,b --id KEY',
    lines('id,key,a,b', '1,p,x,y z', '2,q,x y,z', '3,r,x,z'),
    'p,q',
    'text from "a" (plain text) and "b" (plain text); id from "key"',
  ],
  [
    'a dotted path reaches into JSON, and long numbers survive',
    '--text post.words',
    lines('{"id":12345678901234567890,"post":{"words":"t"}}', '{"id":1.50,"post":{"words":"t"}}'),
    '12345678901234567890,1.50',
    'text from "post.words"',
  ],
  [
    'HTML is detected for each column',
    '--text title,body',
    lines('title,body', 'List<String>,<p>a &amp; b</p>', 'List<Long>,<p>a &amp; b</p>', 'list string,a b'),
    '1,3',
    '"title" (plain text) and "body" (HTML)',
  ],
  [
    '--html off keeps tags as words',
    '--html off',
    lines('text', '<p>a</p>', 'a', 'p a p'),
    '1,3',
    '"text" (plain text)',
  ],
  ['--html on needs no evidence', '--html on', lines('text', 'List<String>', 'List<Long>'), '1,2', '"text" (HTML)'],
])('%s', async ([, options, input, pair, columns], { box }) => {
  expect(await box.run(`pairs - ${options}`, input)).toEqual({
    status: 0,
    stdout: copies(pair),
    stderr: expect.stringContaining(columns),
  });
});

test.concurrent('several inputs go in the order given, and records without ids by file and number', async ({ box }) => {
  box.write({ 'z.tsv': lines('n\ttext', '1\tother', '2\tsame'), 'a.jsonl': lines('{"text":"same"}') });
  const { stdout } = await box.run('pairs z.tsv a.jsonl -', lines('id,text', 'piped,same'));
  expect(stdout).toBe(copies('z.tsv:2,a.jsonl:1', 'z.tsv:2,piped', 'a.jsonl:1,piped'));
});

test.concurrent('repeated ids stay distinct, with one warning that --quiet does not hide', async ({ box }) => {
  const { stdout, stderr } = await box.run('pairs - --quiet', lines('id,text', 'a,same', 'a,same', 'b,x', 'b,y'));
  expect(stdout).toBe(copies('a,a'));
  expect(stderr).toMatch(/^twinsift: warning: 2 records have the id of an earlier one, first "a".*--id.*\n$/);
});

test.concurrent.for([
  ['en', copies('1,2')],
  ['mine.txt', copies('1,3')],
  ['en,mine.txt', copies('1,2', '1,3', '2,3')],
  ['English --stopwords mine.txt', copies('1,2', '1,3', '2,3')],
])('--stopwords %s', async ([lists, expected], { box }) => {
  box.write({ 'mine.txt': '# not the pale ones\r\nACME\r\n' });
  const input = lines('text', 'pale ale', 'the pale ale', 'Acme pale ale');
  expect((await box.run(`pairs - --stopwords ${lists}`, input)).stdout).toBe(expected);
});
