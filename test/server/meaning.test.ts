// The service on an index with embeddings.

import { expect, onTestFinished } from 'vitest';
import { Index, serve, type ServeOptions } from '../../dist/index.js';
import { test } from '../support/browser.js';
import { temporaryFolder } from '../support/folder.js';
import { tokenizerOf, writeStaticModel } from '../support/models.js';
import { client } from './client.js';

const folder = temporaryFolder();
const rows = [
  [0, 0],
  [1, 0],
  [1, 0.1],
  [0, 1],
];
const model = writeStaticModel(folder.path('model'), tokenizerOf('car', 'automobile', 'tea'), rows);

async function start(name: string, options: ServeOptions = {}) {
  const service = await serve(folder.path(name), { port: 0, token: '', ...options });
  onTestFinished(() => service.close());
  const send = client(service.url);
  const ids = async (query: object) =>
    (await send('POST /query', query)).body.matches.map(({ id }: { id: string }) => id);
  const { paths } = (await send('GET /openapi.json')).body;
  return {
    url: service.url,
    send,
    ids,
    takes: paths['/query'].post.requestBody.content['application/json'].schema.properties,
  };
}

const refusal = (message: string) => ({ status: 400, body: { error: expect.stringContaining(message) } });

test('a new index embeds what is posted, and answers by meaning', async () => {
  const { send, ids, takes } = await start('new', { model });
  expect(await ids({ text: 'car' })).toEqual([]);
  await send('POST /records', {
    records: [
      { id: 'a', text: 'automobile' },
      { id: 'b', text: 'tea' },
    ],
  });
  expect([
    await ids({ text: 'car' }),
    await ids({ text: 'car', measure: 'cosine' }),
    await ids({ text: 'car', wordWeight: 1 }),
  ]).toEqual([['a'], [], []]);
  await send('DELETE /records/a');
  expect(await ids({ text: 'car', measure: 'meaning' })).toEqual([]);
  expect(takes.measure).toEqual({ enum: ['jaccard', 'containment', 'cosine', 'meaning'], default: 'meaning' });
  expect((await send('GET /info')).body).toMatchObject({ measure: 'meaning', model, wordWeight: 0.5, dimensions: 2 });
  expect(await send('POST /query', { vector: [1, 0] })).toMatchObject(refusal('--vectors'));
});

test('a record may bring the title that the index takes along', async () => {
  await Index.addTo(folder.path('titled'), [{ id: 'a', Title: 'tea', Body: 'some tea for two' }] as never, { model });
  const { send, ids } = await start('titled');
  await send('POST /records', { records: [{ id: 'b', title: 'automobile', text: 'tea' }] });
  expect(await ids({ text: 'car' })).toEqual(['b']);
  expect((await send('GET /records/b')).body.text).toBe('automobile\ntea');
});

test('records and queries bring their vectors', async () => {
  const { send, ids, takes } = await start('given', { vectors: 'v' });
  const post = (...records: object[]) => send('POST /records', { records });
  const { body } = await post(
    { id: 'a', text: '', v: [1, 0] },
    { id: 'b', text: 'tea', v: [1, 2] },
    { id: 'c', text: 'tea' },
  );
  expect(body).toMatchObject({ added: 3, warnings: [expect.stringContaining('lack of a vector')] });
  expect([await ids({ vector: [1, 1] }), await ids({ id: 'b' }), takes.vector.type]).toEqual([
    ['b', 'a'],
    ['a'],
    'array',
  ]);
  expect(await post({ id: 'd', text: '', v: [1] })).toMatchObject(refusal('has 1 number'));
  expect(await post({ id: 'd', text: '', v: [1, 1], w: [1] })).toMatchObject(refusal('is a list'));
  expect(await send('POST /query', { text: 'tea' })).toMatchObject(refusal('--measure cosine'));
});

test('an index without embeddings does not offer them', async () => {
  const { send, takes } = await start('plain');
  expect([takes.measure.enum.includes('meaning'), takes.measure.default, takes.vector]).toEqual([
    false,
    'cosine',
    undefined,
  ]);
  expect(await send('POST /query', { text: 'car', measure: 'meaning' })).toMatchObject(refusal('holds no embeddings'));
  await expect(serve(folder.path('plain'), { port: 0, token: '', model })).rejects.toThrow('holds no embeddings');
});

test('the page offers Meaning only where a text can be embedded', async ({ tab: { page, problems } }) => {
  for (const [name, options] of Object.entries({ words: {}, vectors: { vectors: 'v' }, model: { model } })) {
    const { url, send } = await start(`page of ${name}`, options);
    await page.goto(url);
    await page.locator('textarea:focus').waitFor();
    const offered = await page.getByLabel('Compare by').locator('option').allTextContents();
    expect([offered[0], offered.length]).toEqual(name === 'model' ? ['Meaning', 4] : ['Topic (cosine)', 3]);
    if (name === 'model') await send('POST /records', { records: [{ id: 'a', text: 'automobile' }] });
  }
  await page.fill('textarea', 'car');
  expect([await page.textContent('.id'), problems]).toEqual(['a', []]);
});
