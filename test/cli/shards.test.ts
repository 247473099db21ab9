// Compressed shards and Parquet are scanned as they are unpacked. However that goes, the results are those of plain files.

import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect } from 'vitest';
import { unzstd } from '../../src/files/archives/zstd.js';
import { zstdCompressor } from '../../src/files/compressors.js';
import { temporaryFolder } from '../support/folder.js';
import { Random, times } from '../support/random.js';
import { onLinux, test } from './sandbox.js';

const random = new Random(18);
const folder = temporaryFolder();
const zstd = await zstdCompressor();

// Most records are candidates, so that they cannot all be held at once. One is longer than a split.
const originals = times(3000, () => random.words(150, 20_000));
const records = random
  .shuffled([
    ...originals,
    ...times(5000, () => random.edited(random.pick(originals), random.below(8))),
    ...times(2, () => times(250_000, (i) => `w${i % 50}`)),
  ])
  .map((words, i) => ({ id: `r${i}`, text: words.join(' '), title: words[0] }));
const SHARDS = 5;
const shardOf = (i: number) => records.slice((i * records.length) / SHARDS, ((i + 1) * records.length) / SHARDS);
const linesOf = (some: object[]) => Buffer.from(some.map((record) => `${JSON.stringify(record)}\n`).join(''));
const SIZE = linesOf(records).length;

function parquetOf(some: typeof records): Uint8Array {
  const columnData = (['id', 'text', 'title'] as const).map((name) => ({
    name,
    data: some.map((record) => record[name]),
  }));
  return new Uint8Array(
    parquetWriteBuffer({ columnData, rowGroupSize: 700, codec: 'ZSTD', compressors: { ZSTD: zstd } }),
  );
}

const WRITERS = {
  jsonl: linesOf,
  'jsonl.gz': (some: typeof records) => gzipSync(linesOf(some), { level: 1 }),
  'jsonl.zst': (some: typeof records) => zstd(linesOf(some)),
  parquet: parquetOf,
};
for (const [ending, write] of Object.entries(WRITERS)) {
  mkdirSync(folder.path(ending));
  for (let i = 0; i < SHARDS; i++) folder.write(`${ending}/${i}.${ending}`, write(shardOf(i)));
  folder.write(`all.${ending}`, write(records));
}

/** It keeps a few megabytes of unpacked text at most. */
const TIGHT = '--memory 220M --threads 2';
const INPUTS = ['jsonl.gz', 'jsonl.zst', 'parquet', 'all.jsonl.gz', 'all.jsonl.zst', 'all.parquet'];

test.for([
  ['pairs --show title', INPUTS],
  ['groups --prefer longest --split-size 300K', ['jsonl.zst', 'all.jsonl.gz', 'parquet']],
  ['groups --prefer last --measure cosine -t 0.95', ['all.jsonl.zst']],
  ['buckets --bands 2 --rows 5 --show title', ['jsonl.gz']],
  ['similar --query-id r7000 --show title', ['jsonl.gz', 'all.jsonl.zst', 'parquet']],
  [`pairs --measure coverage -t 0.9 --against ${folder.path('jsonl.zst/3.jsonl.zst')}`, ['jsonl.gz', 'all.jsonl.zst']],
] as const)('"%s" gives the rows of a plain file', { timeout: 120_000 }, async ([call, inputs], { box }) => {
  const [command, ...options] = call.split(' ');
  const rowsOf = async (input: string, more = '') => {
    const { status, stdout, stderr } = await box.run(
      `${command} ${folder.path(input)} ${options.join(' ')} -q ${more}`,
    );
    expect(status, stderr).toBe(0);
    return stdout;
  };
  const expected = await rowsOf('all.jsonl');
  expect(expected.split('\n').length).toBeGreaterThan(10);
  for (const input of inputs)
    for (const more of ['', TIGHT]) expect((await rowsOf(input, more)) === expected, `${input} ${more}`).toBe(true);
});

test.runIf(onLinux).for(['jsonl.gz', 'all.jsonl.zst', 'parquet'])(
  'a job on %s runs where no file may take a third of the unpacked size',
  { timeout: 120_000 },
  async (input, { box }) => {
    const limit = `ulimit -f ${Math.floor(SIZE / 3 / 1024)}`;
    for (const call of ['pairs --show title', 'similar --query-id r7000', 'buckets --bands 2 --rows 5 --show title']) {
      const [command, ...options] = call.split(' ');
      const line = (name: string) =>
        `twinsift ${command} ${folder.path(name)} ${options.join(' ')} ${TIGHT} -q | md5sum`;
      const limited = await box.shell(`${limit}; ${line(input)}`);
      expect(limited.status, limited.stderr).toBe(0);
      expect(limited.stdout).toBe((await box.shell(line('all.jsonl'))).stdout);
    }
  },
);

test.for([
  ['jsonl.gz', gunzipSync],
  ['jsonl.zst', unpackZstd],
] as const)('dedup copies what stays of %s shards', { timeout: 120_000 }, async ([ending, unpack], { box }) => {
  await box.run(`dedup ${folder.path('all.jsonl')} -o plain.jsonl`);
  const { status, stderr } = await box.run(`dedup ${folder.path(ending)} -o kept/ ${TIGHT}`);
  expect(status, stderr).toBe(0);
  const kept = readdirSync(box.path('kept')).map((name) => unpack(readFileSync(box.path(`kept/${name}`))));
  expect(kept).toHaveLength(SHARDS);
  expect(Buffer.concat(kept).equals(readFileSync(box.path('plain.jsonl')))).toBe(true);
});

test.for([
  ['all.jsonl', 'kept.jsonl.zst'],
  ['all.parquet', 'kept.parquet'],
])(
  'the copy of %s has the same bytes without the prebuilt encoder',
  { timeout: 120_000 },
  async ([input, name], { box }) => {
    const line = `twinsift dedup ${folder.path(input)} -q -o`;
    const outcome = await box.shell(
      `${line} ${name} && TWINSIFT_NO_NATIVE=1 ${line} other.${name} && cmp ${name} other.${name}`,
    );
    expect(outcome).toMatchObject({ status: 0, stdout: '' });
  },
);

function unpackZstd(memory: Buffer): Buffer {
  return Buffer.concat(
    Array.from(unzstd({ name: 'kept', size: memory.length, memory }), (chunk) => Buffer.from(chunk)),
  );
}

test.for(['gz', 'zst'] as const)(
  'a late fault in a .%s file is named, and nothing is written',
  async (ending, { box }) => {
    const pack = { gz: gzipSync, zst: zstd }[ending];
    const whole = pack(linesOf(shardOf(0)));
    writeFileSync(box.path(`sound.jsonl.${ending}`), whole);
    writeFileSync(box.path(`cut.jsonl.${ending}`), whole.subarray(0, -40));
    writeFileSync(
      box.path(`bad.jsonl.${ending}`),
      pack(Buffer.concat([linesOf(shardOf(1)), Buffer.from('{"text": oops}\n')])),
    );
    const before = box.list();
    for (const others of ['', `sound.jsonl.${ending}`]) {
      const dedup = (name: string, more = '') =>
        box.run(`dedup ${others} ${name}.jsonl.${ending} -o kept.jsonl --split-size 100K ${more}`);
      expect(await dedup('cut', '--on-error skip')).toMatchObject({
        status: 1,
        stderr: expect.stringContaining('is cut short or damaged'),
      });
      const line = `bad.jsonl.${ending}, line ${shardOf(1).length + 1}: the JSON is broken`;
      expect(await dedup('bad')).toMatchObject({ status: 1, stderr: expect.stringContaining(line) });
    }
    expect(box.list()).toEqual(before);
  },
);

test.for(['--threads 1', '--threads 2 --split-size 100K'])(
  'a shard that turns out to be in a code page is read again (%s)',
  async (options, { box }) => {
    const rows = [
      ...shardOf(2).map(({ id, text }) => `${id},${text.slice(0, 500)}`),
      ...times(20, (i) => `f${i},déjà vu à côté`),
    ];
    const content = Buffer.from(`id,text\n${rows.join('\n')}\n`, 'latin1');
    writeFileSync(box.path('in.csv'), content);
    writeFileSync(box.path('in.csv.gz'), gzipSync(content));
    for (const name of ['in.csv', 'in.csv.gz'])
      await box.run(`dedup ${name} -o ${name}.kept --removed ${name}.removed ${options}`);
    expect(box.read('in.csv.gz.removed')).toContain('f1,f0,1.000000');
    expect(readFileSync(box.path('in.csv.gz.kept')).equals(readFileSync(box.path('in.csv.kept')))).toBe(true);
  },
);

test('a long packed document in a folder is one record', async ({ box }) => {
  mkdirSync(box.path('notes'));
  const text = times(200_000, (i) => i).join('\n');
  for (const name of ['a.txt.gz', 'b.txt.gz']) writeFileSync(box.path(`notes/${name}`), gzipSync(text));
  expect(await box.run('pairs notes -q')).toMatchObject({ status: 0, stdout: expect.stringContaining('b.txt.gz,1.0') });
});

test('a changed byte in the header is blamed on the damage, and not on the columns', async ({ box }) => {
  const packed = gzipSync(
    `id,text\n${shardOf(1)
      .map(({ id, text }) => `${id},${text}\n`)
      .join('')}`,
    { level: 0 },
  );
  packed.write('texu', packed.indexOf('text'));
  writeFileSync(box.path('in.csv.gz'), packed);
  expect(await box.run('pairs in.csv.gz --text text')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('damaged'),
  });
});
