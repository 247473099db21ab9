import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { expect } from 'vitest';
import { Index } from '../../src/index.js';
import { onLinux, test } from '../cli/sandbox.js';
import { Random, times } from '../support/random.js';

const OLD = [{ id: '0', text: 'the night train to Vienna' }];

function many(count: number, words = 40) {
  const random = new Random(1);
  return times(count, (id) => ({ id, text: random.words(words).join(' ') }));
}

const jsonLines = (records: object[]) => records.map((record) => JSON.stringify(record)).join('\n');

async function expectAsItWas(path: string) {
  const index = await Index.open(path);
  expect((await index.info({ check: true })).records).toBe(1);
  for (const measure of ['cosine', 'jaccard'] as const)
    expect(await index.query({ text: OLD[0].text }, { measure, threshold: 0.7 })).toEqual([{ id: '0', similarity: 1 }]);
  expect((await index.add([{ id: 'next', text: 'more' }])).added).toBe(1);
  await index.close();
}

test('kill -9 in mid-add changes nothing, though pages had reached the log', async ({ box }) => {
  const path = box.path('i');
  await Index.addTo(path, OLD);
  // Kept columns fill SQLite's cache at little cost.
  const script = `
    import { randomBytes } from 'node:crypto';
    import { Index } from 'twinsift';
    const records = Array.from({ length: 1100 }, (_, id) => ({ id, text: 'new ' + id, pad: randomBytes(24000).toString('base64') }));
    const onProgress = ({ stage, done }) => stage === 'scoring' && done > 0 && process.kill(process.pid, 'SIGKILL');
    await Index.addTo(process.argv[1], records, { keep: 'pad', threads: 1, onProgress });`;
  const [, signal] = await once(spawn(process.execPath, ['--input-type=module', '-e', script, path]), 'close');
  expect(signal).toBe('SIGKILL');
  expect(statSync(`${path}-wal`).size).toBeGreaterThan(0);
  await expectAsItWas(path);
});

test.runIf(onLinux)('a full disk changes nothing, and leaves no new file', async ({ box }) => {
  await Index.addTo(box.path('i'), OLD);
  box.write({ 'in.jsonl': jsonLines(many(1000)) });
  for (const name of ['i', 'new']) {
    const { status, stderr } = await box.shell(`ulimit -f 200; twinsift index add ${name} in.jsonl`);
    expect({ status, stderr }).toEqual({
      status: 1,
      stderr: expect.stringContaining(`cannot use ${name}: the disk is full`),
    });
  }
  await expectAsItWas(box.path('i'));
  expect(box.list()).toEqual(['i', 'in.jsonl']);
});

test('bad input and a stop change nothing', async ({ box }) => {
  box.write({ 'bad.jsonl': `${jsonLines(many(3))}\n{"text": broken\n` });
  await expect(Index.addTo(box.path('i'), box.path('bad.jsonl'))).rejects.toThrow('line 4');
  expect(box.list()).toEqual(['bad.jsonl']);
  await Index.addTo(box.path('i'), OLD);
  const controller = new AbortController();
  const onProgress = ({ stage, done }) => void (stage === 'scoring' && done > 0 && controller.abort());
  await expect(Index.addTo(box.path('i'), many(1100, 5), { signal: controller.signal, onProgress })).rejects.toThrow(
    'aborted',
  );
  await expectAsItWas(box.path('i'));
});

test('during a write, readers go on, and a second writer waits or is told', async ({ box }) => {
  await Index.addTo(box.path('i'), OLD);
  const index = await Index.open(box.path('i'));
  let waiting!: ReturnType<typeof box.run>;
  async function* slowly() {
    yield { id: 'new', text: OLD[0].text };
    waiting = box.run('index remove i new');
    const [reader, writer] = await Promise.all([
      box.run('index query i --query-text train -q'),
      box.run('index remove i 0 --wait 0'),
    ]);
    expect(reader.stdout).toBe('query_id,id,similarity\nquery,0,0.447214\n');
    expect(writer).toMatchObject({ status: 1, stderr: expect.stringContaining('another process is writing to i') });
    expect(await index.query({ text: 'train' })).toHaveLength(1);
  }
  await index.add(slowly());
  expect(await waiting).toMatchObject({ status: 0, stderr: expect.stringContaining('removed 1 record;') });
  expect(await index.query({ text: 'train' })).toHaveLength(1);
  await index.close();
});

test('readOnly reads a log that a crash left, changes neither file, and leaves no log of its own', async ({ box }) => {
  await Index.addTo(box.path('i'), OLD);
  const writer = await Index.open(box.path('i'));
  await writer.add([{ id: 'new', text: 'only in the log' }]);
  await box.shell('cp i crashed; cp i-wal crashed-wal');
  await writer.close();
  const contents = () => ['i', 'crashed', 'crashed-wal'].map((name) => readFileSync(box.path(name), 'base64'));
  const before = contents();
  for (const name of ['i', 'crashed']) {
    const index = await Index.open(box.path(name), { readOnly: true });
    expect(await index.query({ text: 'log' })).toMatchObject([{ id: 'new' }]);
    await index.close();
  }
  expect(contents()).toEqual(before);
  expect(box.list().filter((name) => name.startsWith('i'))).toEqual(['i']);
});

const PAGE = 4096;

test.for<[string, (sound: Buffer) => Buffer, string]>([
  ['a CSV file', () => Buffer.from('id,text\n1,words\n'.repeat(50)), 'is not a twinsift index'],
  ['an empty file', () => Buffer.alloc(0), 'is not a twinsift index'],
  ['another database', (sound) => sound.fill(0, 68, 72), 'is not a twinsift index'],
  ['a newer format', (sound) => sound.fill(99, 63, 64), 'has format 99'],
  ['half an index', (sound) => sound.subarray(0, 10 * PAGE), 'is damaged'],
  ['an index with a spoilt page', (sound) => sound.fill(0xee, 2 * PAGE, 3 * PAGE), 'is damaged'],
])('%s is refused untouched', async ([, spoil, message], { box }) => {
  const path = box.path('i');
  await Index.addTo(path, many(200));
  const bytes = spoil(readFileSync(path));
  writeFileSync(path, bytes);
  await expect(Index.addTo(path, OLD)).rejects.toThrow(message);
  await expect(Index.open(path, { create: true })).rejects.toThrow(message);
  expect(readFileSync(path).equals(bytes)).toBe(true);
  expect(box.list()).toEqual(['i']);
});

test('the commands write receipts, and keep the index from being written over', async ({ box }) => {
  box.write({ 'in.csv': 'id,text\na,one two three\nb,one two three\nc,four five\n' });
  const { stderr } = await box.run('index add i in.csv --skip-duplicates --removed seen.csv');
  expect(stderr).toContain('added 2 records, replaced 0, skipped 1 near-duplicate; the index holds 2');
  expect(box.read('seen.csv')).toBe('id,kept_id,similarity\nb,a,1.000000\n');
  const calls = ['query i --query-id a -o i', 'add i in.csv --shingle 2', 'query i', 'query i in.csv --shingle 3'];
  const results = await Promise.all(calls.map((call) => box.run(`index ${call}`)));
  expect(results.map(({ status }) => status)).toEqual([2, 2, 2, 2]);
  expect(JSON.parse((await box.run('index info i --format jsonl')).stdout)).toMatchObject({ records: 2, format: 3 });
  expect(box.list()).toEqual(['i', 'in.csv', 'seen.csv']);
});
