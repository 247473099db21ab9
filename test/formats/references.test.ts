// RIS and BibTeX as their exporters write them, on both engines.

import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { dedup, pairs, type DedupOptions } from '../../src/index.js';
import { onSpark, STAND_IN, start } from '../engines/spark/engines.js';
import { temporaryFolder } from '../support/folder.js';

const folder = temporaryFolder();

const BEES = ['Hedgerows near Zürich', 'We counted bees on forty farms and found more by uncut hedges.'];
const PEAT = ['Peat depth and carbon loss', 'Cores from twelve bogs show that shallow peat loses carbon fastest.'];
const WORKS = [BEES, PEAT, BEES];
const wrapped = (text: string, indent: string) => text.replace(/(.{20}) /g, `$1\n${indent}`);

type Export = [head: string, write: (work: string[], n: number) => string];
const EXPORTS: Record<string, Export> = {
  'zotero.ris': ['', ([t, a]) => `TY  - JOUR\nTI  - ${t}\nAU  - Doe, A.\nAB  - ${a}\nER  - \n\n`],
  'endnote.txt': [
    '\ufeff',
    ([t, a], n) => `TY  - JOUR\nAB  - ${wrapped(a, '')}\nKW  - a\nb\nTI  - ${t}\nID  - ${n}\nER  - \n\n`,
  ],
  'wos.ris': ['\ufeff', ([t, a]) => `TY  - JOUR\nTI  - ${wrapped(t, '   ')}\nAB  - ${wrapped(a, '   ')}\nER  -\n\n`],
  'ovid.txt': [
    '',
    ([t, a], n) =>
      `${n}. \nTY  - JOUR\nT1  - ${t}\nN2  - ${a}\nER  - \n\nLink to the Ovid Full Text or citation: x${n}\n\n`,
  ],
  publisher: ['Provider: A Press\nContent: text/plain\n\n', ([t, a]) => `TY - JOUR\nT1 - ${t}\nAB - ${a}\nER -\n`],
  'jabref.bib': [
    '% Encoding: UTF-8\n@preamble{"\\def\\x{y}"}\n@String{j = {A Journal}}\n@comment{@book{old, title={x}}}\n\n',
    ([t, a], n) =>
      `@Article{${n},\n  title = {{${t}}},\n  journal = j # " B",\n  abstract = "${wrapped(a, '  ')}",\n}\n\n`,
  ],
  'scopus.txt': [
    'Scopus\nEXPORT DATE: 1 May\n\n',
    ([t, a], n) => `@ARTICLE{${n},\n\ttitle = {${t}},\n\tfunding_text 1={x},\n\tabstract = {${a}}\n}\n\n`,
  ],
};
const exported = ([head, write]: Export, works: string[][]) =>
  head + works.map((work, i) => write(work, i + 1)).join('');

const SAVINGS: Record<string, (text: string) => Buffer> = {
  LF: (text) => Buffer.from(text),
  CRLF: (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
  CR: (text) => Buffer.from(text.replaceAll('\n', '\r')),
  'UTF-16': (text) => Buffer.from(text.replace(/^\ufeff?/, '\ufeff'), 'utf16le'),
  'Windows-1252': (text) => iconv.encode(text.replace('\ufeff', ''), 'windows-1252'),
};

let runs = 0;
async function deduplicated(files: Record<string, string | Buffer>, options: DedupOptions = {}) {
  const paths = Object.entries(files).map(([name, content]) => folder.write(`${runs}-${name}`, content));
  const output = folder.path(`kept${runs++}`);
  const { removed, summary } = await dedup(paths, { output, threads: 1, ...options });
  const kept = readFileSync(output);
  return { ...summary, kept, text: kept.toString(), removed: removed.map(({ id, keptId }) => [id, keptId]) };
}

describe.for(Object.entries(EXPORTS))('%s', ([name, style]) => {
  test.for(Object.entries(SAVINGS))('is copied without its duplicate, in %s', async ([, save]) => {
    const { kept, removed, inputs } = await deduplicated({ [name]: save(exported(style, WORKS)) });
    expect(kept).toEqual(save(exported(style, [BEES, PEAT])));
    expect(removed).toEqual([['3', '1']]);
    expect(inputs[0].text.map(({ column }) => column)).toEqual(['title', 'abstract']);
  });
});

test('all exports give one text and the same columns', async () => {
  const paths = Object.entries(EXPORTS).map(([name, style]) => folder.write(`all-${name}`, exported(style, [BEES])));
  const named = paths.filter((path) => path.includes('.'));
  const found = await pairs(named, { threshold: 1, show: 'title' }).toArray();
  expect(found.map((pair) => Object.values(pair).at(-1))).toEqual(Array(15).fill(BEES[0]));
});

const entry = (key: string, title: string, more = '') => `@book{${key},\n  title = {${title}}${more}\n}\n`;

test('files go into one, with their abbreviations and one byte-order mark', async () => {
  const [strings, a, b] = ['@string{t = {Salt marsh birds}}', entry('a', 'One two').trim(), entry('c', 'Three')];
  const { text } = await deduplicated({ 's.bib': strings, 'a.bib': a, 'b.bib': `\ufeff${entry('b', 'One two')}${b}` });
  expect(text).toBe(`${strings}\n${a}\n${b}`);
});

test('a code page is found however late it shows', async () => {
  const filler = `% ${'x'.repeat(70_000)}\n`;
  const first = filler + entry('a', 'Gr{\\"o}{\\ss}e der B\\"aume');
  const { kept } = await deduplicated({ 'a.bib': Buffer.from(first + entry('b', 'Größe der Bäume'), 'latin1') });
  expect(kept.toString()).toBe(first);
});

test('a cut that cannot be found again in a code page is refused', async () => {
  const content = Buffer.from('@book{a,title={x}} % Größe\n', 'latin1');
  await expect(deduplicated({ 'a.bib': content }, { encoding: 'latin1' })).rejects.toThrow(/line 1: an entry shares/);
});

test('an entry that another points to stays', async () => {
  const content =
    entry('a', 'Salt marsh birds') + entry('c', 'Terns', ',crossref={B}') + entry('b', 'Salt marsh birds');
  const { text, notes } = await deduplicated({ 'a.bib': content });
  expect([text, notes]).toEqual([content, [expect.stringMatching(/1 entry stays uncompared.*"b"/)]]);
  expect(await pairs(folder.write('parent.bib', content)).toArray()).toHaveLength(1);
  const apart = await deduplicated({ 'a.bib': entry('c', 'Terns', ',crossref={b}'), 'b.bib': entry('b', 'Birds') });
  expect(apart.warnings).toEqual([expect.stringMatching(/another file point to "b"/)]);
});

test('different works of one title get a warning, whose remedy keeps them', async () => {
  const work = (doi: string) => `TY  - JOUR\nTI  - Editorial\nAB  - [No abstract available]\nDO  - ${doi}\nER  - \n`;
  const files = { 'a.ris': work('10.1/a') + work('10.1/b') + work('10.1/A') };
  expect((await deduplicated(files)).warnings).toEqual([
    expect.stringMatching(/^1 reference has no abstract.*"Editorial".*--text title,abstract,doi --threshold 1/),
  ]);
  const { removed, warnings } = await deduplicated(files, { text: 'title,abstract,doi', threshold: 1 });
  expect([removed, warnings]).toEqual([[['3', '1']], []]);
});

test.for([
  ['a.bib', entry('a', 'One'), entry('b', 'Two {open'), entry('c', 'Three'), /line 4: the entry .* never closes/],
  ['a.ris', 'TY  - JOUR\nER  - \n', 'TY  - JOUR\nTI  - Cut\n', 'TY  - BOOK\nER  - \n', /line 3: .* no ER line/],
] as const)(
  'a malformed reference in %s is named, and can be left out',
  async ([name, before, bad, after, message]) => {
    const files = { [name]: before + bad + after };
    await expect(deduplicated(files)).rejects.toThrow(message);
    const { text, skipped, warnings } = await deduplicated(files, { onError: 'skip' });
    expect([text, skipped.malformed, warnings]).toEqual([before + after, 1, [expect.stringMatching(message)]]);
  },
);

test('MEDLINE under the ending of RIS is refused', async () => {
  await expect(deduplicated({ 'a.ris': 'PMID- 1\nTI  - x\n' }, { onError: 'skip' })).rejects.toThrow(/MEDLINE/);
});

test.concurrent.for(['endnote.txt', 'jabref.bib'])('%s on Spark', async (name, { expect }) => {
  const path = folder.write(`spark-${name}.gz`, gzipSync(exported(EXPORTS[name], WORKS)));
  const call = ['dedup', path, '-o', 'kept', '--removed', 'removed.csv'];
  const [local, spark] = await Promise.all([start(folder, call).seen, start(folder, onSpark(call, 2), STAND_IN).seen]);
  expect(spark).toEqual(local);
  expect(spark.files.kept).toBe(Buffer.from(exported(EXPORTS[name], [BEES, PEAT])).toString('latin1'));
});
