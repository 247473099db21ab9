import { expect } from 'vitest';
import { CHAIN_CSV, lines } from './samples.js';
import { test } from './sandbox.js';

/** Brackets mark the bytes that must go. */
const whole = (marked: string) => marked.replace(/[⟦⟧]/g, '');
const kept = (marked: string) => marked.replace(/⟦[^⟧]*⟧/g, '');

test.concurrent.for([
  [
    'CSV with a BOM, CRLF and no final line break',
    'csv',
    '\ufeffid,"text"\r\n"1","é ""b""\r\nc"\r\n⟦2,É b c\r\n⟧3, =x ',
  ],
  ['CSV whose unended last record goes', 'csv', 'id,text\n1,a\n2,\n3,\n⟦4,a⟧'],
  ['JSON Lines', 'jsonl', '{ "text" : "\\u00e9", "n": 1.0 }\r\n⟦{"text":"é"}\r\n⟧{"text":"z","n":1e3}'],
  [
    'XML',
    'xml',
    `\ufeff<?xml version="1.0"?>\r\n<posts>\r\n  <row Body='a&#xA;b' />\r\n⟦  <row Body="a b"/>\r\n⟧  <row Body="z" />\r\n</posts>`,
  ],
])('copies %s byte for byte', async ([, ending, marked], { box }) => {
  box.write({ [`in.${ending}`]: whole(marked) });
  expect(await box.run(`dedup in.${ending} -o out.${ending} --quiet`)).toEqual({ status: 0, stdout: '', stderr: '' });
  expect(box.read(`out.${ending}`)).toBe(kept(marked));
});

test.concurrent.for([
  ['csv', 'id,text\r\n1,a', '\ufeffid,text\r\n2,a\r\n3,b\r\n', 'id,text\r\n1,a\r\n3,b\r\n'],
  ['jsonl', '{"text":"a"}', '{"text":"a"}\n{"text":"b"}\n', '{"text":"a"}\n{"text":"b"}\n'],
  [
    'xml',
    lines('<posts>', '<row Body="a" />', '</posts>'),
    lines('<?xml version="1.0"?>', '<posts>', '<row Body="a" />', '<row Body="b" />', '</posts>'),
    lines('<posts>', '<row Body="a" />', '<row Body="b" />', '</posts>'),
  ],
])('joins two %s files into one', async ([ending, first, second, joined], { box }) => {
  box.write({ [`1.${ending}`]: first, [`2.${ending}`]: second });
  expect((await box.run(`dedup 1.${ending} 2.${ending} -o -`)).stdout).toBe(joined);
});

test.concurrent('removes a record only for a kept one, and gives the receipt', async ({ box }) => {
  const { stdout } = await box.run('dedup - -o - --removed removed.csv --show title', CHAIN_CSV);
  expect(stdout).toBe(CHAIN_CSV.replace(/^b,.*\n/m, ''));
  expect(box.read('removed.csv')).toBe(lines('id,kept_id,similarity,title', 'b,a,0.818182,Second'));
});

test.concurrent.for([
  ['-o out.jsonl', 'out.jsonl will hold csv'],
  ['-o out.csv --format jsonl', '--format applies only to the list of removed records'],
])('warns that %s converts nothing', async ([options, warning], { box }) => {
  expect(await box.run(`dedup - ${options} --quiet`, CHAIN_CSV)).toMatchObject({
    status: 0,
    stderr: expect.stringContaining(warning),
  });
});
