import { expect } from 'vitest';
import { test } from './product.js';
import { recording } from './recording.js';

const { hold } = recording('service');

const BAKER = 'Night baker wanted for a small shop by the river, five nights a week';
const REQUESTS = [
  ['GET /health'],
  ['GET /info'],
  ['POST /query', { text: 'night nurse, surgical ward' }],
  ['POST /query', { id: 101, k: 2, show: ['title'], withRecords: true, measure: 'cosine' }],
  ['POST /query', { id: '101', measure: 'jaccard', threshold: 0.7 }],
  ['POST /query', { id: '108', measure: 'containment', threshold: 0.3 }],
  [
    'POST /records',
    {
      records: [
        { id: 'a/1', text: BAKER, title: 'Baker' },
        { id: 103, text: 'Filled' },
      ],
    },
  ],
  ['POST /records', { records: [{ id: 'a/2', text: `${BAKER}!` }], skipDuplicates: true }],
  ['GET /records/a%2F1'],
  ['DELETE /records/102'],
  ['POST /query', { text: 'night baker', k: 3 }],
  ['GET /records/102'],
  ['DELETE /records/102'],
  ['POST /query', {}],
  ['POST /query', { text: '...' }],
  ['POST /query', { id: 'nobody' }],
  ['POST /records', { records: [{ id: 1, text: 'one', unknown: 'column' }] }],
  ['GET /query'],
  ['GET /no-such-route'],
] as const;

async function ask(url: string, route: string, body?: object, headers = {}) {
  const [method, path] = route.split(' ');
  const response = await fetch(url + path, {
    method,
    headers: { ...(body && { 'content-type': 'application/json' }), ...headers },
    body: JSON.stringify(body),
  });
  return { status: response.status, body: await response.json() };
}

test.concurrent('each route answers as it did', async ({ user }) => {
  await user.run('index add jobs.index postings.csv --keep title');
  const { url, stop } = await user.serve('jobs.index --port 0');
  for (const [number, [route, body]] of REQUESTS.entries()) {
    const answer = await ask(url, route, body);
    // A new index may have a newer format.
    if (route === 'GET /info') answer.body.format = typeof answer.body.format;
    hold(`${String(number + 1).padStart(2, '0')} ${route}`, answer);
  }

  const { body } = await ask(url, 'GET /openapi.json');
  expect(body.openapi).toMatch(/^3\./);
  const described = Object.entries(body.paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => [`${method} ${path}`, true]),
  );
  hold('described', Object.fromEntries(described));

  const page = await fetch(url);
  expect([page.status, page.headers.get('content-type')]).toEqual([200, expect.stringContaining('text/html')]);
  await page.text();
  expect((await ask(url, 'POST /query', { text: 'nurse' }, { 'content-type': 'text/plain' })).status).toBe(415);
  expect((await ask(url, 'GET /info', undefined, { origin: 'https://other.example' })).status).toBe(403);
  expect(await stop()).toBe(0);
});

test.concurrent('a token and --read-only guard the index', async ({ user }) => {
  await user.run('index add jobs.index postings.csv');
  const { url, stop } = await user.serve('jobs.index --port 0 --read-only', { TWINSIFT_TOKEN: 'a-long-secret' });
  const bearer = { authorization: 'Bearer a-long-secret' };
  hold('guarded', {
    health: await ask(url, 'GET /health'),
    withoutToken: await ask(url, 'POST /query', { id: 102, k: 1 }),
    withToken: await ask(url, 'POST /query', { id: 102, k: 1 }, bearer),
    write: await ask(url, 'DELETE /records/102', undefined, bearer),
  });
  expect(await stop()).toBe(0);
});
