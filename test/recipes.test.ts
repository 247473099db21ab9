// Runs each recipe of the manual as printed, and checks what the page says there is to see.

import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { parse } from 'csv-parse/sync';
import { test } from 'vitest';

type Row = Record<string, string>;

const SECTIONS = readFileSync('docs/recipes.md', 'utf8').split(/^## /m);
const END = '\f';

/** What each call of the recipe prints, in order. */
async function run(recipe: number): Promise<{ text: string; summary: string }[]> {
  const blocks = [...SECTIONS[recipe].matchAll(/^```sh\n([^]*?)^```$/gm)].map(([, code]) => code);
  const define = `twinsift() { "${process.execPath}" dist/cli.cjs "$@"; printf '${END}'; printf '${END}' >&2; }\n`;
  const { stdout, stderr } = await promisify(execFile)('sh', ['-ec', define + blocks.join('')]);
  const summaries = stderr.split(END);
  return stdout
    .split(END)
    .slice(0, -1)
    .map((text, i) => ({ text, summary: summaries[i] }));
}

const rows = ({ text }: { text: string }): Row[] => parse(text, { columns: true });
const ids = (call: { text: string }) => rows(call).map(({ id }) => Number(id));
const pairs = (call: { text: string }) => rows(call).map((row) => `${row.id_a}-${row.id_b}`);

test.concurrent('1: few bands lose near copies, and longer bands lose more', async ({ expect }) => {
  const [twelve, thirty, fifty, checked] = await run(1);
  expect(new Set(ids(twelve))).toEqual(new Set([1, 15, 8, 28]));
  expect([ids(thirty), ids(fifty)]).toEqual([[], [1, 15]]);
  expect(pairs(checked)).toEqual(['1-15', '8-28']);
  expect(rows(checked)[1]).toMatchObject({ similarity: '0.891892', Title_b: 'Keeping reviews quick in a small team' });
});

test.concurrent('2: 16 features make unrelated questions near, and 262,144 do not', async ({ expect }) => {
  const [fewJaccard, manyJaccard, fewCosine, manyCosine] = await run(2);
  const onSorting = [15, 9, 32, 23, 13];
  expect(rows(fewJaccard)[1]).toMatchObject({ id: '17', distance: '0.200000' });
  expect(rows(manyJaccard)).toHaveLength(8);
  for (const few of [fewJaccard, fewCosine]) {
    expect(few.summary).toContain('unrelated texts collide');
    expect(rows(few).filter((row) => !onSorting.includes(+row.id) && +row.distance < 0.5).length).toBeGreaterThan(6);
  }
  for (const many of [manyJaccard, manyCosine]) {
    expect(many.summary).not.toContain('warning');
    expect(ids(many).slice(0, 5)).toEqual(onSorting);
    expect(Number(rows(many)[5].distance)).toBeGreaterThan(0.95);
  }
});

test.concurrent('3: prose and code are scored apart', async ({ expect }) => {
  const [nearest, best, withCode, refined] = await run(3);
  expect(ids(nearest)).toEqual([15, 9, 13, 23, 32]);
  expect(rows(nearest)[1]['code-language']).toBe('Python');
  expect(pairs(best)).toEqual(['1-15', '8-28', '3-21', '4-19', '1-9']);
  expect(rows(best)[1].code_similarity).toBe('');
  expect(rows(best)[3]).toMatchObject({
    similarity: '0.617213',
    prose_similarity: '0.462910',
    code_similarity: '0.925820',
  });
  expect(pairs(withCode)).toEqual(['1-15', '3-21', '4-19', '1-9', '9-15']);
  expect(pairs(refined)).toEqual(['1-15', '8-28', '3-21', '1-9', '9-15']);
  expect(rows(refined).map((row) => +row.similarity > 0.2)).toEqual([true, true, false, false, false]);
  expect(refined.summary).toContain('1 with fewer tokens');
});

test.concurrent('4: a pair is found and explained', async ({ expect }) => {
  const [found, explained, histogram, bandings] = await run(4);
  expect(rows(histogram)[0]).toEqual({ from: '0', to: '0.02', pairs: '558' });
  expect(rows(bandings).map((row) => `${row.true_positives}+${row.false_positives}`)).toEqual(['2+1', '2+0', '2+0']);
  expect(pairs(found)).toEqual(['1-15', '8-28']);
  expect(found.summary).toContain('62.1%');
  expect(explained.text).toMatch(/Jaccard +0\.894737\s+Containment +1\.000000/);
  expect(explained.text).toContain('{+Asking again, as nobody replied.+}');
});

test.concurrent('5: postings match their new versions, and short ones are left out', async ({ expect }) => {
  const [found] = await run(5);
  expect(pairs(found).map((pair) => pair.replaceAll('https://jobs.example/', ''))).toEqual([
    '1-4',
    '1-9',
    '2-6',
    '4-9',
  ]);
  expect(rows(found).map((row) => row.distance)).toEqual(['0.119048', '0.318182', '0.341463', '0.387755']);
  expect(found.summary).toContain('2 with fewer tokens');
});

test.concurrent('6: trimming boilerplate parts different jobs, and finds the one posted twice', async ({ expect }) => {
  const [before, trimmed] = await run(6);
  expect(pairs(before)).toHaveLength(10);
  expect(pairs(before)).not.toContain('4-6');
  expect(trimmed.summary).toMatch(/Commonest 5 × Harbour Lane Freight/);
  expect(pairs(trimmed)).toEqual(['4-6']);
});
