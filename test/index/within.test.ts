// An index with `--within` answers as the commands without an index do.

import { copyFileSync } from 'node:fs';
import { describe, expect, onTestFinished } from 'vitest';
import { dedup, Index, serve, similar, type QueryOptions } from '../../dist/index.js';
import { test } from '../cli/sandbox.js';
import { client, FOX } from '../server/client.js';
import { families, questions } from '../support/collections.js';
import { temporaryFolder } from '../support/folder.js';
import { Random } from '../support/random.js';

const folder = temporaryFolder();
const within = 'company,site';

function postings(random: Random, texts: string[]) {
  return random.shuffled([...texts, ...texts.slice(0, 60)]).map((text, id) => ({
    id: String(id),
    text,
    company: random.pick(['Acme', 'acme', 'Bölt "&" Co', '', null, undefined]),
    site: random.pick([1, '1', 2]),
  }));
}

async function all<Row>(rows: AsyncIterable<Row>): Promise<Row[]> {
  const list: Row[] = [];
  for await (const row of rows) list.push(row);
  return list;
}

describe.for([
  ['families', families, { threshold: 0.5 }],
  ['prose and code', questions, { threshold: 0.5, html: 'on', code: 'separate', shingle: 1 }],
  ['no bands', families, { threshold: 0.01 }],
] as const)('%s', ([name, make, options]) => {
  const random = new Random(5);
  const records = postings(random, make(random, 200));

  async function open(file: string) {
    const index = await Index.open(folder.path(`${name} ${file}`), { ...options, within, create: true });
    onTestFinished(() => index.close());
    const { bands, rows } = await index.info();
    return { index, banding: bands ? { bands, rows } : {} };
  }

  test('skipDuplicates leaves out what dedup removes', async () => {
    const { index, banding } = await open('skip');
    const skipped = [];
    for (const half of [records.slice(0, 130), records.slice(130)])
      skipped.push(...(await index.add(half, { skipDuplicates: true })).skipped);
    expect(skipped).toEqual((await dedup(records, { ...options, ...banding, within })).removed);
    expect(skipped.length).toBeGreaterThan(10);
    expect(skipped.length).toBeLessThan((await dedup(records, { ...options, ...banding })).removed.length);
  });

  test.for<QueryOptions>([
    { measure: 'cosine' },
    { measure: 'jaccard', threshold: 0.5, method: name === 'no bands' ? 'exact' : 'lsh' },
    { measure: 'jaccard', method: 'exact' },
    { measure: 'containment', method: 'brute' },
  ])('queries by $measure, $method, find what similar does', async (asking) => {
    const { index, banding } = await open(Object.values(asking).join());
    // What is replaced or removed leaves nothing behind in its old scope.
    await index.add([...records, { id: 'gone', text: FOX }].map((record) => ({ ...record, company: 'Acme' })));
    await index.query({ id: 'gone' }, asking);
    await index.add(records);
    await index.remove('gone');
    const settings = { ...options, threshold: undefined, ...asking, ...(asking.method === 'lsh' && banding) };
    const expected = await all(similar(records, { ...settings, within, all: true, k: 3 }));
    expect(expected.length).toBeGreaterThan(20);

    const fromFile = await all(index.queryAll(records, { ...asking, k: 300 }));
    const withWords = new Set(fromFile.map(({ queryId }) => queryId));
    expect(expected.filter(({ queryId }) => !withWords.has(queryId))).toEqual([]);
    for (const { id, text, company = null, site } of records.filter(({ id }) => withWords.has(id)).slice(0, 60)) {
      const wanted = expected.filter(({ queryId }) => queryId === id);
      const named = (matches: { id: string }[]) =>
        matches
          .filter((match) => match.id !== id)
          .slice(0, 3)
          .map((match) => ({ ...match, queryId: id }));
      expect(named(await index.query({ id }, { ...asking, k: 3 }))).toEqual(wanted);
      expect(named(await index.query({ text, where: { SITE: site, company } }, { ...asking, k: 4 }))).toEqual(wanted);
      expect(named(fromFile.filter(({ queryId }) => queryId === id))).toEqual(wanted);
    }
  });
});

test('the command line stores it, and says what a query lacks', async ({ box }) => {
  box.write({ 'a.csv': `id,Company,text\n1,Acme,${FOX}\n2,Bolt,${FOX}\n3,,${FOX}\n`, 'b.csv': `id,text\n4,${FOX}\n` });
  expect((await box.run('index add i a.csv --within company')).stderr).toMatch(/Within +only .* "company"/);
  expect((await box.run('index info i')).stdout).toMatch(/^within +company$/m);
  const found = await box.run('index query i --query-text fox --where company=Bolt --within COMPANY');
  expect([found.stdout.match(/^query,\d/gm), found.stderr]).toEqual([['query,2'], expect.stringContaining('Within')]);
  expect((await box.run('index query i --query-text fox --where company=')).stdout).toContain('query,3');

  copyFileSync('test/fixtures/index/format-1.index', box.path('old'));
  for (const [call, message] of [
    ['index query i --query-text fox', 'Pass --where company=VALUE'],
    ['index query i --query-file b.csv', 'Pass --where company=VALUE'],
    ['index query i --query-text fox --where company=Acme --where company=Bolt', 'needs one value'],
    ['index query i --query-text fox --where company=Acme --where site=1', 'no value for "site"'],
    ['index query i --query-id 1 --where company=Bolt', 'brings its own values'],
    ['index query i b.csv', 'b.csv has no column "company"'],
    ['index add i b.csv', 'b.csv has no column "company"'],
    ['index add i a.csv --within id', 'i was made with --within company'],
    ['index add old a.csv --within company', 'old was made without --within'],
  ])
    expect(await box.run(call)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
});

test('the service takes the values with records and with a text', async () => {
  const service = await serve(folder.path('served'), { port: 0, token: '', within: 'company' });
  onTestFinished(() => service.close());
  const send = client(service.url);
  const post = (id: string, company: string) =>
    send('POST /records', `{"skipDuplicates":true,"records":[{"id":"${id}","text":"${FOX}","company":${company}}]}`);
  const ids = async (company: string) =>
    (await send('POST /query', `{"text":"fox","where":{"company":${company}}}`)).body.matches.map(
      ({ id }: { id: string }) => id,
    );
  const [long, next] = ['12345678901234567890', '12345678901234567891'];
  for (const [id, company] of Object.entries({ a: long, b: next, c: 'null' }))
    expect((await post(id, company)).body.added).toBe(1);
  expect((await post('d', `"${next}"`)).body.skipped).toEqual([{ id: 'd', keptId: 'b', similarity: 1 }]);
  expect([await ids(long), await ids(next), await ids('""')]).toEqual([['a'], ['b'], ['c']]);
  expect((await send('GET /records/a')).body).toMatchObject({ text: FOX, columns: {}, within: { company: long } });
  expect((await send('GET /info')).body).toMatchObject({ within: ['company'], keep: [] });

  expect(await send('POST /query', { text: FOX })).toMatchObject({
    status: 400,
    body: { error: expect.stringContaining('"where"') },
  });
  expect((await send('POST /records', { records: [{ id: 'e', text: FOX }] })).status).toBe(400);
});
