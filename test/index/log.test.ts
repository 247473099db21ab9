// The files beside an index: a log that is not its own, checkpoints, backups, and readers with other rights.

import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { chmodSync, copyFileSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { expect, onTestFinished, vi } from 'vitest';
import { Index } from '../../src/index.js';
import { Connection } from '../../src/index/store/connection.js';
import { checkpoint, LOG_BYTES } from '../../src/index/store/log.js';
import { onLinux, test } from '../cli/sandbox.js';
import { Random, times } from '../support/random.js';

/** Runs once, just before the next file is linked or deleted. */
const interloper = vi.hoisted(() => ({ run: undefined as (() => void) | undefined, hasLinks: true }));
vi.mock('node:fs', async (original) => {
  const fs = await original<typeof import('node:fs')>();
  const interlope = () => {
    const { run } = interloper;
    interloper.run = undefined;
    run?.();
  };
  return {
    ...fs,
    rmSync: (path, options) => (interlope(), fs.rmSync(path, options)),
    linkSync(from, to) {
      interlope();
      if (!interloper.hasLinks) throw Object.assign(new Error('no links'), { code: 'EPERM' });
      fs.linkSync(from, to);
    },
  };
});

function some(first: number, count: number, seed = first) {
  const random = new Random(seed);
  return times(count, (i) => ({ id: first + i, text: random.words(20).join(' ') }));
}

async function sql(path: string, script: string) {
  const connection = await Connection.open(path, 'mode=rw');
  connection.script(script);
  connection.close();
}

/** Leaves `copy` and its log as a crash after this add would. */
async function crashAfterAdding(path: string, copy: string, records: object[], alsoRun = '') {
  const index = await Index.open(path);
  await index.add(records as never);
  await sql(path, alsoRun);
  for (const ending of ['', '-wal']) copyFileSync(path + ending, copy + ending);
  await index.close();
}

async function countIn(path: string) {
  const index = await Index.open(path, { readOnly: true });
  return (await index.info({ check: true }).finally(() => index.close())).records;
}

const NO_LINEAGE = "DELETE FROM facts WHERE name = 'lineage'";

test.for([
  ['an earlier backup', 'earlier', ''],
  ['an earlier backup, though the log has no lineage,', 'earlier', NO_LINEAGE],
  ['a compacted copy', 'compacted', ''],
  ['another history of the same length', 'other', ''],
])('%s is refused beside the log of a crash, and opens without it', async ([, backup, alsoRun], { box }) => {
  const [path, crashed] = [box.path('i'), box.path('crashed')];
  await Index.addTo(path, some(0, 100));
  for (const name of ['earlier', 'other']) copyFileSync(path, box.path(name));
  await Index.addTo(box.path('other'), some(100, 100, 7));
  await Index.addTo(path, some(100, 100));
  await sql(path, `VACUUM store INTO '${box.path('compacted')}'`);
  await crashAfterAdding(path, crashed, some(200, 2), alsoRun);
  expect(await countIn(crashed)).toBe(202);

  copyFileSync(box.path(backup), crashed);
  const contents = () => ['', '-wal'].map((ending) => readFileSync(crashed + ending, 'base64'));
  const before = contents();
  await expect(countIn(crashed)).rejects.toThrow(/does not fit the log .*crashed-wal/);
  await expect(Index.addTo(crashed, some(300, 1))).rejects.toThrow('crashed-wal');
  expect(contents()).toEqual(before);
  for (const ending of ['-wal', '-shm']) rmSync(crashed + ending);
  expect(await countIn(crashed)).toBe(backup === 'earlier' ? 100 : 200);
});

test('a crash in mid-checkpoint loses nothing', async ({ box }) => {
  const [path, crashed] = [box.path('i'), box.path('crashed')];
  await Index.addTo(path, some(0, 100));
  await crashAfterAdding(path, crashed, some(100, 200));
  const [old, folded] = [readFileSync(crashed), readFileSync(path)];
  for (const done of [8192, 3 * 8192, old.length + 8192, folded.length]) {
    writeFileSync(crashed, Buffer.concat([folded.subarray(0, done), old.subarray(done)]));
    expect(await countIn(crashed)).toBe(300);
  }
});

test('a copy from VACUUM INTO can be read during a write', async ({ box }) => {
  const copy = box.path('copy');
  await Index.addTo(box.path('i'), some(0, 3));
  await sql(box.path('i'), `VACUUM store INTO '${copy}'`);
  await Index.addTo(copy, some(3, 1));
  const writer = await Connection.open(copy, 'mode=rw');
  writer.script('BEGIN EXCLUSIVE');
  expect(await countIn(copy)).toBe(4);
  writer.close();
});

test('a checkpoint runs only under the write lock', async ({ box }) => {
  const path = box.path('i');
  await Index.addTo(path, some(0, 1));
  const { size } = statSync(path);
  const [writer, rival] = [await Connection.open(path, 'mode=rw'), await Connection.open(path, 'mode=rw')];
  writer.run("INSERT INTO facts VALUES ('filler', zeroblob(?))", LOG_BYTES + 1);
  expect(rival.tryToLock()).toBe(true);
  await checkpoint(writer);
  expect(statSync(path).size).toBe(size);
  rival.close();
  await checkpoint(writer);
  expect(statSync(path).size).toBeGreaterThan(LOG_BYTES);
  writer.close();
});

test('the log of an open index starts over, and stays its own', async ({ box }) => {
  const index = await Index.open(box.path('i'), { create: true });
  for (let id = 0; id < 5; id++) {
    await index.add([{ id, text: 'words', pad: randomBytes(LOG_BYTES / 2).toString('base64') }], { keep: 'pad' });
    expect(statSync(box.path('i-wal')).size).toBeLessThan(1.5 * LOG_BYTES);
    expect(await countIn(box.path('i'))).toBe(id + 1);
  }
  await index.close();
});

test.for([true, false])('a new index drops a dead log, and never a rival’s (links: %s)', async (hasLinks, { box }) => {
  interloper.hasLinks = hasLinks;
  onTestFinished(() => void (interloper.hasLinks = true));
  await Index.addTo(box.path('i'), some(0, 1));
  await crashAfterAdding(box.path('i'), box.path('rival'), some(1, 2));

  copyFileSync(box.path('rival-wal'), box.path('fresh-wal'));
  await Index.addTo(box.path('fresh'), some(0, 5));
  expect(await countIn(box.path('fresh'))).toBe(5);

  interloper.run = () =>
    ['', '-wal'].forEach((ending) => renameSync(box.path(`rival${ending}`), box.path(`new${ending}`)));
  await (await Index.open(box.path('new'), { create: true })).close();
  expect(await countIn(box.path('new'))).toBe(3);
});

/** A process that is not root, and answers each line of JavaScript with its value or its error's message. */
function user(folder: string) {
  chmodSync(folder, 0o777);
  // It loads all that it needs first, as the project may be root's alone.
  const script = `
    import { chmodSync, rmSync, writeFileSync } from 'node:fs';
    import { createInterface } from 'node:readline';
    import { Index } from 'twinsift';
    process.chdir(process.argv[1]);
    await Index.addTo('warm', [{ text: 'up' }]);
    rmSync('warm');
    if (process.getuid() === 0) process.setuid(65534);
    let index;
    const add = async (id) => (await Index.addTo('i', [{ id, text: 'words' }])).added;
    const ids = async () => (await index.query({ text: 'words' })).map(({ id }) => id).join();
    for await (const line of createInterface(process.stdin))
      console.log(await eval('(async () => {' + line + '})()').catch((error) => JSON.stringify(error.message)));`;
  const child = spawn(process.execPath, ['--input-type=module', '-e', script, folder]);
  onTestFinished(() => void child.stdin.end());
  const answers = createInterface(child.stdout)[Symbol.asyncIterator]();
  return async (line: string) => (child.stdin.write(`${line}\n`), (await answers.next()).value as string);
}

const OPEN = "index = await Index.open('i', { readOnly: true });";
const asRoot = process.getuid?.() === 0;

test.runIf(onLinux)(
  'a query on a read-only file leaves nothing, and read-only leftovers are mended',
  async ({ box }) => {
    const ask = user(box.path('.'));
    expect(await ask(`await add('a'); chmodSync('i', 0o444); ${OPEN} return ids()`)).toBe('a');
    await ask('await index.close()');
    expect(box.list()).toEqual(['i']);
    const leave =
      "for (const name of ['i-wal', 'i-shm']) writeFileSync(name, 'x'.repeat(name === 'i-shm' ? 32768 : 0), { mode: 0o444 });";
    expect(await ask(`${leave} chmodSync('i', 0o644); return add('b')`)).toBe('1');
    expect(box.list()).toEqual(['i']);
  },
);

test.runIf(onLinux && asRoot)('a reader with other rights follows the owner, and makes no file', async ({ box }) => {
  const ask = user(box.path('.'));
  await Index.addTo(box.path('i'), [{ id: 'a', text: 'words' }]);
  expect(await ask(`${OPEN} return ids()`)).toBe('a');
  expect(box.list()).toEqual(['i']);
  await Index.addTo(box.path('i'), [{ id: 'b', text: 'words' }]);
  expect(await ask('return ids()')).toBe('a,b');
  const owner = await Index.open(box.path('i'));
  await owner.add([{ id: 'c', text: 'words' }]);
  expect(await ask('return ids()')).toBe('a,b,c');
  await ask('await index.close()');
  await owner.close();
  expect(box.list()).toEqual(['i']);
});

test.runIf(onLinux && asRoot)('side files of another user are named', async ({ box }) => {
  const ask = user(box.path('.'));
  await ask("await add('a')");
  box.write({ 'i-wal': '', 'i-shm': 'x'.repeat(32768) });
  expect(await ask("return add('b')")).toMatch(/may not write to .*i-wal and .*i-shm/);
});
