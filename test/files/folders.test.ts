import { mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { dedup } from '../../src/index.js';
import { temporaryFolder } from '../support/folder.js';
import { csv, read, ROWS, SENTENCES, WRITERS } from '../support/texts.js';

const folder = temporaryFolder();
const TEXT = 'the same few words';
let trees = 0;

function tree(files: Record<string, string | Buffer>): string {
  const root = folder.path(`tree${trees++}`);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), content);
  }
  return root;
}

function contents(root: string): Record<string, string> {
  const names = readdirSync(root, { recursive: true, encoding: 'utf8' });
  const files = names.filter((name) => statSync(join(root, name)).isFile());
  return Object.fromEntries(files.map((name) => [name, readFileSync(join(root, name), 'utf8')]));
}

const ids = async (input: string) => (await read(input)).rows.map(([id]) => id);

test('each file is a record, in byte order of path', async () => {
  const names = ['B.md', 'a-b', 'a.txt', 'a/z.py', 'b.txt', 'ｚ.txt', '😀.txt'];
  expect(await ids(tree(Object.fromEntries(names.toReversed().map((name) => [name, TEXT]))))).toEqual(names);
});

test('hidden and binary files are left out and counted, and link loops end', async () => {
  const root = tree({ 'a.txt': TEXT, 'in/b.txt': TEXT, '.git/c.txt': TEXT, 'd.png': Buffer.alloc(99, '\x01\0\x02') });
  symlinkSync(root, join(root, 'in/up'));
  symlinkSync(join(root, 'in'), join(root, 'again'));
  symlinkSync('self', join(root, 'self'));
  expect(await ids(root)).toEqual(['a.txt', 'in/b.txt']);
  expect(await read(root)).toMatchObject({ skipped: { binary: 1 }, notes: [expect.stringContaining('2 hidden')] });
});

test('each file has its own encoding, and pages lose their markup', async () => {
  const [text] = SENTENCES.russian;
  const files = { a: text, b: iconv.encode(text, 'cp1251'), c: iconv.encode(text, 'utf16'), 'd.html': `<p>${text}` };
  expect(await ids(tree(files))).toEqual(Object.keys(files));
});

test('data files are shards, beside documents and JSON that holds no records', async () => {
  const root = tree({
    '1.csv': csv(ROWS.slice(0, 3)),
    '2.jsonl': WRITERS['in.jsonl'](ROWS.slice(3)),
    '3.txt': ROWS[5][1],
    'settings.json': '{\n"debug": true\n}',
  });
  expect(await read(root)).toMatchObject({ rows: [...ROWS, ['3.txt', ROWS[5][1]]], records: 8 });
});

test('globs are expanded', async () => {
  const root = tree({ 'a.txt': TEXT, 'b.txt': TEXT, 'c.md': TEXT, 'in/d.txt': TEXT, '.e.txt': TEXT });
  const matched = async (glob: string) => (await ids(`${root}/${glob}`)).join(' ').replaceAll(`${root}/`, '');
  expect(await matched('*.txt')).toBe('a.txt b.txt');
  expect(await matched('**/*.txt')).toBe('a.txt b.txt in/d.txt');
  expect(await matched('[ac].{txt,md}')).toBe('a.txt c.md');
  await expect(matched('*.csv')).rejects.toThrow(/no file matches/);
});

test('dedup into a folder writes a file for each input file, and the documents that it keeps', async () => {
  const kept = { 'a.txt': TEXT, 'in/1.csv': csv([ROWS[0], ROWS[2]]), 'in/2.json': '[]' };
  const root = tree({
    ...kept,
    'b.txt': TEXT,
    'in/1.csv': csv(ROWS.slice(0, 3)),
    'in/2.json': WRITERS['compact.json']([ROWS[3]]),
  });
  await expect(dedup(root, { output: folder.path('one.csv') })).rejects.toThrow(/Pass a folder/);
  await dedup(root, { output: `${root}-out/` });
  expect(contents(`${root}-out`)).toEqual(kept);
});

test('a run that fails leaves the folder as it was', async () => {
  const output = tree({ '1.csv': 'from before' });
  const root = tree({ '1.csv': csv(ROWS), 'in/2.csv': csv(ROWS) });
  const stop = new AbortController();
  const onProgress = ({ stage }: { stage: string }) => void (stage === 'writing' && stop.abort());
  await expect(dedup(root, { output, signal: stop.signal, onProgress })).rejects.toThrow();
  writeFileSync(join(root, 'in/2.csv'), `${csv(ROWS)}x,"open`);
  await expect(dedup(root, { output })).rejects.toThrow(/never closes/);
  expect(readdirSync(output)).toEqual(['1.csv']);
  expect(contents(output)).toEqual({ '1.csv': 'from before' });
});

test('dedup does not write over its input', async () => {
  const root = tree({ '1.csv': csv(ROWS) });
  await expect(dedup(root, { output: root })).rejects.toThrow(/input/);
  expect(contents(root)).toEqual({ '1.csv': csv(ROWS) });
});
