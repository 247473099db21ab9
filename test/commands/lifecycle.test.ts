// These tests count the threads and descriptors of the process, so they run one after another.

import { getEventListeners } from 'node:events';
import { readdirSync, readlinkSync } from 'node:fs';
import type { Worker } from 'node:worker_threads';
import { expect, onTestFinished, vi } from 'vitest';
import { dedup, groups, InputError, pairs, type Progress } from '../../src/index.js';
import { CHAIN, copiesCsv } from '../cli/samples.js';
import { onLinux, test } from '../cli/sandbox.js';

const INPUT = copiesCsv(1000, 3);
const THREADED = { threads: 3, splitSize: '2K' };

/** Returns a check that workers were started from now on, and that all of them have ended. */
function watchWorkers(): () => void {
  const workers: Worker[] = [];
  const add = (worker: Worker) => workers.push(worker);
  process.on('worker', add);
  onTestFinished(() => void process.off('worker', add));
  return () => expect(workers.map(({ threadId }) => threadId)).toEqual([-1, -1]);
}

function openFilesIn(folder: string): string[] {
  return readdirSync('/proc/self/fd').flatMap((descriptor) => {
    try {
      return [readlinkSync(`/proc/self/fd/${descriptor}`)].filter((path) => path.startsWith(folder));
    } catch {
      // The descriptor of the listing itself.
      return [];
    }
  });
}

test('breaking out early leaves no thread and no listener', async ({ box }) => {
  box.write({ 'in.csv': INPUT });
  const expectWorkersEnded = watchWorkers();
  const { signal } = new AbortController();
  const rows = pairs(box.path('in.csv'), { ...THREADED, signal })[Symbol.asyncIterator]();
  expect((await rows.next()).value).toEqual({ idA: '0', idB: '1', similarity: 1 });
  await rows.return!();
  expectWorkersEnded();
  expect(getEventListeners(signal, 'abort')).toEqual([]);
});

test.runIf(onLinux).for(['a file', 'records too large for memory'])(
  'breaking out early closes %s',
  async (kind, { box }) => {
    box.write({ 'in.csv': INPUT });
    const large = Array.from({ length: 20 }, () => ({ text: 'same', padding: 'x'.repeat(1 << 20) }));
    const folder = box.path('');
    let whileRunning: string[] = [];
    for await (const pair of pairs(kind === 'a file' ? box.path('in.csv') : large, { tempDir: folder, show: 'text' })) {
      expect(pair.similarity).toBe(1);
      whileRunning = openFilesIn(folder);
      break;
    }
    expect(whileRunning).not.toEqual([]);
    expect(openFilesIn(folder)).toEqual([]);
    expect(box.list()).toEqual(['in.csv']);
  },
);

test('bad input late in a file ends the threads, and names its line', async ({ box }) => {
  box.write({ 'in.csv': `${INPUT}too,many,fields\n` });
  const expectWorkersEnded = watchWorkers();
  const result = groups(box.path('in.csv'), THREADED).toArray();
  await expect(result).rejects.toThrow(InputError);
  await expect(result).rejects.toThrow('in.csv, line 3002');
  expectWorkersEnded();
});

test.for(['reading', 'banding', 'writing'])(
  'an abort while %s leaves no file and no thread',
  async (stage, { box }) => {
    box.write({ 'in.csv': INPUT });
    const expectWorkersEnded = watchWorkers();
    const controller = new AbortController();
    const reason = new Error('enough');
    const onProgress = (progress: Progress) => progress.stage === stage && controller.abort(reason);
    const options = { ...THREADED, output: box.path('out.csv'), signal: controller.signal, onProgress };
    await expect(dedup(box.path('in.csv'), options)).rejects.toBe(reason);
    expectWorkersEnded();
    expect(box.list()).toEqual(['in.csv']);
  },
);

test('a signal that is aborted already lets no record be read', async () => {
  const records = CHAIN.values();
  await expect(pairs(records, { signal: AbortSignal.abort() }).toArray()).rejects.toMatchObject({ name: 'AbortError' });
  expect([...records]).toEqual(CHAIN);
});

test('an abort ends the wait for a record that never comes', async () => {
  const controller = new AbortController();
  async function* stuck() {
    yield* CHAIN;
    await new Promise(() => setImmediate(() => controller.abort('enough')));
  }
  await expect(pairs(stuck(), { signal: controller.signal }).toArray()).rejects.toBe('enough');
});

test('an abort between two rows holds back the second', async () => {
  const controller = new AbortController();
  const rows = pairs(CHAIN, { signal: controller.signal })[Symbol.asyncIterator]();
  await rows.next();
  controller.abort('enough');
  await expect(rows.next()).rejects.toBe('enough');
});

test('progress in reading rises to the size of the file', async ({ box }) => {
  box.write({ 'in.csv': INPUT });
  const onProgress = vi.fn<(progress: Progress) => void>();
  await pairs(box.path('in.csv'), { ...THREADED, onProgress }).toArray();
  const reading = onProgress.mock.calls.flat().filter(({ stage }) => stage === 'reading');
  expect(reading.length).toBeGreaterThan(10);
  expect(reading).toEqual(reading.toSorted((a, b) => a.done - b.done));
  expect(reading.at(-1)).toEqual({ stage: 'reading', unit: 'bytes', done: INPUT.length, total: INPUT.length });
});

test('jobs that run together answer as they do alone', async ({ box }) => {
  box.write({ 'in.csv': INPUT });
  const jobs = [
    () => pairs(box.path('in.csv'), THREADED).toArray(),
    () => groups(box.path('in.csv'), { ...THREADED, shingle: 1, show: 'text' }).toArray(),
    () => pairs(CHAIN, { threshold: 0.5, unit: 'char' }).toArray(),
    async () => (await dedup(CHAIN)).kept,
  ];
  const alone = [];
  for (const job of jobs) alone.push(await job());
  expect(alone.filter((rows) => rows.length === 0)).toEqual([]);
  expect(await Promise.all(jobs.map((job) => job()))).toEqual(alone);
});
