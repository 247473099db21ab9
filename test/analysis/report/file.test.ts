import { expect } from 'vitest';
import { dedup, groups, report } from '../../../src/index.js';
import { stepOf, type ReportData } from '../../../src/analysis/report/data.js';
import { align } from '../../../src/web/alignment.js';
import { CHAIN, CHAIN_CSV, copiesCsv } from '../../cli/samples.js';
import { test } from '../../cli/sandbox.js';
import { families } from '../../support/collections.js';
import { Random, times } from '../../support/random.js';
import { recordsOf } from '../../support/rows.js';

const dataOf = (html: string): ReportData => JSON.parse(/id="data">([^<]*)</.exec(html)![1]);
const TEN_MB = 10_000_000;

test.for([
  { measure: 'jaccard', link: 'direct' },
  { measure: 'jaccard', link: 'connected' },
  { measure: 'containment', link: 'direct' },
  { measure: 'cosine', link: 'connected' },
] as const)('$measure, $link: it agrees with groups and dedup', async ({ measure, link }) => {
  const records = recordsOf(families(new Random(1), 300));
  const data = dataOf((await report(records, { measure, link })).html);
  const rows = await groups(records, { measure, link }).toArray();
  const members = rows.filter(({ group, id }) => group !== id);

  const listed = data.groups.flatMap(({ records }) =>
    records.map(({ id, score }) => `${records[0].id} ${id} ${score}`),
  );
  expect(listed.sort()).toEqual(rows.map(({ group, id, similarity }) => `${group} ${id} ${similarity}`).sort());
  const sizes = data.groups.map(({ size }) => size);
  expect(sizes).toEqual(sizes.toSorted((a, b) => b - a));
  for (const { id, text } of data.groups.flatMap(({ records }) => records))
    expect(data.texts[text].passages).toEqual([{ text: records[Number(id)].text, isCode: false }]);
  for (let step = 0; step <= 100; step++) {
    const left = members.filter(({ similarity }) => similarity >= step / 100);
    expect(data.tally.members[step]).toBe(left.length);
    expect(data.tally.groups[step]).toBe(new Set(left.map(({ group }) => group)).size);
  }
  expect(data.tally.sizes.reduce((sum, bar) => sum + bar.groups, 0)).toBe(sizes.length);
  expect(data.removed).toBe((await dedup(records, { measure })).summary.removed);
});

test('a score on a step of the slider reaches it', () => {
  expect(times(101, (step) => stepOf(step / 100))).toEqual(times(101, (step) => step));
  expect(stepOf(0.7999999999)).toBe(79);
});

test('the same input gives the same bytes, on any threads and under any name', async ({ box }) => {
  box.write({ 'in.csv': copiesCsv(300, 3) });
  await report(box.path('in.csv'), { threads: 1, output: box.path('a.html') });
  const { html } = await report(box.path('in.csv'), { threads: 2, splitSize: '1K', stats: box.path('stats.json') });
  expect(html === box.read('a.html')).toBe(true);
});

test('of many records it lists the largest groups, and counts all', async () => {
  const random = new Random(2);
  const pairs = times(12_000, () => random.words(150).join(' ')).flatMap((text) => [text, text]);
  const { html, summary } = await report(recordsOf([...pairs, ...times(60_000, () => 'one short text')]));
  const { tally, groups, removed } = dataOf(html);
  expect(Buffer.byteLength(html)).toBeLessThan(TEN_MB);
  expect([tally.members[0], tally.groups[0], removed]).toEqual([71_999, 12_001, 71_999]);
  expect([groups[0].size, groups[0].records.length]).toEqual([60_000, 25]);
  expect(groups.length).toBeGreaterThan(5000);
  expect(summary.notes.join()).toContain('does not list');
});

test('huge texts, ids and values are cut, and escapes count towards the size', async () => {
  const records = times(400, (i) => ({
    id: `${i}${'<'.repeat(5000)}`,
    text: `w${i >> 1} ${'<\u0001😀'.repeat(i < 2 ? 1_000_000 : 6000)}`,
    note: '漢'.repeat(5000),
  }));
  const { html } = await report(records, { text: 'text', show: ['note'], html: 'off' });
  const { groups, texts, shortened, tally } = dataOf(html);
  expect(Buffer.byteLength(html)).toBeLessThan(TEN_MB);
  expect(Buffer.byteLength(html)).toBeGreaterThan(0.9 * TEN_MB);
  expect(tally.groups[0]).toBe(200);
  expect(shortened).toBe(2 * groups.length);
  expect(texts.every(({ cut, passages }) => cut && !/\p{Cs}/u.test(passages[0].text))).toBe(true);
});

test('the policy allows nothing unsafe, and the licence of Plot is in the file', async () => {
  const { html } = await report(CHAIN);
  const policy = /Content-Security-Policy" content="([^"]*)/.exec(html)![1];
  expect(policy).toMatch(/^default-src 'none'; script-src 'sha256-\S+'; style-src 'sha256-\S+';/);
  expect(policy).not.toContain('unsafe');
  expect(html).toMatch(/@observablehq\/plot.*\nCopyright .*Observable/);
});

test('the command needs -o, and spares its input', async ({ box }) => {
  box.write({ 'in.csv': CHAIN_CSV });
  const calls = ['', '-o in.csv', '-o out.html'].map((words) => box.run(`report in.csv ${words}`));
  expect((await Promise.all(calls)).map(({ status }) => status)).toEqual([2, 2, 0]);
  expect(box.read('in.csv')).toBe(CHAIN_CSV);
  expect(dataOf(box.read('out.html')).command).toBe('twinsift report in.csv');
});

test('the rows of a diff cover both texts, and what it leaves unmarked is the same in both', () => {
  const random = new Random(3);
  for (let round = 0; round < 200; round++) {
    const words = random.words(random.below(40), 20);
    const texts = [words, random.edited(words, random.below(6))].map((list) =>
      list.map((word) => word + random.pick([' ', ', ', '\n', '\n\n'])).join(''),
    );
    const { rows, marks } = align(texts[0], texts[1]);
    const unmarked = texts.map((text, side) => {
      expect(rows.map((row) => text.slice(...row[side])).join('')).toBe(text);
      return marks[side]
        .reduceRight((rest, [start, end]) => rest.slice(0, start) + rest.slice(end), text)
        .match(/\w+/g);
    });
    expect(unmarked[0]).toEqual(unmarked[1]);
  }
});
