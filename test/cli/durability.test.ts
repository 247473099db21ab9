import { mkdirSync, realpathSync } from 'node:fs';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { CHAIN_CSV, CHAIN_PAIRS, words } from './samples.js';
import { test } from './sandbox.js';

const WATCHED = `NODE_OPTIONS='--require "${fileURLToPath(new URL('watch-syncs.cjs', import.meta.url))}"'`;

test.concurrent.for([
  ['pairs in.csv -o out.csv --stats stats.json', 2, []],
  ['report in.csv -o out.html', 1, []],
  ['dedup in.csv -o link.csv --removed removed.parquet', 2, []],
  ['dedup notes -o new/deep/', 50, ['.', 'new', 'new/deep']],
] as const)(
  '"%s" syncs each file before it is renamed, and its folder after',
  async ([call, files, parents], { box }) => {
    mkdirSync(box.path('notes/more'), { recursive: true });
    box.write({ 'in.csv': CHAIN_CSV, 'notes/more/.old.csv': 'old' });
    for (let n = 0; n < 50; n++) box.write({ [`notes/${n % 2 ? 'more/' : ''}${n}.txt`]: words(n * 12, n * 12 + 11) });
    const { status, stdout } = await box.shell(`ln -s notes/more/.old.csv link.csv; ${WATCHED} twinsift ${call}`);
    expect(status).toBe(0);

    const events = JSON.parse(stdout);
    const renames = events.filter(({ renamed }) => renamed);
    const syncedIn = (from: number, to?: number) => events.slice(from, to).map(({ synced }) => synced);
    expect(renames).toHaveLength(files);
    for (const rename of renames) {
      expect(syncedIn(0, events.indexOf(rename))).toContain(rename.renamed);
      expect(syncedIn(events.indexOf(rename))).toContain(dirname(rename.renamed));
    }
    for (const parent of parents) expect(syncedIn(0)).toContain(realpathSync(box.path(parent)));
  },
);

test.concurrent.for(['EINVAL', 'ENOTSUP'])(
  'a file system that answers fsync with %s is written to',
  async (code, { box }) => {
    box.write({ 'in.csv': CHAIN_CSV });
    const outcome = await box.shell(`FSYNC_FAILS=${code} ${WATCHED} twinsift pairs in.csv -o out.csv -q`);
    expect(outcome).toMatchObject({ status: 0, stderr: '' });
    expect(box.read('out.csv')).toBe(CHAIN_PAIRS);
  },
);

test.concurrent.for([
  ['ENOSPC', 'pairs in.csv -o old.csv', /cannot write old\.csv: the disk is full/],
  ['EIO', 'dedup in.csv -o new/ --removed old.csv', /cannot write .*: EIO/],
] as const)('an fsync that fails with %s leaves the old files', async ([code, call, message], { box }) => {
  box.write({ 'in.csv': CHAIN_CSV, 'old.csv': 'old' });
  const outcome = await box.shell(`FSYNC_FAILS=${code} ${WATCHED} twinsift ${call}`);
  expect(outcome).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
  expect(box.list()).toEqual(['in.csv', 'old.csv']);
  expect(box.read('old.csv')).toBe('old');
});

test('a sync that fails while a large file is written leaves the old one', async ({ box }) => {
  const rows = Array.from({ length: 20 }, (_, id) => `${id},${words(id * 12, id * 12 + 11)},${'x'.repeat(1 << 20)}\n`);
  box.write({ 'in.csv': `id,text,other\n${rows.join('')}`, 'old.csv': 'old' });
  const outcome = await box.shell(`FDATASYNC_FAILS=1 ${WATCHED} twinsift dedup in.csv -o old.csv --text text`);
  expect(outcome).toMatchObject({ status: 1, stderr: expect.stringMatching(/cannot write old\.csv: EIO/) });
  expect(box.read('old.csv')).toBe('old');
});
