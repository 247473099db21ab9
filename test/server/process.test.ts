import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:net';
import { json } from 'node:stream/consumers';
import { expect, onTestFinished } from 'vitest';
import { Index } from '../../dist/index.js';
import { onLinux, outcome, test } from '../cli/sandbox.js';
import { client, FOX } from './client.js';

const BODY = { records: [{ id: 'fox', text: FOX }] };

async function listening(child: ChildProcessWithoutNullStreams) {
  onTestFinished(() => void child.kill('SIGKILL'));
  const ended = outcome(child);
  const [line] = await Promise.race([once(child.stdout, 'data'), ended.then(({ stderr }) => expect.fail(stderr))]);
  return { child, ended, url: /^Listening on (http:\/\/127\.0\.0\.1:\d+)\n$/.exec(line)![1] };
}

test.for([
  ['SIGTERM', 0],
  ['SIGINT', 130],
] as const)('%s finishes an open request, and exits with %i', async ([signal, status], { box }) => {
  const { child, ended, url } = await listening(box.start('serve seen.index --port 0'));
  const idle = connect(Number(new URL(url).port), '127.0.0.1').resume();
  await once(idle, 'connect');
  const headers = { 'content-type': 'application/json', expect: '100-continue' };
  const open = request(`${url}/records`, { method: 'POST', headers });
  await once(open, 'continue');
  child.kill(signal);
  await once(idle, 'close');
  const [response] = await once(open.end(JSON.stringify(BODY)), 'response');
  expect(await json(response)).toMatchObject({ added: 1 });
  expect(await ended).toMatchObject({ status, stderr: '' });
  expect(box.list()).toEqual(['seen.index']);
});

test('a write that was answered survives kill -9', async ({ box }) => {
  const { child, ended, url } = await listening(box.start('serve seen.index --port 0'));
  await client(url)('POST /records', BODY);
  child.kill('SIGKILL');
  await ended;
  const index = await Index.open(box.path('seen.index'));
  expect(await index.get('fox').finally(() => index.close())).toMatchObject({ text: FOX });
});

test.runIf(onLinux)('a write that finds no room is a 507, and the service goes on', async ({ box }) => {
  const script = 'ulimit -f 300; exec "$0" dist/cli.cjs serve "$1" --port 0';
  const { url } = await listening(spawn('bash', ['-c', script, process.execPath, box.path('seen.index')]));
  const send = client(url);
  const records = Array.from({ length: 500 }, (_, id) => ({ id, text: randomBytes(750).toString('base64') }));
  const { status, body } = await send('POST /records', { records });
  expect([status, body]).toEqual([507, { error: expect.stringContaining('the disk is full') }]);
  expect((await send('POST /records', BODY)).body.added).toBe(1);
  expect((await send('GET /info')).body.records).toBe(1);
});
