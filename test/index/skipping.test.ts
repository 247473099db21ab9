// `skipDuplicates` rules candidates out by a bitmap filter, which must lose no match.

import { expect, test } from 'vitest';
import { Index } from '../../src/index.js';
import { boilerplate, editedBoilerplate, questions } from '../support/collections.js';
import { temporaryFolder } from '../support/folder.js';
import { Random } from '../support/random.js';
import { foundRemovals, recordsOf } from '../support/rows.js';

const folder = temporaryFolder();
const skipping = { skipDuplicates: true };

test('boilerplate is read about once', async () => {
  const texts = boilerplate(new Random(1), 500);
  const records = recordsOf([...texts, `${texts[300]} again`]);
  const { skipped, summary } = await Index.addTo(folder.path('once'), records, { ...skipping, threshold: 0.8 });
  expect(skipped).toMatchObject([{ id: '500', keptId: '300' }]);
  expect(summary.scored).toBeLessThan(2 * records.length);
});

test.for([
  ['edited boilerplate', editedBoilerplate, { threshold: 0.8 }],
  ['prose and code', questions, { threshold: 0.5, html: 'on', code: 'separate', shingle: 1 }],
] as const)('%s loses what dedup removes', async ([name, make, options]) => {
  const records = recordsOf(make(new Random(2), 600));
  const index = await Index.open(folder.path(name), { ...options, create: true });
  const { bands, rows } = await index.info();
  const { skipped } = await index.add(records, skipping);
  await index.close();
  const removals = await foundRemovals(records, { ...options, bands, rows });
  expect(skipped.length).toBeGreaterThan(50);
  expect(skipped.map(({ keptId, id, similarity }) => [Number(keptId), Number(id), similarity])).toEqual(removals);
});

test.for(['the same', 'another'])('a record that %s writer replaced is met as it is now', async (who) => {
  const [fresh, ...old] = boilerplate(new Random(3), 40);
  const one = await Index.open(folder.path(who), { create: true, threshold: 0.8, bands: 30, rows: 1 });
  const other = await Index.open(folder.path(who));
  await one.add(recordsOf(old), skipping);
  await (who === 'another' ? other : one).add([{ id: 20, text: fresh }]);
  expect((await one.add([{ id: 'copy', text: fresh }], skipping)).skipped).toMatchObject([{ keptId: '20' }]);
  await Promise.all([one.close(), other.close()]);
});
