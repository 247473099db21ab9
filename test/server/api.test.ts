import { existsSync, readFileSync } from 'node:fs';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { Index, serve, type ServeOptions } from '../../dist/index.js';
import { temporaryFolder } from '../support/folder.js';
import { client, FOX, TEA } from './client.js';

const folder = temporaryFolder();
const shared = await serve(folder.path('shared'), { port: 0, token: '', keep: 'title', shingle: 2, cosineShingle: 1 });
afterAll(() => shared.close());
const send = client(shared.url);

async function start(name: string, options: ServeOptions = {}) {
  const service = await serve(folder.path(name), { port: 0, token: '', ...options });
  onTestFinished(() => service.close());
  return service;
}

/** Keeps the index locked by another writer until the function that it returns is called. */
async function lock(name: string) {
  const index = await Index.open(folder.path(name));
  let release!: () => void;
  let adding!: Promise<unknown>;
  await new Promise<void>((locked) => {
    async function* records() {
      locked();
      await new Promise<void>((resolve) => (release = resolve));
      yield { id: 'holder', text: 'it held the lock' };
    }
    adding = index.add(records());
  });
  return () => (release(), adding.then(() => index.close()));
}

test('a query sees each write that was answered, under the options that made the index', async () => {
  const records = [
    { id: 1, text: FOX, title: 'Fox' },
    { id: 'tea', text: TEA },
  ];
  expect((await send('POST /records', { records })).body).toEqual({ added: 2, replaced: 0, skipped: [], warnings: [] });
  expect((await send('POST /query', { text: FOX, k: 1, show: ['title'] })).body).toEqual({
    matches: [{ id: '1', similarity: 1, title: 'Fox' }],
  });
  const near = await send('POST /query', { text: `${FOX} today`, measure: 'jaccard', threshold: 0.7 });
  expect(near.body.matches).toEqual([{ id: '1', similarity: 12 / 13 }]);
  expect((await send('POST /query', { id: 1 })).body.matches).toMatchObject([{ id: 'tea' }]);
  expect((await send('DELETE /records/1')).body).toEqual({ removed: 1 });
  expect((await send('POST /query', { text: FOX })).body.matches).toMatchObject([{ id: 'tea' }]);
});

test('a number in a kept column stays as it was written', async () => {
  const numbers = ['1234567890123456789', '0.12345678901234567890', '-1.50E+400', '7'];
  const text = 'a 5" nail, 12 of them \\';
  const records = numbers.map((number, i) => `{"id":"n${i}","text":${JSON.stringify(text)},"title":${number}}`);
  expect((await send('POST /records', `{"records":[${records.join()}]}`)).status).toBe(200);
  for (const [i, title] of numbers.entries()) {
    expect((await send(`GET /records/n${i}`)).body).toMatchObject({ text, columns: { title } });
    await send(`DELETE /records/n${i}`);
  }
});

test.for(['a/b c', 'żółć/日本語', '100%', '%2F', 'a?b#c;d', '007', 'x'.repeat(1000)])(
  'id %# makes a path',
  async (id) => {
    const path = `/records/${encodeURIComponent(id)}`;
    await send('POST /records', { records: [{ id, text: 'some words' }] });
    expect((await send(`GET ${path}`)).body).toMatchObject({ id, text: 'some words' });
    expect((await send(`GET ${path.replaceAll('%2F', '/')}`)).body.id).toBe(id);
    expect((await send(`DELETE ${path}`)).status).toBe(200);
    expect((await send(`GET ${path}`)).status).toBe(404);
  },
);

test('a record that can match nothing is kept, with a warning', async () => {
  const { body } = await send('POST /records', { records: [{ id: 'blank', text: '?!' }] });
  expect(body).toMatchObject({ added: 1, warnings: expect.arrayContaining([expect.stringContaining('1 record')]) });
});

test('clients that post one new text at once add it once', async () => {
  const post = (id: string) =>
    send('POST /records', { records: [{ id, text: 'a text that nobody has sent so far' }], skipDuplicates: true });
  const bodies = (await Promise.all([...'abcdef'].map(post))).map(({ body }) => body);
  expect(bodies.map(({ added }) => added).sort()).toEqual([0, 0, 0, 0, 0, 1]);
  const keptId = 'abcdef'[bodies.findIndex(({ added }) => added)];
  expect(bodies.flatMap(({ skipped }) => skipped)).toMatchObject(Array(5).fill({ keptId, similarity: 1 }));
});

test.for<[number, string, string, unknown?, object?]>([
  [400, 'not JSON', 'POST /query', '{"text":'],
  [400, 'the body must be object', 'POST /query', ''],
  [400, 'either "text" or "id"', 'POST /query', {}],
  [400, 'either "text" or "id"', 'POST /query', { text: 'a', id: 'b' }],
  [400, 'k must be <= 1000', 'POST /query', { text: 'a', k: 1001 }],
  [400, 'k must be integer', 'POST /query', { text: 'a', k: '3' }],
  [400, 'unknown property "treshold"', 'POST /query', { text: 'a', treshold: 1 }],
  [400, 'keeps no column "nope"', 'POST /query', { text: 'a', show: ['nope'] }],
  [400, 'records[0] must be object', 'POST /records', { records: ['examples/postings.csv'] }],
  [400, 'records[0].id would lose digits', 'POST /records', '{"records":[{"id":12345678901234567890,"text":"a"}]}'],
  [400, 'keeps no column "place"', 'POST /records', { records: [{ id: 'a', text: 'a', place: 'b' }] }],
  [400, 'more than 1000 items', 'POST /records', { records: Array(1001).fill({ id: 'a', text: 'a' }) }],
  [400, 'percent-encoded', 'GET /records/%E0%A4%A'],
  [403, 'Host', 'GET /health', undefined, { host: '127.0.0.1.example.com' }],
  [403, 'origin', 'POST /query', { text: 'a' }, { origin: 'https://example.com' }],
  [403, 'origin', 'POST /query', { text: 'a' }, { origin: 'http://127.0.0.1:1' }],
  [403, 'origin', 'DELETE /records/tea', undefined, { origin: 'null' }],
  [404, 'nothing at /nope', 'POST /nope', '{'],
  [404, 'the id "nope"', 'POST /query', { id: 'nope' }],
  [404, 'the id "nope"', 'DELETE /records/nope'],
  [405, 'takes POST, not GET', 'GET /query'],
  [405, 'GET, HEAD or DELETE', 'PUT /records/a', {}],
  [413, '16 MiB', 'POST /query', { text: 'a'.repeat(2 ** 24) }],
  [415, 'application/json', 'POST /query', 'a', { 'content-type': 'text/plain' }],
  [422, 'the query has no', 'POST /query', { text: '?!' }],
])('%i: %s', async ([status, reason, ...call]) => {
  const answer = await send(...call);
  expect([answer.status, answer.body]).toEqual([status, { error: expect.stringContaining(reason) }]);
});

test('/openapi.json and the manual state the limits', async () => {
  const { info, paths } = (await send('GET /openapi.json')).body;
  expect(paths['/query'].post.requestBody.content['application/json'].schema.properties.k.maximum).toBe(1000);
  expect(readFileSync('docs/service.md', 'utf8').replace(/\s+/g, ' ')).toContain(/A body.*/.exec(info.description)![0]);
});

test('a write that waits holds up neither /health nor queries', async () => {
  const release = await lock('shared');
  const writing = send('POST /records', { records: [{ id: 'late', text: 'latecomer' }] });
  expect((await send('GET /health')).body.status).toBe('ok');
  expect((await send('POST /query', { text: 'latecomer' })).body.matches).toEqual([]);
  await release();
  expect((await writing).body.added).toBe(1);
});

test('a busy index is a 503, and the operator hears of it', async () => {
  const warnings: string[] = [];
  const { url } = await start('busy', { wait: 0, onWarning: (message) => warnings.push(message) });
  const release = await lock('busy');
  const { status, body } = await client(url)('DELETE /records/a');
  await release();
  expect([status, body.error, warnings.length]).toEqual([503, expect.stringContaining('another process'), 1]);
});

test('a token guards every route that touches records', async () => {
  const ask = client((await start('guarded', { token: 'sesame' })).url);
  for (const call of ['POST /query', 'POST /records', 'GET /records/a', 'DELETE /records/a', 'GET /info'])
    for (const headers of [{}, { authorization: 'Bearer sesam' }, { authorization: 'sesame' }])
      expect(await ask(call, undefined, headers)).toMatchObject({
        status: 401,
        headers: { 'www-authenticate': 'Bearer' },
      });
  expect((await ask('GET /health')).body.needsToken).toBe(true);
  expect((await ask('GET /info', undefined, { authorization: 'Bearer sesame', host: 'example.com' })).status).toBe(200);
});

test('a read-only service leaves the file as it is', async () => {
  await Index.addTo(folder.path('fixed'), [{ id: 'fox', text: FOX }]);
  const before = readFileSync(folder.path('fixed'));
  const service = await start('fixed', { readOnly: true });
  const ask = client(service.url);
  expect((await ask('POST /records', { records: [] })).status).toBe(403);
  expect((await ask('DELETE /records/fox')).status).toBe(403);
  expect((await ask('POST /query', { text: FOX })).body.matches).toHaveLength(1);
  await service.close();
  expect(readFileSync(folder.path('fixed')).equals(before)).toBe(true);
});

test('a start that fails says why, and makes no file', async () => {
  await expect(start('none', { readOnly: true })).rejects.toThrow('there is no index');
  const port = Number(new URL(shared.url).port);
  await expect(start('none', { host: '0.0.0.0', port })).rejects.toThrow('Set TWINSIFT_TOKEN');
  await expect(start('none', { port })).rejects.toThrow('the port is in use');
  expect(existsSync(folder.path('none'))).toBe(false);
  await expect(start('shared', { shingle: 4 })).rejects.toThrow('was made with --shingle 2');
});
