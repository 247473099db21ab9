// What a folder or an archive holds beside its records: bookkeeping, tables' logs, links, and data that is not read.

import { execFileSync } from 'node:child_process';
import { linkSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, test } from 'vitest';
import { describe as inWords } from '../../src/cli/summary.js';
import { dedup } from '../../src/index.js';
import { onSpark, STAND_IN, start } from '../engines/spark/engines.js';
import { temporaryFolder } from '../support/folder.js';
import { packed, streamedZip } from './packing.js';

const folder = temporaryFolder();
const TEXT = 'the same few words';
const CSV = `id,text\na,${TEXT}\n`;
let count = 0;

function tree(files: Record<string, string | Buffer>): string {
  const root = `tree${count++}`;
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(folder.path(`${root}/${name}`)), { recursive: true });
    folder.write(`${root}/${name}`, content);
  }
  return folder.path(root);
}

async function sifted(input: string | string[], options = {}) {
  const removed = folder.path(`removed${count++}.csv`);
  const { summary } = await dedup(input, { removed, ...options });
  return { ...summary, receipts: readFileSync(removed, 'utf8').split('\n').slice(1, -1) };
}

describe('names that start with _', () => {
  test('are read among documents', async () => {
    const root = tree({ 'a.md': TEXT, '_index.md': TEXT, '_posts/b.md': TEXT, 'data.csv': CSV });
    expect(await sifted(root)).toMatchObject({ records: 4, warnings: [] });
  });

  test('are passed over among data, with a warning unless they are bookkeeping', async () => {
    const files = {
      'a.csv': CSV,
      '_k=1/b.csv': `id,text\nb,${TEXT}\n`,
      _metadata: 'PAR1',
      _committed_12: '{}',
      '_temporary/0/a.csv': CSV,
    };
    expect(await sifted(tree(files))).toMatchObject({ records: 2, warnings: [] });
    const warnings = [expect.stringContaining('left out _index.md and _old/a.csv')];
    const more = { ...files, '_index.md': TEXT, '_old/a.csv': CSV };
    const zip = folder.write('marked.zip', streamedZip(more));
    for (const summary of [await sifted(tree(more)), await sifted(zip, { member: '**' })])
      expect(summary).toMatchObject({ records: 2, unreadFiles: 2, warnings });
  });
});

describe.each([
  ['a Delta table', '_delta_log/00000000000000000000.json'],
  ['an Iceberg table', 'metadata/00001-0b7e3a52-6c1d-4f0a-9d3e-5a8c2b7f1e44.metadata.json'],
  ['a Hudi table', '.hoodie/hoodie.properties'],
])('%s is refused', (title, log) => {
  const files = { [`t/${log}`]: '{}', 't/data/k=1/a.parquet': 'PAR1', 't/data/k=1/b.parquet': 'PAR1' };
  const refusal = new RegExp(`/t is ${title}.*\n.*its current rows`);

  test.each(['', 't', 't/data', '**/*.parquet', 't/data/k=1/*'])('as /%s', async (path) => {
    await expect(sifted(`${tree(files)}/${path}`)).rejects.toThrow(refusal);
  });

  test("through a shell's glob, and in an archive", async () => {
    const root = tree(files);
    await expect(sifted(['a', 'b'].map((name) => `${root}/t/data/k=1/${name}.parquet`))).rejects.toThrow(refusal);
    const zip = folder.write('table.zip', streamedZip(files));
    for (const member of [undefined, '*.parquet']) await expect(sifted(zip, { member })).rejects.toThrow(refusal);
  });

  test('as a URI', async () => {
    const { stderr } = await start(folder, onSpark(['pairs', `file://${tree(files)}/t/data`], 1), STAND_IN).seen;
    expect(stderr).toMatch(refusal);
  });
});

describe('members of an archive', () => {
  test.each(['zip', '7z', 'tar'])('are not taken from a %s if hidden, unless they are named', async (type) => {
    const files = { 'd/.checkpoints/train-1.csv': CSV, 'd/train.csv': CSV };
    const path = folder.write(`hidden.${type}`, await packed(files, `-t${type}`));
    for (const member of [undefined, '*.csv'])
      expect(await sifted(path, { member })).toMatchObject({
        records: 1,
        notes: expect.arrayContaining([expect.stringContaining('1 hidden')]),
      });
    expect(await sifted(path, { member: 'd/.checkpoints/*' })).toMatchObject({ records: 1 });
  });

  test('come in order of path, and links stand for their files or are counted', async () => {
    const root = tree({ 'z.txt': TEXT, 'in/y.txt': 'other words' });
    linkSync(`${root}/z.txt`, `${root}/a.txt`);
    symlinkSync('../z.txt', `${root}/in/b.txt`);
    symlinkSync('../gone.txt', `${root}/c.txt`);
    const path = folder.path('links.tar');
    execFileSync('tar', ['cf', path, 'z.txt', 'in', 'c.txt', 'a.txt'], { cwd: root });
    execFileSync('tar', ['rf', path, 'in/y.txt'], { cwd: root });
    expect(await sifted(path, { member: '*.txt' })).toMatchObject({
      records: 4,
      receipts: ['in/b.txt', 'z.txt'].map((name) => `${path}/${name},${path}/a.txt,1.000000`),
      notes: [expect.stringContaining('1 hidden file or link')],
    });
  });

  test("that are a zip's links are not read as the name that they hold", async () => {
    const zip = streamedZip({ 'latest.csv': 'p.csv', 'p.csv': CSV });
    zip.writeUInt16LE(0o120777, zip.indexOf('PK\x01\x02') + 40);
    expect(await sifted(folder.write('link.zip', zip), { member: 'latest.csv' })).toMatchObject({ records: 1 });
  });
});

describe('data that is not read as records', () => {
  const BINARY = Buffer.alloc(99, '\x01\0\x02');

  test.each<[string, string | Buffer, string]>([
    ['b.orc', BINARY, 'left out'],
    ['b.dat', '1\tone\n2\ttwo\n3\tthree\n', 'there seem to be many'],
    ['events', '{"text":"one"}\n{"text":"two"}\n', 'there seem to be many'],
    ['b.json', '{"text":{"0":"one","1":"two","2":"three"}}', 'there seem to be many'],
    ['part-1.txt', 'One line.\nAnother line.\n', '--input-format lines'],
    ['b.txt', 'A line.\n'.repeat(60), '--input-format lines'],
  ])('%s gets a warning, and no all-clear', async (name, content, warning) => {
    const summary = await sifted(tree({ 'a.md': TEXT, [name]: content }));
    expect(summary.warnings).toEqual([expect.stringContaining(warning)]);
    expect(inWords(summary, undefined)).toContain('no near-duplicates among what was read, but 1 file may hold more');
  });

  test('pictures, prose and code get none', async () => {
    const files = {
      'a.png': BINARY,
      'b.txt': 'A title\n\nOne line,\nand another.\n',
      'test_1.py': 'a = 1\nb = 2\nc = 3\n',
    };
    expect(await sifted(tree(files))).toMatchObject({ warnings: [], notes: [] });
  });
});

describe('partition columns in one file', () => {
  async function merged(files: Record<string, string>): Promise<string> {
    const output = folder.path(`merged${count++}`);
    await dedup(tree(files), { output });
    return readFileSync(output, 'utf8');
  }

  test('go before the fields of CSV, below its title', async () => {
    const head = '\ufeffAll our posts\r\nid;text;note\r\n';
    const files = {
      'k=007/a.csv': `${head}a;${TEXT}\r\n\r\nb;${TEXT};\r\nc;other`,
      'k=x%3By/a.csv': `${head}d;more;x\r\n`,
    };
    expect(await merged(files)).toBe(
      `\ufeffAll our posts\r\nk;id;text;note\r\n007;a;${TEXT}\r\n\r\n007;c;other\r\n"x;y";d;more;x\r\n`,
    );
  });

  test('are never guessed to be the text', async () => {
    const files = { 'content=news/a.csv': `title\n${TEXT}\nsome other words\n` };
    expect(await merged(files)).toBe(`content,title\nnews,${TEXT}\nnews,some other words\n`);
  });

  test('stop dedup where they cannot be kept', async () => {
    await expect(merged({ 'k=1/a.json': '[{"text":"a"}]' })).rejects.toThrow(/would lose the partition column "k"/);
  });
});
