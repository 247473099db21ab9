// A changed byte gives an error, and never another answer.

import { readFileSync, writeFileSync } from 'node:fs';
import zlib from 'node:zlib';
import { beforeAll, expect } from 'vitest';
import { Index } from '../../src/index.js';
import { Connection } from '../../src/index/store/connection.js';
import { plainCrc32 } from '../../src/segments/damage.js';
import { test } from '../cli/sandbox.js';
import { temporaryFolder } from '../support/folder.js';
import { Random, times } from '../support/random.js';

const folder = temporaryFolder();
const random = new Random(1);
const record = (id: number) => ({
  id,
  text: `all ${random.words(12).join(' ')}`,
  site: 'x',
  note: `n${id}`,
  v: [1, id % 7],
});
const RECORDS = times(60, record);

async function withIndex<Result>(path: string, work: (index: Index) => Promise<Result>): Promise<Result> {
  const index = await Index.open(path, { readOnly: true });
  return work(index).finally(() => index.close());
}

/** Between them, these read every row. */
async function answers(index: Index) {
  const queries = RECORDS.filter(({ id }) => id % 4 === 0);
  const all: object[] = [];
  for (const asked of [
    { measure: 'cosine' },
    { measure: 'cosine', tf: 'raw' },
    { measure: 'meaning', wordWeight: 0.5 },
    { measure: 'jaccard', threshold: 0.7 },
  ] as const)
    all.push(await index.queryAll(queries, { ...asked, k: 2, show: 'note' }).toArray());
  return all;
}

const check = (index: Index) => index.info({ check: true });

async function sql<Result>(path: string, work: (connection: Connection) => Result): Promise<Result> {
  const connection = await Connection.open(path, 'mode=rw');
  try {
    return work(connection);
  } finally {
    connection.close();
  }
}

let sound: Buffer;
let expected: object[];

beforeAll(async () => {
  const options = { create: true, within: 'site', vectors: 'v', keep: 'note', bands: 2, rows: 2 };
  const index = await Index.open(folder.path('sound'), options);
  await index.add(RECORDS);
  await index.remove('3');
  await index.close();
  sound = readFileSync(folder.path('sound'));
  expected = await withIndex(folder.path('sound'), answers);
});

test.for([
  ['facts', 'rowid', 'json', "name <> 'lineage'"],
  ['blocks', 'first', 'bytes', '1'],
  ['pages', 'number', 'bytes', 'length(bytes) > 0'],
  ['embedded', 'change', 'bytes', 'position < 2'],
])('a changed bit or a lost row in the table %s', { timeout: 120_000 }, async ([table, key, column, which]) => {
  const path = folder.path(table);
  writeFileSync(path, sound);
  const rows = await sql(path, (connection) =>
    connection.rows<[number, Buffer]>(`SELECT ${key}, ${column} FROM ${table} WHERE ${which}`),
  );
  let refused = 0;
  const expectNoOtherAnswer = async () => {
    await expect(withIndex(path, check)).rejects.toThrow('is damaged');
    const found = await withIndex(path, answers).catch((error: Error) => error.message);
    if (typeof found === 'string' && found.includes('is damaged')) refused++;
    else expect(found).toEqual(expected);
  };
  for (const [number, bytes] of rows) {
    bytes[random.below(bytes.length)] ^= 1 << random.below(8);
    writeFileSync(path, sound);
    await sql(path, (connection) =>
      connection.run(`UPDATE ${table} SET ${column} = ? WHERE ${key} = ?`, bytes, number),
    );
    await expectNoOtherAnswer();

    await sql(path, (connection) => connection.run(`DELETE FROM ${table} WHERE ${key} = ?`, number));
    await expectNoOtherAnswer();
  }
  expect(refused).toBeGreaterThan(rows.length);
});

test('a query by meaning notices that an embedding is lost', async () => {
  const path = folder.write('lost', sound);
  await sql(path, (connection) => connection.run('DELETE FROM embedded WHERE position = 20'));
  const query = (index: Index) => index.query({ id: '1' }, { measure: 'meaning', k: 1 });
  await expect(withIndex(path, query)).rejects.toThrow('is damaged');
});

test.for([
  ['facts', 'json'],
  ['blocks', 'bytes'],
  ['pages', 'checksum'],
  ['embedded', 'bytes'],
])('a value in %s that has become text ends no process', async ([table, column], { box }) => {
  writeFileSync(box.path('i'), sound);
  await sql(box.path('i'), (connection) => connection.run(`UPDATE ${table} SET ${column} = CAST(x'ff' AS TEXT)`));
  expect(await box.run('index info i')).toMatchObject({ status: 1, stderr: expect.stringContaining('i is damaged') });
});

test('the commands refuse a text with a changed byte', async ({ box }) => {
  await Index.addTo(box.path('i'), [{ id: 'a', text: 'the night train to Vienna' }]);
  const [block] = await sql(box.path('i'), (connection) => connection.row<[Buffer]>('SELECT bytes FROM blocks')!);
  const bytes = readFileSync(box.path('i'));
  bytes[bytes.indexOf(block) + block.length - 5] ^= 1;
  writeFileSync(box.path('i'), bytes);
  for (const call of ['info i', 'query i --query-text train', 'query i --query-id a', 'remove i a']) {
    const stderr = expect.stringContaining('i is damaged');
    expect(await box.run(`index ${call}`), call).toMatchObject({ status: 1, stdout: '', stderr });
  }
});

test.runIf(zlib.crc32)('the checksum of an older Node is that of zlib', () => {
  for (const length of [1, 7, 300]) {
    const [bytes, start] = [Uint8Array.from(times(length, () => random.below(256))), 2 ** 31 + length];
    expect(plainCrc32(bytes, start)).toBe(zlib.crc32(bytes, start));
  }
});

test('a file is read the same with either codec', async ({ box }) => {
  box.write({ 'in.jsonl': times(1500, (id) => JSON.stringify(record(id))).join('\n') });
  const query = (name: string) => `twinsift index query ${name} --query-id 1400`;
  const one = await box.shell(`twinsift index add a in.jsonl -q; export TWINSIFT_NO_NATIVE=1; ${query('a')}`);
  const other = await box.shell(`(export TWINSIFT_NO_NATIVE=1; twinsift index add b in.jsonl -q); ${query('b')}`);
  expect(one).toMatchObject({ status: 0, stdout: expect.stringContaining('1400,') });
  expect(other.stdout).toBe(one.stdout);
});
