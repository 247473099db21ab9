// However an index is cut into segments, and however far the frequencies have drifted, it answers as `similar` does.

import { statSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { dedup, Index, similar, type IndexOptions, type QueryOptions } from '../../dist/index.js';
import { Connection } from '../../src/index/store/connection.js';
import { readFact } from '../../src/index/store/facts.js';
import { temporaryFolder } from '../support/folder.js';
import { Random, times } from '../support/random.js';

const folder = temporaryFolder();
const WEIGHTINGS = (['log', 'raw'] as const).flatMap((tf) =>
  (['smooth', 'spark', 'none'] as const).map((idf) => ({ tf, idf })),
);

async function open(name: string, options: IndexOptions = {}): Promise<Index> {
  const index = await Index.open(folder.path(name), { ...options, create: true });
  onTestFinished(() => index.close());
  return index;
}

async function manifestOf({ path }: Index) {
  const connection = await Connection.open(path, 'mode=ro');
  const { manifest } = readFact(connection, 'state');
  connection.close();
  return manifest!;
}

/** From words that all texts have to rare ones, a few of them hundreds of times. Which are common goes by the topic. */
function post(random: Random, topic: number, length = 30): string {
  const word = () => `w${(Math.floor(2000 ** (random.below(1000) / 1000)) + 500 * topic) % 2000}`;
  const words = (most: number) => times(random.below(most), word).join(' ');
  const repeats = random.below(20) === 0 ? ` ${word()}`.repeat(random.pick([14, 15, 16, 300, 700])) : '';
  return `<p>all ${words(length)}${repeats}</p>${random.below(3) ? '' : `<code>${words(10)}</code>`}`;
}

async function expectAsSimilar(index: Index, records: object[], query: object, stored: object, asked: QueryOptions) {
  const { id, text, where } = query as { id?: string; text?: string; where?: { site: number } };
  const named = id === undefined ? { queryText: text } : { queryId: id };
  // A text from outside has no scope for `similar`, so it ranks all, and those of other scopes are left out here.
  const options = { ...stored, ...asked, ...named, ...(where && { within: undefined, k: records.length }) };
  const sites = new Map((records as { id: string; site: number }[]).map(({ id, site }) => [id, site]));
  const expected = (await similar(records, options).toArray())
    .filter((row) => !where || sites.get(row.id) === where.site)
    .slice(0, asked.k);
  expect(await index.query(query as never, asked)).toEqual(expected.map((row) => ({ ...row, queryId: undefined })));
  return expected.length;
}

test.for<[string, IndexOptions]>([
  ['words', {}],
  ['--within', { within: 'site' }],
  ['--code separate', { code: 'separate' }],
])('%s, through adds, replacements, removals and merges', { timeout: 180_000 }, async ([name, options]) => {
  const stored = { ...options, html: 'on' } as const;
  const random = new Random(name.length);
  const [reader, other] = [await open(name, stored), await open(name)];
  const model = new Map<string, { id: string; text: string; site: number }>();
  const seen = { rows: 0, segments: 0, logs: 0, folds: 0, dead: 0, merges: 0 };

  for (let step = 0; step < 60; step++) {
    const writer = random.pick([reader, other]);
    const count = step === 0 ? 3000 : random.pick([1, 1, 1, 3, 30, 400]);
    const ids = times(count, () => `r${random.below(4000)}`);
    if (step === 50) ids.push(...[...model.keys()].filter(() => random.below(10) < 7));
    if (step % 5 === 0 && step > 0) {
      await writer.remove(ids);
      for (const id of ids) model.delete(id);
    } else {
      const batch = ids.map((id) => ({ id, text: post(random, step >> 4), site: random.below(2) }));
      await writer.add(batch);
      for (const record of batch) model.set(record.id, record);
    }
    const { segments, ids: made } = await manifestOf(reader);
    seen.segments = Math.max(seen.segments, segments.length);
    seen.merges = made - step - 1;
    for (const { dead, logs } of segments) {
      seen.dead += dead;
      seen.logs += logs![0].pages;
      seen.folds += logs![0].folds - 1;
    }

    const records = [...model.values()];
    const where = options.within ? { site: random.below(2) } : undefined;
    const query = step % 2 ? { id: random.pick(records).id } : { text: `${post(random, random.below(4))} new`, where };
    const asked = { ...WEIGHTINGS[(step >> 1) % 6], k: random.pick([1, 10, 100]) };
    seen.rows += await expectAsSimilar(reader, records, query, stored, asked);
  }
  for (const [what, count] of Object.entries(seen)) expect(count, what).toBeGreaterThan(2);
  expect(seen.segments).toBeLessThan(12);
  expect((await other.info({ check: true })).records).toBe(model.size);
});

test('a rare word that becomes common shortens the old records that have it', async () => {
  const random = new Random(1);
  const index = await open('drift');
  // `hidden` is first for the query only once its other word has lost its weight.
  const records = [
    { id: 'hidden', text: `wanted ${'fad '.repeat(50)}` },
    ...times(200, (i) => ({ id: `near${i}`, text: `wanted own${i}` })),
    ...times(2000, (i) => ({ id: `far${i}`, text: random.words(5).join(' ') })),
  ];
  await index.add(records);
  const asked = { idf: 'spark', k: 1 } as const;
  expect(await index.query({ text: 'wanted' }, asked)).toMatchObject([{ id: 'near0' }]);
  for (let batch = 0; batch < 6; batch++) {
    const more = times(4 ** batch * 5, (i) => ({ id: `${batch}-${i}`, text: 'fad' }));
    await index.add(more);
    records.push(...more);
    await expectAsSimilar(index, records, { text: 'wanted' }, {}, asked);
  }
  expect(await index.query({ text: 'wanted' }, asked)).toMatchObject([{ id: 'hidden' }]);
});

test('a write that outgrows its memory ends as one segment, on any threads', { timeout: 180_000 }, async () => {
  const random = new Random(2);
  const texts = times(16_000, () => post(random, 0, 120));
  // Some ids and some texts come again, from near and from far.
  const records = times(19_000, (i) => ({
    id: String(i % 9 === 8 ? random.below(i) : i),
    text: i % 7 === 6 ? texts[random.below(Math.min(i, 16_000))] : texts[i % 16_000],
  }));
  const [tight, ample] = [await open('tight'), await open('ample')];
  const { skipped } = await tight.add(records, { skipDuplicates: true, memory: '120M', threads: 1 });
  expect(skipped).toEqual((await ample.add(records, { skipDuplicates: true, threads: 2 })).skipped);
  expect((await manifestOf(tight)).ids).toBeGreaterThan(1);

  // More bands fill the memory sooner.
  const banding = { bands: 60, rows: 2 };
  const plain = await open('plain', banding);
  await plain.add(records, { memory: '120M', threads: 1 });
  expect(await manifestOf(plain)).toMatchObject({ ids: expect.toSatisfy((ids) => ids > 1), segments: [{ dead: 0 }] });
  const left = [...new Map(records.map((record) => [record.id, record])).values()];
  for (const asked of [{ k: 20 }, { k: 20, measure: 'jaccard', threshold: 0.7 }] satisfies QueryOptions[])
    expect(
      await expectAsSimilar(plain, left, { text: texts[77] }, asked.measure ? banding : {}, asked),
    ).toBeGreaterThan(0);
  const threaded = await open('threaded', banding);
  expect((await threaded.add(records, { threads: 2 })).summary.threads).toBe(2);
  const queries = left.slice(-50);
  expect(await threaded.queryAll(queries).toArray()).toEqual(await plain.queryAll(queries).toArray());
  expect((await plain.info({ check: true })).records).toBe(left.length);
});

test('the room of removed records is used again, and `upgrade` gives it back', async () => {
  const random = new Random(3);
  const sizes: number[] = [];
  const path = folder.path('churn');
  for (let round = 0; round < 6; round++) {
    const index = await Index.open(path, { create: true });
    await index.remove(times(1000, (i) => `${round - 1}-${i}`));
    await index.add(times(1000, (i) => ({ id: `${round}-${i}`, text: random.words(60).join(' ') })));
    await index.close();
    sizes.push(statSync(path).size);
  }
  expect(sizes[5]).toBeLessThan(1.2 * sizes[1]);
  const index = await open('churn');
  await index.remove(times(990, (i) => `5-${i}`));
  expect(await index.upgrade()).toEqual({ from: 3, to: 3 });
  expect((await index.info({ check: true })).bytes).toBeLessThan(sizes[0] / 5);
});

test.for(['1G', '113M'])('skipDuplicates finds the few matches in several crowds, in %s', async (memory) => {
  const random = new Random(5);
  const templates = times(3, () => random.words(80).join(' '));
  const own = times(700, () => random.words(random.pick([14, 17, 18, 20, 24])).join(' '));
  const records = times(900, (id) => ({ id, text: `${random.pick(templates)} ${random.pick(own)}` }));
  const index = await open(`crowds${memory}`);
  const skipped = [];
  for (const some of [records.slice(0, 400), [records[400]], records.slice(401)])
    skipped.push(...(await index.add(some, { skipDuplicates: true, memory, threads: 1 })).skipped);
  const { removed, kept } = await dedup(records);
  expect(Math.min(removed.length, kept.length)).toBeGreaterThan(100);
  expect(skipped).toEqual(removed);
});
