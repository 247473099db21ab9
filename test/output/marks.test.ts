// `dedup --mark` on text formats, byte for byte. test/formats/marks-round-trip.test.ts asks the real readers.

import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { describe, expect } from 'vitest';
import { dedup, type DedupOptions } from '../../dist/index.js';
import { test } from '../cli/sandbox.js';
import { families } from '../support/collections.js';
import { temporaryFolder } from '../support/folder.js';
import { Random, times } from '../support/random.js';

const folder = temporaryFolder();
const [A, B] = ['the night train leaves at ten', 'fresh bread every single morning'];

/** In a case, `«…»` is what is added. */
const without = (text: string) => text.replace(/«[^»]*»/g, '');
const within = (text: string) => text.replace(/[«»]/g, '');
const NAMES = '«,duplicate_of,similarity»';
const [NULLS, OF_007] = ['«,"duplicate_of":null,"similarity":null»', '«,"duplicate_of":"007","similarity":1.000000»'];

const CASES: [name: string, content: string, options?: DedupOptions][] = [
  ['open end.csv', `id,text${NAMES}\n007,${A}«,,»\n\n2,"${A}"«,007,1.000000»`],
  ['short.csv', `id,text,a,b${NAMES}\r\n1,${A},x,y«,,»\r\n2,${A}«,,,1,1.000000»\r\n3,"${B},""\r\n",«,,,»\r\n`],
  ['trailing.csv', `id,text${NAMES},\n1,${A}«,,»,\n2,${A}«,1,1.000000»,,\n3,${B}«,,»\n`],
  ['header only.csv', `id,text${NAMES}`],
  [
    'tall header.csv',
    `\ufeffid,text,"two\nlines"${NAMES}\n"a,""b",${A},"x" «,,»\n2,${A},"Yes" she said«,"a,""b",1.000000»\n`,
  ],
  ['titled.csv', `sep=;\nExport;\n\nid;text«;duplicate_of;similarity»\né;${A}«;;»\n2;${A}«;é;1.000000»\n`],
  ['headless.csv', `${A},x«,,»\n${A}«,,1,1.000000»\n`, { noHeader: true, text: '1' }],
  [
    'backslash.csv',
    `id,text${NAMES}\n"a\\"b","${A}\\",\\\\"«,,»\n2,${A}«,"a\\"b",1.000000»\n`,
    { quoting: 'backslash' },
  ],
  [
    'bare.tsv',
    `id\ttext«\tduplicate_of\tsimilarity»\n"1\t"${A}«\t\t»\n2\t${A}"«\t"1\t1.000000»\n`,
    { quoting: 'none' },
  ],
  ['formula.csv', `id,text${NAMES}\n=1+1,${A}«,,»\n-x,${B}«,,»\n3,${A}«,'=1+1,1.000000»\n4,${B}«,-x,1.000000»\n`],
  ['raw.csv', `id,text${NAMES}\n=1+1,${A}«,,»\n3,${A}«,=1+1,1.000000»\n`, { rawCells: true }],
  [
    'filtered.csv',
    `id,text,k${NAMES}\n1,${A},a«,,»\n2,${A},b«,4,1.000000»\n3,,b«,,»\n4,${A},b«,,»\n`,
    { where: 'k=b', prefer: 'last' },
  ],
  [
    'renamed.csv',
    `id,text,similarity«,twin,score»\n1,${A},9«,,»\n2,${A},9«,1,1.000000»\n`,
    { markColumns: 'twin,score' },
  ],
  [
    'ids.jsonl',
    `{"id":12345678901234567890,"text":"${A}","m":{"similarity":1}${NULLS} }\r\n\n{«"duplicate_of":null,"similarity":null»}\n` +
      `{"id":2,"text":"${A}"«,"duplicate_of":"12345678901234567890","similarity":1.000000»}`,
  ],
  [
    'pretty.json',
    `{"data": [\n {\n  "id": "007",\n  "text": "${A} é"${NULLS}\n } ,\n {"id": 2, "text": "${A} é"${OF_007}}], "é": 1}\n`,
  ],
  [
    'rows.xml',
    `<posts>\n <row Id="é&amp;" Body="${A}"« duplicate_of="" similarity=""» />\n <!-- é -->\n` +
      ` <row Id='2' Body='${A}/'« duplicate_of="&#233;&#38;" similarity="1.000000"»> </row >\n</posts>`,
  ],
];

describe.for(['utf-8', 'utf-16be', 'gb18030'])('in %s', (encoding) => {
  test.for(CASES)('%s only gains its columns', async ([name, content, options]) => {
    const input = folder.write(`${encoding} ${name}`, iconv.encode(without(content), encoding));
    const output = folder.path(`marked ${encoding} ${name}`);
    await dedup(input, { mark: true, output, encoding, ...options });
    expect(iconv.decode(readFileSync(output), encoding, { stripBOM: false })).toBe(within(content));
  });
});

test.for(['utf-8', 'utf-16le'])('the marks of a long file in %s are its receipts', async (encoding) => {
  const texts = families(new Random(3), 3000).map((text) => `${text} ${'é'.repeat(200)}`);
  const lines = texts.map((text, id) => `${JSON.stringify({ id: `ü${id}`, text })}\n`);
  lines.splice(1500, 0, '{"broken\n');
  const input = folder.write(`${encoding}.jsonl`, iconv.encode(lines.join(''), encoding));
  const options = { encoding, onError: 'skip', prefer: 'longest', threshold: 0.5 } as const;
  const plain = await dedup(input, options);
  const { removed, summary } = await dedup(input, { ...options, mark: true, output: `${input}.out` });
  const records = iconv
    .decode(readFileSync(`${input}.out`), encoding)
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
  const receipts = plain.removed.filter(({ keptId }) => keptId !== null);
  expect(receipts.length).toBeGreaterThan(100);
  expect(records.map(({ text }) => text)).toEqual(texts);
  expect(
    records
      .filter((record) => record.duplicate_of)
      .map(({ id, duplicate_of, similarity }) => [id, duplicate_of, similarity]),
  ).toEqual(receipts.map(({ id, keptId, similarity }) => [id, keptId, Number(similarity!.toFixed(6))]));
  expect(removed).toEqual(plain.removed);
  expect(summary).toMatchObject({ kept: 3000, marked: receipts.length, removed: 1 });
});

test('arrays are joined, also behind a malformed first element', async ({ box }) => {
  box.write({ 'a.json': `[{"id":"007","text":"${A}"}]`, 'b.json': `[7, {"id":2,"text":"${A}"}]` });
  const { stdout, stderr } = await box.run('dedup a.json b.json --input-format json --mark --on-error skip -o -');
  expect(stdout).toBe(within(`[{"id":"007","text":"${A}"${NULLS}}, {"id":2,"text":"${A}"${OF_007}}]`));
  expect(stderr).toContain('kept 2 records, marked 1 near-duplicate, and left out 1 malformed record');
});

test('partition columns stay in the folders, or go into one file with the marks', async ({ box }) => {
  for (const [id, lang] of ['de', 'en'].entries()) {
    mkdirSync(box.path(`in/lang=${lang}`), { recursive: true });
    box.write({ [`in/lang=${lang}/a.csv`]: `id,text\n@${id},${A}\n` });
  }
  const { stdout, stderr } = await box.run('dedup in --mark -o -');
  expect(stdout).toBe(`lang,id,text,duplicate_of,similarity\nde,@0,${A},,\nen,@1,${A},'@0,1.000000\n`);
  expect(stderr).toContain("1 cell got a leading '");
  await box.run('dedup in --mark -o out/');
  expect(box.read('out/lang=en/a.csv')).toBe(`id,text,duplicate_of,similarity\n@1,${A},'@0,1.000000\n`);
  expect((await box.run('dedup in --mark --mark-columns lang,x -o other/')).stderr).toContain('a column "lang"');
});

test('records in memory are copied with their marks', async () => {
  const records = [A, B, A].map((text, id) => ({ id, text }));
  const { kept } = await dedup(records, { mark: true, against: [{ id: '007', text: B }] });
  expect(kept.map(({ id, duplicate_of, similarity }) => [id, duplicate_of, similarity])).toEqual([
    [0, null, null],
    [1, '007', 1],
    [2, null, null],
  ]);
  expect(records[1]).toEqual({ id: 1, text: B });
  await expect(dedup(kept, { mark: true })).rejects.toThrow('already has a column "duplicate_of"');
});

test('what cannot be marked safely is refused, and nothing is written', async ({ box }) => {
  const many = (line: (text: string) => string) => times(9000, (i) => line(`text number ${i} of many`)).join('');
  box.write({
    'case.csv': `text, Similarity\n${A},1\n`,
    'late.jsonl': `${many((text) => `{"text":"${text}"}\n`)}{"text":"","\\u0044uplicate_OF":null}\n`,
    'late.xml': `<a>\n${many((text) => `<row Body="${text}"/>\n`)}<row SIMILARITY=""/>\n</a>`,
    'strings.json': JSON.stringify([A, A]),
    'lines.txt': `${A}\n${A}\n`,
    'plain.tsv': `id\ttext\n1\t${A}\n`,
    'other.jsonl': `{"id":"\\u6771\\t\\u4eac","text":"${A}"}\n`,
  });
  writeFileSync(box.path('latin.csv'), `id,text\né,${A}\n`, 'latin1');
  mkdirSync(box.path('notes'));
  box.write({ 'notes/a.txt': A, 'notes/b.txt': A });
  const before = box.list();
  for (const [call, status, message] of [
    ['case.csv -o -', 2, 'already has a column "Similarity"'],
    ['late.jsonl -o -', 2, 'already has a column "duplicate_of"'],
    ['late.xml -o out/', 2, 'already has a column "similarity"'],
    ['lines.txt -o out', 2, 'cannot add columns to lines.txt'],
    ['notes -o out/', 2, 'files that are one record each'],
    ['strings.json -o out', 1, 'no object'],
    ['plain.tsv --quoting none --against other.jsonl -o out', 1, 'has no quoting'],
    ['latin.csv --encoding latin1 --against other.jsonl -o out', 1, 'cannot be written'],
    ['plain.tsv --mark-columns a,A -o out', 2, 'two different names'],
  ] as const) {
    const result = await box.run(`dedup --mark ${call}`);
    expect(result).toMatchObject({ status, stdout: '', stderr: expect.stringContaining(message) });
  }
  expect(box.list()).toEqual(before);
});
