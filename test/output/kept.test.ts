import { readFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { dedup, type DedupOptions } from '../../src/index.js';
import { temporaryFolder } from '../support/folder.js';
import { csv, FILLER, read, ROWS, SENTENCES, twice, WRITERS, type Row } from '../support/texts.js';

const folder = temporaryFolder();
const originals = (rows: Row[]) => rows.filter(([id]) => !id.startsWith('b'));
const FORMS = { ...WRITERS, 'in.txt': (rows: Row[]) => rows.map(([, text]) => `${text}\n`).join('') };

async function kept(name: string, files: (string | Buffer)[], options: DedupOptions = {}): Promise<Buffer> {
  const output = folder.path(`out-${name}`);
  const paths = files.map((content, i) => folder.write(`${i}-${name}`, content));
  await dedup(paths, { output, threads: 1, ...(name === 'in.txt' && { inputFormat: 'lines' }), ...options });
  return readFileSync(output);
}

describe.each([
  ['utf-8', '\ufeff', SENTENCES.english],
  ['utf-16le', '\ufeff', ['上 and Ċ hold the byte of a line feed 😀', ...SENTENCES.chinese]],
  ['utf-16be', '', SENTENCES.russian],
  ['utf-32le', '\ufeff', SENTENCES.french],
  ['windows-1252', '', SENTENCES.french],
  ['windows-1251', '', SENTENCES.russian],
  ['shift_jis', '', SENTENCES.japanese],
  ['gbk', '', SENTENCES.chinese],
])('in %s', (encoding, mark, sentences) => {
  test.each(Object.entries(FORMS))('dedup copies %s byte for byte, from one file or two', async (name, write) => {
    const rows = twice(sentences);
    const file = (some: Row[]) => iconv.encode(mark + write(some), encoding);
    expect(await kept(name, [file(rows)])).toEqual(file(originals(rows)));
    expect(await kept(name, [file(rows.slice(0, 3)), file(rows.slice(3))])).toEqual(file(originals(rows)));
  });
});

test('a file that turns out to be Latin-1 stays so', async () => {
  const rows = [...FILLER, ...FILLER, ...FILLER, ...FILLER, ...twice(['déjà vu', 'garçon'])];
  const file = (some: Row[]) => Buffer.from(csv(some), 'latin1');
  expect((await kept('in.csv', [file(rows)])).equals(file([...new Set(originals(rows))]))).toBe(true);
});

test('stray bytes are copied, and files without a last line break do not run together', async () => {
  const files = ['id,text', 'id,text\n1,one', 'id,text\n2,\xc3\xa9\xc3\xa9 \xff'].map((text) =>
    Buffer.from(text, 'latin1'),
  );
  expect((await kept('in.csv', files)).toString('latin1')).toBe('id,text\n1,one\n2,\xc3\xa9\xc3\xa9 \xff');
});

test('an array stays sound when its first element is malformed', async () => {
  const output = await kept('in.json', ['[{"text":oops}, {"text":"a"}, {"text":"a"}]'], { onError: 'skip' });
  expect(JSON.parse(output.toString())).toEqual([{ text: 'a' }]);
});

test.each([
  ['columns', 'text,id\nx,1\n'],
  ['quoting', 'id,text\n1,"a \\"b\\" c"\n'],
  ['encoding', iconv.encode(csv(ROWS), 'utf16')],
])('files that differ in %s need a folder', async (_, other) => {
  await expect(kept('in.csv', [csv(ROWS), other])).rejects.toThrow(/differ in[^]*Pass a folder/);
});

describe.each(Object.entries(WRITERS))('--where in %s', (name, write) => {
  const where = ['id=a0', `TEXT=${ROWS[0][1]}`, 'id=b0', 'id=b1'];

  test('takes any value given for a column, and needs every column to match', async () => {
    const found = await read(folder.write(name, write(ROWS)), { where });
    expect(found).toMatchObject({ rows: ROWS.slice(0, 2), records: 6, skipped: { filtered: 4 } });
    await expect(read(folder.path(name), { where: ['kind=1'] })).rejects.toThrow(/--where: .* no column "kind"/);
  });

  test('dedup keeps what it leaves out', async () => {
    expect((await kept(name, [write(ROWS)], { where })).toString()).toBe(write(ROWS.toSpliced(1, 1)));
  });
});
