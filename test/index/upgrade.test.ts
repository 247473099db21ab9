// An index of an older format answers as it is, and is upgraded whole or not at all.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, copyFileSync, readFileSync, rmSync, statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, expect, onTestFinished } from 'vitest';
import { Index, serve, similar } from '../../dist/index.js';
import { Connection } from '../../src/index/store/connection.js';
import { onLinux, test } from '../cli/sandbox.js';
import { client } from '../server/client.js';
import { temporaryFolder } from '../support/folder.js';
import { Random, times } from '../support/random.js';

const folder = temporaryFolder();
const SMALL = 'test/fixtures/index/format-1.index';
const LARGE = folder.path('large');
const MORE = 3000;

/** The released fixture with more records, which have no words and fill pages. Some positions stay unused. */
beforeAll(async () => {
  copyFileSync(SMALL, LARGE);
  const connection = await Connection.open(LARGE, 'mode=rw');
  const state = JSON.parse(String(connection.row("SELECT json FROM facts WHERE name = 'state'")![0]));
  const random = new Random(1);
  connection.script('BEGIN');
  for (let i = 0; i < MORE + 10; i++) {
    const position = state.positions++;
    connection.run('INSERT INTO vectors VALUES (?, ?, NULL)', ++state.changes, position);
    if (i % 301 === 300) continue;
    const texts = { t0: times(1500, () => random.pick([...'.,;:!?-+*/()[]'])).join('') };
    const values = [`more${i}`, '{}', JSON.stringify(texts)].map((value) => Buffer.from(value));
    connection.run('INSERT INTO records VALUES (?, ?, ?, ?)', position, ...values);
    state.records++;
  }
  connection.run("UPDATE facts SET json = ? WHERE name = 'state'", Buffer.from(JSON.stringify(state)));
  connection.script('COMMIT');
  connection.close();
});

async function answersOf(index: Index) {
  const { format, ...info } = { ...(await index.info({ check: true })), bytes: undefined };
  const rows = [];
  for (const asked of [{}, { measure: 'jaccard', threshold: 0.7 }, { measure: 'containment' }] as const)
    rows.push(await index.query({ id: '101' }, { ...asked, show: 'title' }));
  return { format, same: { info, rows, records: [await index.get('102'), await index.get('more2999')] } };
}

async function answersIn(path: string) {
  const index = await Index.open(path, { readOnly: true });
  return answersOf(index).finally(() => index.close());
}

test('the command upgrades once, and the answers stay', async ({ box }) => {
  copyFileSync(LARGE, box.path('i'));
  const before = await answersIn(box.path('i'));
  expect(before.format).toBe(1);
  expect(before.same.rows.map(({ length }) => length > 0)).toEqual([true, true, true]);
  expect(readFileSync(box.path('i')).equals(readFileSync(LARGE))).toBe(true);
  expect((await box.run('index upgrade i')).stderr).toContain('upgraded from format 1 to 3; the index holds 3,011');
  expect(await answersIn(box.path('i'))).toEqual({ ...before, format: 3 });
  expect(statSync(box.path('i')).size).toBeLessThan(0.8 * statSync(LARGE).size);
  expect((await box.run('index upgrade i')).stderr).toContain('format 3 is the present one');
  expect(box.list()).toEqual(['i']);
});

test('a first write upgrades, unless it fails', async ({ box }) => {
  copyFileSync(SMALL, box.path('i'));
  box.write({ 'bad.jsonl': '{"id":1,"text":"words"}\n{"text": broken\n' });
  const index = await Index.open(box.path('i'));
  onTestFinished(() => index.close());
  const before = await answersOf(index);
  await expect(index.add(box.path('bad.jsonl'))).rejects.toThrow('line 2');
  expect(await answersOf(index)).toEqual(before);
  const { summary } = await index.add([{ id: 'new', text: '...' }]);
  expect(summary.notes).toContainEqual(expect.stringContaining('was upgraded to format 3'));
  await index.remove('new');
  expect(await answersOf(index)).toEqual({ ...before, format: 3 });
});

test('kill -9 at any moment leaves one format or the other', { timeout: 180_000 }, async ({ box }) => {
  const path = box.path('i');
  const { same } = await answersIn(LARGE);
  const script = `
    import { Index } from 'twinsift';
    const index = await Index.open(process.argv[1]);
    const onProgress = ({ done }) => done === Number(process.argv[2]) && process.kill(process.pid, 'SIGKILL');
    console.log('open');
    await index.upgrade({ onProgress });
    await index.close();`;
  async function upgrade({ records = -1, milliseconds = -1 }) {
    for (const ending of ['-wal', '-shm']) rmSync(path + ending, { force: true });
    copyFileSync(LARGE, path);
    const child = spawn(process.execPath, ['--input-type=module', '-e', script, path, String(records)]);
    const closed = once(child, 'close');
    await once(child.stdout, 'data');
    const started = Date.now();
    if (milliseconds >= 0) await sleep(milliseconds).then(() => child.kill('SIGKILL'));
    const [, signal] = await closed;
    const took = Date.now() - started;
    const found = await answersIn(path);
    expect(found.same).toEqual(same);
    await Index.addTo(path, [{ id: 'next', text: 'more' }]);
    return { signal, format: found.format, took };
  }
  expect(await upgrade({ records: 2048 })).toMatchObject({ signal: 'SIGKILL', format: 1 });
  const { took, ...whole } = await upgrade({});
  expect(whole).toEqual({ signal: null, format: 3 });
  for (const share of [0.45, 0.65, 0.8, 0.9]) await upgrade({ milliseconds: share * took });
});

test.runIf(onLinux)('a full disk leaves the old format', async ({ box }) => {
  copyFileSync(LARGE, box.path('i'));
  const stderr = expect.stringContaining('cannot use i: the disk is full');
  expect(await box.shell('ulimit -f 1000; twinsift index upgrade i')).toMatchObject({ status: 1, stderr });
  expect(await answersIn(box.path('i'))).toEqual(await answersIn(LARGE));
});

test('a service goes on while another process upgrades its index', async ({ box }) => {
  copyFileSync(SMALL, box.path('i'));
  const service = await serve(box.path('i'), { port: 0, token: '' });
  onTestFinished(() => service.close());
  const send = client(service.url);
  const ask = () =>
    Promise.all([{}, { measure: 'jaccard', threshold: 0.7 }].map((more) => send('POST /query', { id: 101, ...more })));
  const before = (await ask()).map(({ body }) => body);
  expect((await box.run('index upgrade i')).status).toBe(0);
  expect((await ask()).map(({ body }) => body)).toEqual(before);
  expect((await send('POST /records', { records: [{ id: 'new', text: 'zebra' }] })).body.added).toBe(1);
  expect((await send('POST /query', { text: 'zebra' })).body.matches).toEqual([{ id: 'new', similarity: 1 }]);
  expect((await send('GET /info')).body).toMatchObject({ format: 3, records: 12 });
});

test.runIf(onLinux)('an old index answers in a read-only folder, and cannot be upgraded there', async ({ box }) => {
  copyFileSync(SMALL, box.path('i'));
  // It loads all that it needs first, as the project may be root's alone.
  const script = `
    import { Index } from 'twinsift';
    const ask = async (index) => JSON.stringify(await index.query({ id: '101' }));
    const warm = await Index.open(process.argv[1], { readOnly: true });
    console.log(await ask(warm));
    await warm.close();
    if (process.getuid() === 0) process.setuid(65534);
    const index = await Index.open(process.argv[1]);
    console.log(await ask(index));
    console.log(await index.upgrade().catch(({ message }) => message));`;
  chmodSync(box.path('i'), 0o444);
  chmodSync(box.path('.'), 0o555);
  const child = spawn(process.execPath, ['--input-type=module', '-e', script, box.path('i')]);
  const [asOwner, asOther, refusal] = Buffer.concat(await child.stdout.toArray())
    .toString()
    .split('\n');
  chmodSync(box.path('.'), 0o755);
  expect([asOther, refusal]).toEqual([asOwner, expect.stringContaining('cannot open or write')]);
  expect(JSON.parse(asOther).length).toBeGreaterThan(1);
  expect(box.list()).toEqual(['i']);
});

test('format 2 keeps its embeddings and its scopes', async ({ box }) => {
  copyFileSync('test/fixtures/index/format-2.index', box.path('i'));
  const index = await Index.open(box.path('i'));
  onTestFinished(() => index.close());
  const options = { vectors: 'v', wordWeight: 0.5, within: 'site', queryId: 'a' };
  for (const format of [2, 3]) {
    expect(await index.info({ check: true })).toMatchObject({ format, records: 5 });
    for (const measure of ['meaning', 'cosine'] as const) {
      const asked = measure === 'meaning' ? options : { within: 'site', queryId: 'a' };
      const expected = await similar('test/fixtures/index/vectors.jsonl', { ...asked, measure }).toArray();
      expect(expected.length).toBeGreaterThan(1);
      expect(await index.query({ id: 'a' }, { measure })).toEqual(
        expected.map((row) => ({ ...row, queryId: undefined })),
      );
    }
    await index.upgrade();
  }
  expect((await index.info()).legacyText).toBeUndefined();
});
