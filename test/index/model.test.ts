// After any series of changes, an index answers as `similar` does on the records that are left.

import { expect, test } from 'vitest';
import { dedup, Index, InputError, similar } from '../../src/index.js';
import { copies, families, lightEdits, questions, skewed } from '../support/collections.js';
import { temporaryFolder } from '../support/folder.js';
import { Random, times } from '../support/random.js';

const folder = temporaryFolder();

const ASKED = [
  {},
  { tf: 'raw', idf: 'spark' },
  { idf: 'none', threshold: 0.4 },
  { measure: 'jaccard' },
  { measure: 'jaccard', threshold: 0.1 },
  { measure: 'jaccard', threshold: 0.5 },
  { measure: 'containment', threshold: 0.3 },
] as const;

// So few bands miss many pairs, and must miss the same ones.
const BANDING = { threshold: 0.5, bands: 3, rows: 3 };

const refusal = (error: unknown) => (error instanceof InputError ? 'refused' : Promise.reject(error));

test.for([
  ['plain texts', 1, skewed, {}],
  [
    'stop words and short texts',
    2,
    families,
    { stopwords: folder.write('stop.txt', 'w1 w2'), minTokens: 4, shingle: 2 },
  ],
  ['prose and code', 3, questions, { html: 'on', code: 'separate' }],
  ['hashed characters', 4, skewed, { unit: 'char', shingle: 3, hashFeatures: 4096, seed: 9 }],
] as const)('%s', async ([, seed, make, options]) => {
  const random = new Random(seed);
  const texts = make(random, 120);
  const path = folder.path(`model-${seed}`);
  const one = await Index.open(path, { ...options, ...BANDING, create: true });
  const other = await Index.open(path);
  const model = new Map<string, string>();
  const someIds = (count: number) => times(count, () => `r${random.below(90)}`);
  let found = 0;

  for (let step = 0; step < 14; step++) {
    const writer = random.pick([one, other]);
    if (step % 3 === 2) {
      const ids = [...new Set(someIds(random.pick([1, 20])))];
      const missing = ids.filter((id) => !model.delete(id));
      expect(await writer.remove(ids)).toEqual({ removed: ids.length - missing.length, missing });
    } else {
      const batch = someIds(step % 4 ? random.below(4) : 70).map((id) => ({ id, text: random.pick(texts) }));
      const before = model.size;
      for (const { id, text } of batch) model.set(id, text);
      const added = model.size - before;
      expect(await writer.add(batch)).toMatchObject({ added, replaced: batch.length - added });
    }
    expect((await one.info()).records).toBe(model.size);

    const records = [...model].map(([id, text]) => ({ id, text }));
    for (const asked of step % 2 ? ASKED.slice(0, 1) : ASKED) {
      const k = random.pick([1, 3, 200]);
      const [id, text] = [random.pick(records).id, `${random.pick(texts)}${random.pick(['', ' unseen words'])}`];
      const byId = random.below(2) === 0;
      const isBanded =
        'measure' in asked && asked.measure === 'jaccard' && 'threshold' in asked && asked.threshold >= 0.5;
      const query = byId ? { queryId: id } : { queryText: text || ' ' };
      const expected = await similar(records, {
        ...options,
        ...asked,
        ...(isBanded ? BANDING : { method: 'exact' }),
        ...query,
        k,
      })
        .toArray()
        .then((rows) => rows.map((row) => ({ ...row, queryId: undefined })), refusal);
      expect(await one.query(byId ? { id } : { text }, { ...asked, k }).catch(refusal)).toEqual(expected);
      if (Array.isArray(expected)) found += expected.length;
    }
  }
  expect(found).toBeGreaterThan(50);

  const queries = times(12, (i) => ({ id: `q${i}`, text: random.pick(texts) }));
  for (const asked of ASKED) {
    const expected: object[] = [];
    for (const { id, text } of queries) {
      const rows = await other.query({ text }, asked).catch(refusal);
      if (Array.isArray(rows)) expected.push(...rows.map((row) => ({ queryId: id, ...row })));
    }
    expect(await one.queryAll(queries, asked).toArray()).toEqual(expected);
  }
  await Promise.all([one.close(), other.close()]);
});

test.for([
  [families, { threshold: 0.6 }],
  [families, { threshold: 0.05 }],
  [questions, { code: 'separate', html: 'on' }],
] as const)('skipDuplicates leaves out what dedup removes (%#)', async ([make, options]) => {
  const records = make(new Random(5), 240).map((text, id) => ({ id, text }));
  const index = await Index.open(folder.path(`${make.name}${Object.values(options)}`), { ...options, create: true });
  const first = await index.add(records.slice(0, 100), { skipDuplicates: true });
  const second = await index.add(records.slice(100), { skipDuplicates: true });
  const { removed, kept } = await dedup(records, options);
  expect(removed.length).toBeGreaterThan(10);
  expect([...first.skipped, ...second.skipped]).toEqual(removed);
  expect((await index.info()).records).toBe(kept.length);
  await index.close();
});

test('skipDuplicates scores about one pair a record, even among stored copies', async () => {
  for (const make of [copies, lightEdits]) {
    const records = make(new Random(6), 400).map((text) => ({ text }));
    const path = folder.path(make.name);
    await Index.addTo(path, records);
    const { added, summary } = await Index.addTo(path, records, { skipDuplicates: true });
    expect(added).toBe(0);
    expect(summary.scored).toBeLessThan(600);
  }
});
