// The resident memory of the whole process, as the system counts it, against `--memory`.

import { execFileSync } from 'node:child_process';
import { expect } from 'vitest';
import { onLinux, test } from '../cli/sandbox.js';
import { temporaryFolder } from '../support/folder.js';
import { Random, times } from '../support/random.js';

const folder = temporaryFolder();
const random = new Random(13);
const lines = (name: string, texts: string[][]) => folder.write(name, texts.map((words) => words.join(' ')).join('\n'));

/** Short words, and so many features for each byte. */
const long = times(70, () => times(20_000, () => random.below(1296).toString(36)));
const LONG = lines('long.txt', [...long, long[5].slice(100)]);
const letters = (count: number) => times(count, () => String.fromCharCode(97 + random.below(26)));
const excerpt = letters(100);
const DENSE = lines('dense.txt', [...times(400, () => letters(40_000)), [...letters(50), ...excerpt]]);
const EXCERPT = lines('excerpt.txt', [excerpt]);
const originals = times(6000, () => random.words(100, 50_000));
const MANY = lines('many.txt', [...originals, ...originals.map((words) => random.edited(words, 2))]);

const REPORT_PEAK = folder.write(
  'peak.cjs',
  `if (require('node:worker_threads').isMainThread)
    process.on('exit', () => console.error(process.resourceUsage().maxRSS >> 10));`,
);

test.runIf(onLinux).for([
  [`pairs ${LONG} --measure containment`, 200],
  [`pairs ${DENSE} --against ${EXCERPT} --measure containment --shingle 7`, 400],
  [`pairs ${DENSE} --against ${EXCERPT} --measure coverage --shingle 7`, 160],
  [`groups ${LONG} --method exact`, 200],
  [`pairs ${MANY} --unit char --shingle 9`, 160],
  [`pairs ${MANY} --measure cosine`, 224],
  [`similar ${MANY} --all`, 224],
  [`similar ${MANY} --query-id 7`, 200],
] as const)('%s', async ([call, megabytes], { box }) => {
  const { status, stdout, stderr } = await box.shell(
    `NODE_OPTIONS="-r ${REPORT_PEAK}" twinsift ${call} --input-format lines --memory ${megabytes}M -q`,
  );
  expect([status, stderr]).toEqual([0, expect.stringMatching(/^\d+\n$/)]);
  expect(stdout.trim().split('\n').length).toBeGreaterThan(1);
  expect(Number(stderr)).toBeLessThanOrEqual(megabytes);
});

test.runIf(onLinux)('an ample budget is not spent on a table that will stay small', async ({ box }) => {
  // One component with 2.3 million distinct features. The largest table would take 512 MB by itself.
  const texts = times(2300, (i) => times(2000, (k) => (k < 1000 ? `w${k}` : `w${i}x${k}`)));
  const { stderr } = await box.shell(
    `NODE_OPTIONS="-r ${REPORT_PEAK}" twinsift pairs ${lines('crowd.txt', texts)} --input-format lines --bands 40 --rows 1 --threads 1 --memory 20G -q`,
  );
  expect(Number(stderr)).toBeLessThan(600);
});

test.for([
  ['the largest texts', `pairs ${LONG} --skip-grams 3`],
  ['-k 500 for every record', `similar ${MANY} --all -k 500 --sample 3000`],
  ['holding the features', `pairs ${LONG} --measure cosine --shingle 2 -t 0.99`],
  ['--top 1000000', `pairs ${MANY} --top 1000000 -t 0.9`],
  ['counting all distinct terms', `similar ${LONG} --query-id 7 --shingle 3`],
])('%s may not fit, and the job says what it would take', async ([cause, call], { box }) => {
  const child = box.start(`${call} --input-format lines --memory 200M -q -o out.csv`);
  const warning = await new Promise((resolve) => child.stderr.once('data', resolve).once('end', resolve));
  child.kill('SIGKILL');
  await new Promise((resolve) => child.once('close', resolve));
  expect(String(warning)).toMatch(new RegExp(`warning: ${cause}.* to [\\d.]+ [MG]B of memory, beyond the 200 MB`));
});

test('the library neither collects its host’s garbage nor counts its host’s memory', () => {
  const program = `
    import { runInNewContext } from 'node:vm';
    import { pairs } from 'twinsift';
    const held = Buffer.alloc(300 << 20, 1);
    const found = await pairs(${JSON.stringify(MANY)}, { inputFormat: 'lines', memory: '160M' }).toArray();
    console.log(found.length > 5000, runInNewContext('typeof gc'), held[0]);`;
  const printed = execFileSync(process.execPath, ['--input-type=module', '-e', program], { encoding: 'utf8' });
  expect(printed).toBe('true undefined 1\n');
});
