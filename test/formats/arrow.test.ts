import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { InputError } from '../../src/errors.js';
import { keptArrow } from '../../src/formats/arrow/keep.js';
import { linesOf } from '../../src/formats/arrow/lines.js';
import { decodeLz4, encodeLz4 } from '../../src/formats/arrow/lz4.js';
import { readIpc } from '../../src/formats/arrow/messages.js';
import { savedDatasets } from '../../src/formats/arrow/saved-datasets.js';
import type { AddedColumn } from '../../src/formats/format.js';
import { onSpark, STAND_IN, start } from '../engines/spark/engines.js';
import { temporaryFolder } from '../support/folder.js';
import { forAll, joined } from '../support/property.js';
import { hasWriters, python } from '../support/python.js';

const folder = temporaryFolder();
const TOOLS = fileURLToPath(new URL('arrow.py', import.meta.url));
const tools = (...given: unknown[]) =>
  python(
    folder.path(''),
    `import runpy; sys.argv += ${JSON.stringify(given.map((each) => JSON.stringify(each)))}; runpy.run_path(${JSON.stringify(TOOLS)})`,
  );
const run = (call: string | string[]) => start(folder, call, STAND_IN);
const fileOf = (name: string) => readFileSync(folder.path(name));

function open(memory: Buffer, warn: (message: string) => void = () => {}) {
  const bytes = { name: 'in.arrow', size: memory.length, memory };
  return { bytes, detail: readIpc(bytes, { warn }) };
}

function rowsOf(memory: Buffer): string[] {
  const { bytes, detail } = open(memory);
  const chunks = Array.from(linesOf(bytes, detail, { has: () => true, rows: Infinity, limit: Infinity }));
  return Buffer.concat(chunks.map(([chunk]) => chunk))
    .toString()
    .split('\n')
    .slice(0, -1);
}

async function keep(memories: Buffer[], isKept: (index: number) => boolean, added?: AddedColumn[]): Promise<Buffer> {
  const files = memories.map((memory) => open(memory)).map(({ bytes, detail }) => ({ stored: { bytes }, detail }));
  const excerpts = files.map((file) => ({ file, count: 7, isKept, added }));
  const chunks: Uint8Array[] = [];
  for await (const chunk of keptArrow(excerpts as never, files[0] as never)) chunks.push(chunk);
  return Buffer.concat(chunks);
}

test('LZ4 gives back what it was given', () =>
  forAll(
    300,
    joined(
      fc.oneof(
        fc.string(),
        fc.nat(600).map((n) => 'ab'.repeat(n)),
      ),
      12,
    ),
    async (text) => {
      const bytes = Buffer.from(text);
      expect(decodeLz4(encodeLz4(bytes), bytes.length).toString()).toBe(text);
    },
  ));

describe.runIf(hasWriters)('Arrow from the real tools', { timeout: 180_000 }, () => {
  const TYPED = ['plain.arrow', 'lz4.ipc', 'zstd.arrows'];
  beforeAll(() => tools(), 180_000);

  test('dedup writes what they read as the input less the removed rows, on both engines', async () => {
    expect(readdirSync(folder.path('dataset')).join()).toMatch(/cache-/);
    const files = [...TYPED, 'nameless', 'deltas.arrows', 'pandas.feather', 'polars.arrow', 'polars.arrows'];
    const calls = [
      ...[...files, 'captions.arrow', 'chats.arrow', 'parted-lz4'].map((name) => [name, `dedup ../${name} -o out`]),
      ['dataset', 'dedup ../dataset -o out/'],
      ['leaked', 'dedup ../leaked -o out/'],
      ['parted-zstd', 'dedup ../parted-zstd -o out/'],
      ['parted-zstd', onSpark('dedup ../parted-zstd -o out/', 2).join(' ')],
      ['dict', 'dedup ../dict -o out/'],
      ['dict', onSpark('dedup ../dict -o out/', 2).join(' ')],
      ['lz4.ipc', onSpark('dedup ../lz4.ipc -o out', 2).join(' ')],
    ];
    const written: string[][] = [];
    for (const [name, call] of calls) {
      const { cwd, seen } = run(call);
      expect(await seen, call).toMatchObject({ status: 0, stderr: '', summary: { records: 7, kept: 5 } });
      written.push([name, `${cwd}/out`]);
    }
    expect(tools(written)).toEqual(calls.map(([name]) => name));
    const [, pandas] = written.find(([name]) => name === 'pandas.feather')!;
    expect(statSync(pandas).size).toBeLessThan(100_000);
    const [local, spark] = written.filter(([name]) => name === 'dict').map(([, out]) => `${out}/train/state.json`);
    expect(readFileSync(spark, 'utf8')).toBe(readFileSync(local, 'utf8'));
  });

  test.each(['dataset.zip --member **', 'dataset/*.arrow', 'cache'])(
    'of %s only the shards are read',
    async (input) => {
      expect(await run(`dedup ../${input} -o out`).seen).toMatchObject({
        stderr: '',
        summary: { records: 7, kept: 5 },
      });
    },
  );

  test('a saved dataset lists the columns that were added to it', async () => {
    const target = 'data-00000-of-00001.arrow';
    const added: AddedColumn[] = [{ name: 'n', type: 'int32', value: '3' }];
    const shard = await keep([fileOf(`dataset/${target}`)], () => true, added);
    mkdirSync(folder.path('widened'));
    const source = folder.path(`dataset/${target}`);
    const copy = { format: 'arrow', source, target, size: shard.length, records: 7, digest: '', added };
    for (const [name, content] of [[target, shard] as const, ...savedDatasets.describe([copy])])
      folder.write(`widened/${name}`, content);
    expect(tools([['widened', 'widened']])).toEqual(['widened']);
  });

  test('values keep every digit, and nest as JSON', () => {
    const [first, , , fourth] = rowsOf(fileOf('lz4.ipc'));
    expect(first).toMatch(/^\{"id":18446744073709551615,.*"price":-12.30,/);
    expect(JSON.parse(first)).toMatchObject({
      flag: true,
      single: 1.1,
      day: '2024-02-29',
      clock: '13:05:00',
      when: '2024-02-29T13:05:00.000000001Z',
      span: [1, 2, 0],
      key: '00000000-0000-0000-0000-000000000000',
      level: 'senior',
      boxed: [1],
      messages: [{ role: 'system' }, { role: 'user' }],
      meta: { title: 't0', n: 0 },
      pairs: { 0: 'v' },
      point: [0, 0.5],
      views: [7],
      runs: 'x',
      dense: 0,
    });
    expect(JSON.parse(fourth)).toMatchObject({ large: null, level: null, meta: null, runs: null, dense: 'q' });
  });

  test('any choice of rows is kept as it was, also from two files', () =>
    forAll(40, fc.tuple(fc.constantFrom(...TYPED, 'deltas.arrows'), fc.noBias(fc.nat(127))), async ([name, bits]) => {
      const isKept = (index: number) => ((bits >> index) & 1) === 1;
      const rows = rowsOf(fileOf(name)).filter((_, index) => isKept(index));
      expect(rowsOf(await keep([fileOf(name), fileOf(name)], isKept))).toEqual([...rows, ...rows]);
    }));

  test('a file with a wrong byte is read or refused, and nothing crashes', () =>
    forAll(300, fc.noBias(fc.tuple(fc.constantFrom(...TYPED), fc.nat(), fc.nat(255))), async ([name, at, byte]) => {
      const file = fileOf(name);
      file[at % file.length] = byte;
      try {
        expect(rowsOf(file).length).toBeLessThanOrEqual(7);
        await keep([file], (index) => index !== 1);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }));

  test('a file that is cut short never passes in silence', () => {
    const fail = (message: string) => expect.fail(message);
    for (const file of TYPED.map(fileOf)) {
      for (let end = file.length - 8; end >= 0; end -= 404)
        expect(() => open(file.subarray(0, end), fail)).toThrow(/in.arrow .*cut short/);
    }
  });

  test('what cannot be kept or found is said', async () => {
    expect((await run('dedup ../range.feather -o out').seen).stderr).toMatch(/pandas index that is stored as a range/);
    expect((await run('dedup ../notes.arrow -o out').seen).stderr).toMatch(/2 differ from the kept one in .notes/);
    cpSync(folder.path('dict'), folder.path('broken'), { recursive: true });
    rmSync(folder.path('broken/train/data-00001-of-00005.arrow'));
    expect((await run('pairs ../broken').seen).stderr).toMatch(/data-00001-of-00005.arrow is part of .* is missing/);
  });
});
