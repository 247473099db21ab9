import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { Zstd } from '@hpcc-js/wasm-zstd';
import { describe, expect, test } from 'vitest';
import { dedup, pairs } from '../../src/index.js';
import { chunksOf } from '../../src/runtime/bytes.js';
import type { Opening } from '../../src/formats/format.js';
import { Scratch } from '../../src/runtime/scratch.js';
import { unpack } from '../../src/files/unpack.js';
import { Monitor, type Hooks } from '../../src/runtime/monitor.js';
import { compressedFor } from '../../src/files/compress.js';
import { temporaryFolder } from '../support/folder.js';
import { Random, times } from '../support/random.js';
import { packed, streamedZip } from './packing.js';

const folder = temporaryFolder();
const random = new Random(4);
const CSV = `id,text\n${times(40, (i) => `${i},${random.words(8).join(' ')}\n`).join('')}`;
const zstd = await Zstd.load();
const inZstd = (text: string) => Buffer.from(zstd.compress(Buffer.from(text)));

/** The name in messages, the inner name and the content of all that a file holds. */
async function opened(name: string, memory: Uint8Array, options: Hooks & { member?: string; found?: boolean } = {}) {
  const scratch = new Scratch(undefined);
  const settings = { maxRecordSize: 1 << 20, member: options.member };
  const opening = { settings, scratch, monitor: new Monitor(options) } as Opening;
  try {
    const all = await unpack({ name, size: memory.length, memory }, opening, options.found ?? false);
    return all.map(({ bytes, name }) => [bytes.name, name, Buffer.concat([...chunksOf(bytes)]).toString('latin1')]);
  } finally {
    scratch.close();
  }
}

const by7Zip =
  (...switches: string[]) =>
  (text: string) =>
    packed({ 'a.csv': text }, ...switches);
const CODECS = {
  'a.csv.gz': (text: string) => gzipSync(text),
  'a.csv.zst': inZstd,
  'a.csv.bz2': by7Zip('-tbzip2'),
  'a.csv.xz': by7Zip('-txz'),
};
const ARCHIVES = {
  'streamed.zip': (text: string) => streamedZip({ 'a.csv': text }),
  'stored.zip': by7Zip('-tzip', '-mm=Copy'),
  'deflate64.zip': by7Zip('-tzip', '-mm=Deflate64'),
  'lzma.7z': by7Zip('-t7z', '-m0=LZMA'),
  'lzma2.7z': by7Zip('-t7z', '-m0=LZMA2'),
  'bzip2.7z': by7Zip('-t7z', '-m0=BZip2'),
  'a.tar.gz': async (text: string) => gzipSync(await by7Zip('-ttar')(text)),
};

describe.each(Object.entries({ ...CODECS, ...ARCHIVES }))('%s', (name, pack) => {
  test('gives its content', async () => {
    expect(await opened(name, await pack(CSV))).toEqual([[name, 'a.csv', CSV]]);
  });

  test('is an error wherever it is cut', async () => {
    const whole = await pack(CSV);
    const cuts = [...times(11, (i) => i), ...times(8, () => random.below(whole.length))];
    for (const cut of [...cuts, ...[1, 2, 4, 8, 22].map((lost) => whole.length - lost)])
      await expect(opened(name, whole.subarray(0, cut)), `cut at ${cut}`).rejects.toThrow(`${name} is cut short`);
  });

  // Our Zstandard frames carry no checksum.
  test.skipIf(name.endsWith('.zst'))('is an error with a changed byte', async () => {
    const whole = await pack(CSV);
    whole[whole.length >> 1] ^= 0x10;
    await expect(opened(name, whole)).rejects.toThrow('damaged');
  });
});

describe.each(Object.entries(CODECS))('joined streams in %s', (name, pack) => {
  test('are all read, and a cut in the second is an error', async () => {
    const [first, second] = [await pack(CSV), await pack('last,row\n')];
    expect((await opened(name, Buffer.concat([first, second])))[0][2]).toBe(`${CSV}last,row\n`);
    for (const cut of [1, 2, 3, 4, 9, second.length - 1])
      await expect(opened(name, Buffer.concat([first, second.subarray(0, cut)])), `${cut}`).rejects.toThrow(
        'cut short',
      );
  });
});

test('zeros may follow gzip, but may hide nothing', async () => {
  const padded = Buffer.concat([gzipSync(CSV), Buffer.alloc(3 << 20)]);
  expect((await opened('a', padded))[0][2]).toBe(CSV);
  await expect(opened('a', Buffer.concat([padded, gzipSync(CSV)]))).rejects.toThrow('damaged');
});

test('skippable Zstandard frames are skipped', async () => {
  const skippable = Buffer.from('5e2a4d18020000006869', 'hex');
  expect((await opened('a', Buffer.concat([skippable, inZstd(CSV), skippable])))[0][2]).toBe(CSV);
});

test('a Zstandard window may have 2 GB, as with --long=31, and no more', async () => {
  expect((await opened('a', Buffer.from('28b52ffd00a80900000a', 'hex')))[0][2]).toBe('\n');
  await expect(opened('a', Buffer.from('28b52ffd00b00900000a', 'hex'))).rejects.toThrow('asks for a window');
});

test('a tar that ends between its members is an error', async () => {
  const whole = await packed({ 'a.csv': 'a\n', 'b.csv': 'b\n' }, '-ttar');
  await expect(opened('a.tar', whole.subarray(0, 1024))).rejects.toThrow('cut short');
});

describe.each(['zip', '7z', 'tar'])('members of %s', async (type) => {
  const files = { 'd/p1.csv': '1\n', 'd/p2.csv.gz': gzipSync('2\n'), 'e/p1.csv': '3\n', 'e/né [1].csv': '4\n' };
  const archive = await packed({ ...files, '__MACOSX/d/p3.csv': 'x' }, `-t${type}`);

  test.each([
    ['e/p1.csv', [['x', 'e/p1.csv', '3\n']]],
    ['e/né [1].csv', [['x', 'e/né [1].csv', '4\n']]],
    ['p2.csv.gz', [['x', 'd/p2.csv', '2\n']]],
    [
      'p*',
      [
        ['x/d/p1.csv', 'd/p1.csv', '1\n'],
        ['x/d/p2.csv.gz', 'd/p2.csv', '2\n'],
        ['x/e/p1.csv', 'e/p1.csv', '3\n'],
      ],
    ],
  ])('--member %s', async (member, expected) => {
    expect(await opened('x', archive, { member })).toEqual(expected);
  });

  test.each([
    [undefined, 'x holds 4 files: d/p1.csv, d/p2.csv.gz, e/né [1].csv and e/p1.csv.'],
    ['p1.csv', 'fits several files in x: d/p1.csv and e/p1.csv.'],
    ['q', 'x has no member "q". It holds 4 files'],
  ])('--member %s is refused', async (member, message) => {
    await expect(opened('x', archive, { member })).rejects.toThrow(message);
  });
});

test('a dump gives its posts', async () => {
  const dump = await packed({ 'Badges.xml': 'b', 'Posts.xml': 'p', 'Users.xml': 'u' }, '-t7z');
  expect(await opened('x', dump)).toEqual([['x', 'Posts.xml', 'p']]);
});

test.each(['-tzip', '-t7z', '-t7z -mhe'])('an encrypted archive is refused (%s)', async (switches) => {
  const archive = await packed({ 'a.csv': CSV }, ...switches.split(' '), '-psecret');
  await expect(opened('x', archive)).rejects.toThrow('x is encrypted');
});

test('RAR, a fourth layer and --member without an archive are refused', async () => {
  await expect(opened('x', Buffer.from('Rar!\x1a\x07\x00'))).rejects.toThrow('RAR');
  const three = gzipSync(gzipSync(gzipSync(CSV)));
  expect((await opened('x', three))[0][2]).toBe(CSV);
  await expect(opened('x', gzipSync(three))).rejects.toThrow('more than 3 layers');
  const results = pairs(folder.write('plain.csv', CSV), { member: 'a' });
  await expect(results[Symbol.asyncIterator]().next()).rejects.toThrow('there is none in');
});

test.each([
  ['book', 'xl/workbook.xml', false],
  ['a.docx', '[Content_Types].xml', false],
  ['a.whl', 'a.py', true],
])('the zip %s stays as it is', async (name, member, found) => {
  const zip = streamedZip({ [member]: 'x' });
  expect(await opened(name, zip, { found })).toEqual([[name, name, zip.toString('latin1')]]);
});

test.each([gzipSync, inZstd, ARCHIVES['streamed.zip']])('an endless record is refused early (%#)', async (pack) => {
  let loaded = 0;
  const file = pack('a'.repeat(12 << 20));
  await expect(opened('x', file, { onProgress: ({ done }) => (loaded = done) })).rejects.toThrow('no record ends');
  expect(loaded).toBeLessThanOrEqual(2 << 20);
  expect(await opened('x', pack(`PAR1${'a'.repeat(4 << 20)}`))).toHaveLength(1);
});

test.each([gzipSync, inZstd])('unpacking can be stopped (%#)', async (pack) => {
  const stop = new AbortController();
  const hooks = { signal: stop.signal, onProgress: () => stop.abort(new Error('enough')) };
  await expect(opened('x', pack('a\n'.repeat(6 << 20)), hooks)).rejects.toThrow('enough');
});

describe('output', () => {
  test.each([
    ['a.gz', 0],
    ['a.zst', 0],
    ['a.gz', 3000],
    ['a.zst', 3000],
  ])('%s of %i chunks reads back', async (name, count) => {
    const written: Buffer[] = [];
    for await (const chunk of compressedFor(
      name,
      times(count, () => CSV),
    ))
      written.push(Buffer.from(chunk));
    const [[, inner, content]] = await opened(name, Buffer.concat(written));
    expect([inner, content === CSV.repeat(count)]).toEqual(['a', true]);
  });

  test.each([
    ['gzip', '1f8b'],
    ['ZSTD', '28b5'],
  ])('.%s is honoured for every output, and read back', async (ending, signature) => {
    const [output, removed, stats] = ['k.csv', 'r.jsonl', 's.json'].map((name) => folder.path(`${name}.${ending}`));
    await dedup(folder.write('twins.csv', 'id,text\na,one\nb,one\nc,two\n'), { output, removed, stats });
    for (const path of [output, removed, stats]) expect(readFileSync(path).toString('hex', 0, 2)).toBe(signature);
    expect((await dedup(output)).summary.records).toBe(2);
    expect((await dedup(removed, { text: 'kept_id' })).summary.inputs[0].format).toBe('jsonl');
  });

  test.each(['bz2', 'zip', '7z', 'xz', 'tar.gz', 'tar.zstd', 'br', 'lz4', 'snappy', 'lzma', 'Z', 'txz'])(
    '.%s is refused',
    async (ending) => {
      const output = folder.path(`out.${ending}`);
      await expect(dedup(folder.write('in.csv', CSV), { output })).rejects.toThrow(`writes no .${ending} files`);
      expect(existsSync(output)).toBe(false);
    },
  );

  test('a folder gets gzip again, and the rest plain with a warning', async () => {
    mkdirSync(folder.path('mixed'));
    folder.write('mixed/a.csv.gz', gzipSync(CSV));
    folder.write('mixed/b.csv.bz2', await CODECS['a.csv.bz2'](`${CSV}x,new\n`));
    const { summary } = await dedup(folder.path('mixed'), { output: folder.path('kept/') });
    expect(gunzipSync(readFileSync(folder.path('kept/a.csv.gz'))).toString()).toBe(CSV);
    expect(readFileSync(folder.path('kept/b.csv'), 'utf8')).toBe('id,text\nx,new\n');
    expect(summary.warnings).toContainEqual(expect.stringContaining('b.csv will not be compressed'));
  });

  test('members that are documents have their own ids and files, all inside the folder', async () => {
    const zip = folder.write('notes.zip', streamedZip({ 'a.txt': 'one', 'b.txt': 'one', '../c.txt': 'two' }));
    const removed = folder.path('removed.csv');
    await dedup(zip, { member: '*.txt', output: folder.path('notes/'), removed });
    expect(readdirSync(folder.path('notes'))).toEqual(['a.txt', 'c.txt']);
    expect(readFileSync(folder.path('notes/c.txt'), 'utf8')).toBe('two');
    expect(readFileSync(removed, 'utf8')).toMatch(/notes.zip\/b.txt,.*notes.zip\/a.txt/);
  });
});
