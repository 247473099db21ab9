// `--memory` changes where data lies and how it is cut up, and never the answer.

import { once } from 'node:events';
import { mkdirSync, readdirSync, readlinkSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { describe, expect } from 'vitest';
import { onLinux, test } from '../cli/sandbox.js';
import { lightEdits } from '../support/collections.js';
import { temporaryFolder } from '../support/folder.js';
import { Random, times } from '../support/random.js';

const TIGHT = '--memory 116M';
const folder = temporaryFolder();
const random = new Random(8);

function csv(name: string, texts: string[]): string {
  const rows = random.shuffled(texts).map((text, i) => `${name}-record-${i},n${random.below(1000)},${text}\n`);
  return folder.write(`${name}.csv`, `id,note,text\n${rows.join('')}`);
}

/** Its blocks are several times what the budget keeps in memory. */
const originals = times(24_000, () => random.words(12));
const MANY = csv(
  'many',
  [...originals, ...times(4000, () => random.edited(random.pick(originals), random.below(2)))].map((words) =>
    words.join(' '),
  ),
);

/** Edits of edits: one component, which is too large for a batch. */
const chain = [random.words(150)];
while (chain.length < 3000) chain.push(random.edited(chain.at(-1)!, 1 + random.below(2)));
const chained = chain.map((words) => words.join(' '));
const CHAIN = csv('chain', chained);
const [LEFT, RIGHT] = ['left', 'right'].map((name, side) =>
  csv(
    name,
    chained.filter((_, i) => i % 2 === side),
  ),
);

/** Too few records for blocks to spill, and more pairs than fit into memory. */
const CROWD = csv('crowd', lightEdits(random, 700, 40));

describe('the same bytes as without a limit', () => {
  test.for([
    ['blocks, with shown columns', MANY, 'pairs in.csv --show note'],
    ['blocks, for groups', MANY, 'groups in.csv'],
    ['blocks, for dedup', MANY, 'dedup in.csv -o -'],
    ['sorted runs', CROWD, 'pairs in.csv --threshold 0.6'],
  ])('through temporary files: %s', async ([, input, call], { box }) => {
    symlinkSync(input, box.path('in.csv'));
    mkdirSync(box.path('temp'));
    const [free, tight, nowhere] = await Promise.all([
      box.run(`${call} -q`),
      box.run(`${call} -q ${TIGHT} --temp-dir temp`),
      box.shell(`ulimit -f 1; twinsift ${call} -q ${TIGHT} --temp-dir temp`),
    ]);
    expect([free.status, tight.status, tight.stderr]).toEqual([0, 0, '']);
    expect(free.stdout.length).toBeGreaterThan(50_000);
    expect(tight.stdout === free.stdout).toBe(true);
    // That it needs room on disk shows that it wrote there.
    expect(nowhere).toMatchObject({ status: 1, stdout: '', stderr: expect.stringContaining('a temporary file') });
    expect(readdirSync(box.path('temp'))).toEqual([]);
  });

  test.for([
    ['pairs', `pairs ${CHAIN} --show note`],
    ['direct groups', `groups ${CHAIN} --link direct`],
    ['connected groups', `groups ${CHAIN} --link connected`],
    ['dedup', `dedup ${CHAIN} --text text -o -`],
    ['the best pairs', `pairs ${CHAIN} --top 500`],
    ['the exact method', `pairs ${CHAIN} --method exact`],
    ['pairs across', `pairs ${LEFT} --against ${RIGHT}`],
    ['dedup across', `dedup ${LEFT} --against ${RIGHT} --text text --removed - -o kept.csv`],
  ])('with a component in pieces: %s', async ([, call], { box }) => {
    const [free, tight] = await Promise.all([
      box.run(`${call} --threshold 0.8 -q --stats free.json`),
      box.run(`${call} --threshold 0.8 -q --stats tight.json ${TIGHT}`),
    ]);
    expect([free.status, tight.status, tight.stderr]).toEqual([0, 0, '']);
    expect(free.stdout.length).toBeGreaterThan(10_000);
    expect(tight.stdout === free.stdout).toBe(true);
    // `pairs` scores each candidate once either way. The others show that the same component was cut up.
    if (call.startsWith('pairs')) return;
    expect(JSON.parse(box.read('tight.json')).scored).not.toBe(JSON.parse(box.read('free.json')).scored);
  });
});

test.for([
  ['any job', `pairs ${LEFT}`, '20M'],
  ['a job of about', 'pairs short.csv --text text', '116M'],
  ['holding the features', `pairs ${CHAIN} --measure cosine --threshold 0.98`, '116M'],
])('"%s" is refused with a size that will do', async ([reason, call, memory], { box }) => {
  writeFileSync(box.path('short.csv'), `text\n${times(400_000, (i) => `w${i}\n`).join('')}`);
  const refused = await box.run(`${call} --memory ${memory} -o out.csv`);
  expect(refused).toMatchObject({ status: 1, stderr: expect.stringContaining(reason) });
  expect(box.list()).toEqual(['short.csv']);
  const [advice] = /--memory \d+M/.exec(refused.stderr)!;
  expect(await box.run(`${call} ${advice} -o out.csv -q`)).toMatchObject({ status: 0, stderr: '' });
});

test.runIf(onLinux).for([MANY, CROWD])('a full disk is named, and the old output stays: %#', async (input, { box }) => {
  box.write({ 'out.csv': 'old' });
  symlinkSync(input, box.path('in.csv'));
  const { status, stderr } = await box.shell(
    `ulimit -f 200; twinsift pairs in.csv --threshold 0.6 ${TIGHT} --temp-dir . -o out.csv`,
  );
  expect(status).toBe(1);
  expect(stderr).toMatch(/^twinsift: cannot write a temporary file in \. \(--temp-dir\): .*\n.*\n$/);
  expect([box.list(), box.read('out.csv')]).toEqual([['in.csv', 'out.csv'], 'old']);
});

test.runIf(onLinux)('temporary files are private and nameless, and Ctrl-C leaves none', async ({ box }) => {
  const child = box.start(`pairs ${CROWD} --threshold 0.6 ${TIGHT} --temp-dir .`);
  // Nobody reads its output, so it cannot finish.
  await once(child.stdout, 'readable');
  const open = readdirSync(`/proc/${child.pid}/fd`)
    .map((descriptor) => `/proc/${child.pid}/fd/${descriptor}`)
    .filter((link) => readlinkSync(link).includes(`twinsift-${child.pid}-`))
    .map((link) => statSync(link));
  child.kill('SIGINT');
  child.stdout.resume();
  const [status, signal] = await once(child, 'exit');
  expect(open.some(({ size }) => size > 0)).toBe(true);
  for (const { mode, nlink } of open) expect([mode & 0o777, nlink]).toEqual([0o600, 0]);
  expect(signal ?? status).toBeOneOf(['SIGINT', 130]);
  expect(box.list()).toEqual([]);
});
