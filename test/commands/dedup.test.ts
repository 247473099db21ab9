import { expect } from 'vitest';
import { dedup } from '../../src/index.js';
import { CHAIN, CHAIN_CSV, lines } from '../cli/samples.js';
import { test } from '../cli/sandbox.js';

const RECEIPT = { id: 'b', keptId: 'a', similarity: 9 / 11 };

test('returns the very records that it kept, and a receipt for each other one', async () => {
  const { kept, removed, summary } = await dedup(CHAIN.values());
  expect(kept.map((record) => CHAIN.indexOf(record))).toEqual([0, 1, 3]);
  expect(removed).toEqual([RECEIPT]);
  expect(summary).toMatchObject({ records: 4, kept: 3, removed: 1 });
});

test('keeps every record that has no text', async () => {
  const records = [{ text: '' }, { text: '' }, { text: null }, {}, { text: '?' }];
  expect(await dedup(records)).toMatchObject({ kept: records, removed: [], summary: { skipped: { empty: 5 } } });
});

test('writes records as JSON Lines in place of returning them', async ({ box }) => {
  const result = await dedup(CHAIN, { output: box.path('out.jsonl'), removed: box.path('removed.csv') });
  expect(result).toMatchObject({ kept: [], removed: [], summary: { warnings: [] } });
  expect(box.read('out.jsonl')).toBe(lines(...CHAIN.toSpliced(2, 1).map((record) => JSON.stringify(record))));
  expect(box.read('removed.csv')).toBe(lines('id,kept_id,similarity', 'b,a,0.818182'));
});

test('a malformed record has a receipt with no kept record, and a warning', async ({ box }) => {
  box.write({ 'in.csv': `${CHAIN_CSV}5,too,many,fields\n` });
  const warnings: string[] = [];
  const { removed, summary } = await dedup(box.path('in.csv'), {
    onError: 'skip',
    onWarning: (text) => warnings.push(text),
  });
  expect(removed).toEqual([RECEIPT, { id: '5', keptId: null, similarity: null }]);
  expect(warnings).toEqual([expect.stringContaining('in.csv, line 6')]);
  expect(summary.warnings).toEqual(warnings);
});
