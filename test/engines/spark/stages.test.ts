// The stages against the local engine, with a stand-in for Spark. cluster.test.ts has the real one.

import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Zstd } from '@hpcc-js/wasm-zstd';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, test } from 'vitest';
import { copies, families, questions } from '../../support/collections.js';
import { temporaryFolder } from '../../support/folder.js';
import { Random, times } from '../../support/random.js';
import { csvOf, onSpark, STAND_IN, start } from './engines.js';

const folder = temporaryFolder();
const random = new Random(8);

// Windows that slide over a long text match only their neighbours.
const long = random.words(330);
const chain = times(150, (i) => long.slice(2 * i, 2 * i + 30).join(' '));
const texts = random.shuffled([...families(random, 300), ...chain, ...copies(random, 12)]);
const records = texts.map((text, i) => ({
  id: `r${i}`,
  kind: random.pick(['a', 'a', 'b', '=c']),
  text: text.replace(' ', ',\n"').replace(/ (?=\S+$)/, '"\n'),
}));
const HEADER = ['id', 'kind', 'text'];
const csv = (some: object[]) => csvOf([HEADER, ...some.map(Object.values)]);
const lines = (some: object[]) => some.map((record) => JSON.stringify(record) + '\n');
const flat = records.map((record, i) => ({ ...record, text: texts[i] }));
const xmlRows = flat.map(({ id, kind, text }) => `  <row Id="${id}" Kind="${kind}" Body="${text}" />\n`);
const columnData = HEADER.map((name) => ({ name, data: records.map((record) => record[name]) }));
const padding = times(1500, (i) => ({ id: `p${i}`, kind: 'a', text: random.words(110).join(' ') }));
const accented = flat.map((record) => ({ ...record, id: `é${record.id}`, text: `café déjà été ${record.text}` }));
// Lines that look like records, in a field that spans partitions.
const decoy = { id: 'decoy', kind: 'a', text: csv(flat) };

mkdirSync(folder.path('many'));
const FILES = {
  'all.csv': csv(records),
  'few.csv': csv(times(3, (i) => ({ id: i, kind: 'a', text: chain[i >> 1] }))).trimEnd(),
  'bare.csv': csv([...flat.slice(0, 99), decoy, ...records.slice(99)]).replace('r50,', 'r5"0,'),
  'all.jsonl': lines(records).join(''),
  'other.jsonl': lines(records.slice(300).map(({ text }) => ({ text }))).join(''),
  'bare.jsonl.gz': gzipSync(lines(records.slice(0, 300).map(({ text }) => ({ text }))).join('')),
  'chats.jsonl': lines(
    texts.map((text) => ({
      turns: [
        { role: 'system', content: chain[0] },
        { role: 'user', content: text },
      ],
    })),
  ).join(''),
  'one.json': JSON.stringify(records.slice(0, 200), null, 1),
  'two.json': JSON.stringify(records.slice(200), null, 1),
  'all.xml': `<?xml version="1.0" encoding="utf-8"?>\n<posts>\n${xmlRows.join('')}</posts>\n`,
  'all.parquet': new Uint8Array(parquetWriteBuffer({ columnData, rowGroupSize: 100 })),
  'many/a.csv': csv(records.slice(0, 150)).trimEnd(),
  'many/b.csv': '',
  'many/c.csv.gz': gzipSync(csv(records.slice(150, 300))),
  'many/d.csv.zst': (await Zstd.load()).compress(Buffer.from(csv(records.slice(300)))),
  'late.csv': Buffer.from(csv([...flat.slice(0, 50), ...padding, ...accented]), 'latin1'),
  'code.jsonl': lines(questions(random, 240).map((text, id) => ({ id, text }))).join(''),
  'open.csv': `${csv(records)}last,a,"never closed\n`,
  'bad.jsonl': lines(records.map((record, i) => ({ ...record, id: `r${i % 400}` })))
    .map((line, i) => (i % 170 === 169 ? `{"id": oops}\n` : line))
    .join(''),
  'taken.jsonl': lines([...padding, { text: '', Similarity: null }]).join(''),
  'empty.csv': '',
  'signs.csv': csv(
    ['C++ Developer', ...chain.slice(0, 1), chain[99], 'C# Developer'].map((text, id) => ({ id, kind: 'a', text })),
  ),
  'note.md': 'Only a document.',
};
for (const [name, content] of Object.entries(FILES)) folder.write(name, content);

const run = (call: string | string[], env = {}) => start(folder, call, { ...STAND_IN, ...env });

describe.concurrent('the same bytes as the local engine', () => {
  test.for<[string, number]>([
    ['pairs ../all.csv --show kind,text --distance', 7],
    ['pairs ../few.csv', 7],
    ['pairs ../chats.jsonl --text turns --show turns,turns.*.role', 3],
    ['pairs ../all.jsonl --where kind=a --sample 200 --format jsonl', 1],
    ['pairs ../all.xml --top 90 -t 0.6 --method lsh --shingle 2 --min-tokens 3', 3],
    ['pairs ../all.csv --against ../other.jsonl --sample 0.8 -t 0.5', 3],
    ['pairs ../code.jsonl --html on --code separate --shingle 1 -t 0.6', 3],
    ['pairs ../code.jsonl --html on --measure cosine --code separate --require-code --top 150', 3],
    ['pairs ../all.parquet --measure cosine --stopwords en --stem en -t 0.8 --show kind', 4],
    ['pairs ../all.csv --measure cosine --against ../other.jsonl --top 40', 2],
    ['pairs ../late.csv', 3],
    ['pairs ../bare.jsonl.gz ../other.jsonl ../empty.csv', 3],
    ['pairs ../all.csv --bands 300 --rows 4', 2],
    ['groups ../late.csv --ignore accents,links,mentions,numbers --symbols -t 0.9', 3],
    ['pairs ../code.jsonl --measure cosine --ignore numbers --symbols --top 50', 2],
    ['groups ../all.csv --link connected --show kind', 7],
    ['groups ../bare.csv --distance', 3],
    ['groups ../code.jsonl --html on --code separate --shingle 1 --link connected', 1],
    ['dedup ../all.csv -o kept.csv.gz --removed removed.csv --where kind=a', 3],
    ['dedup ../one.json ../two.json -o kept.json --removed removed.jsonl', 3],
    ['dedup ../all.xml --against ../other.jsonl -o kept.xml --removed removed.csv', 3],
    ['dedup ../many/* -o kept.csv', 2],
    ['dedup ../all.parquet -o kept.parquet', 2],
    ['dedup ../late.csv -o kept.csv', 2],
    ['pairs ../all.csv --within kind --top 50 -t 0.6 --method lsh', 3],
    ['pairs ../all.parquet --within kind --measure cosine', 3],
    ['similar ../all.csv --query-id r400 --within kind', 2],
    ['groups ../all.csv --prefer max:kind --prefer last --link connected', 4],
    ['groups ../code.jsonl --html on --code separate --shingle 1 --prefer longest,max:id', 3],
    ['dedup ../all.parquet --within kind --prefer shortest --prefer max:id -o kept.parquet --removed removed.csv', 3],
    ['pairs ../all.csv --against ../other.jsonl ../few.csv --measure coverage --show kind', 5],
    ['pairs ../all.parquet --against ../other.jsonl --measure coverage --top 300 --sample 0.7', 3],
    ['pairs ../code.jsonl --against ../code.jsonl --measure coverage --html on --code separate --top 900', 3],
    ['dedup ../all.csv --against ../all.xml --measure coverage --within kind -o kept.csv --removed removed.csv', 4],
    ['dedup ../late.csv --against ../few.csv -o kept.csv', 2],
    ['dedup ../all.csv --mark --id kind --prefer last -o marked.csv --removed removed.csv', 3],
    ['dedup ../one.json ../two.json --mark --against ../other.jsonl --measure coverage -o marked.json', 3],
    ['dedup ../all.parquet --mark -o marked.parquet', 2],
    ['dedup ../late.csv --mark -o marked.csv', 2],
    ['buckets ../all.jsonl --bands 4 --rows 3 --show kind', 3],
    ['similar ../all.csv --query-id r400 -k 5 --show kind', 3],
    ['similar ../code.jsonl --html on --query-text w3,w4,w5 --measure jaccard --shingle 1', 2],
  ])('%s, in %i partitions', async ([call, partitions], { expect }) => {
    const local = await run(call).seen;
    expect(local.status, local.stderr).toBe(0);
    expect((local.stdout + Object.values(local.files)).length).toBeGreaterThan(30);
    const { seen, temporary } = run(onSpark(call, partitions));
    expect(await seen).toEqual(local);
    expect(readdirSync(temporary)).toEqual([]);
  });
});

describe.concurrent('the same words as the local engine', () => {
  test.for<[string, RegExp]>([
    ['pairs ../open.csv', /line \d+: a quoted field/],
    ['pairs ../bad.jsonl', /line 170/],
    ['dedup ../bad.jsonl --on-error skip -o kept.jsonl', /line 170[^]*r0/],
    ['dedup ../bad.jsonl --on-error skip --mark -o marked.jsonl', /line 170/],
    ['dedup ../taken.jsonl --mark -o marked.jsonl', /already has a column "similarity"/],
    ['pairs ../all.csv --text nothing', /nothing/],
    ['pairs ../empty.csv', /^/],
    ['dedup ../signs.csv -o kept.csv', /C# Developer.*--symbols/],
    ['pairs ../absent.csv', /no such file/],
    ['similar ../few.csv --query-id nobody', /nobody/],
  ])('%s', async ([call, words], { expect }) => {
    const local = await run(call).seen;
    expect(local.stderr).toMatch(words);
    expect(await run(onSpark(call, 3)).seen).toEqual(local);
  });
});

describe.concurrent('a folder of parts', () => {
  test.for([
    'pairs ../all.csv --show kind -o out',
    'dedup ../all.jsonl --removed removed -o out',
    'dedup ../all.jsonl --mark -o out',
  ])('is the local file, end to end: %s', async (call, { expect }) => {
    const { seen, cwd } = run(onSpark(call.replace(/ (out|removed)\b/g, '$&/'), 3));
    expect(await seen).toEqual(await run(call).seen);
    expect(readdirSync(join(cwd, 'out')).join(' ')).toMatch(/^_SUCCESS part-00000\.\w+ part-00001\.\w+ part-00002/);
  });

  test('is not marked as complete after a failure', async ({ expect }) => {
    const { seen, cwd } = run(onSpark('pairs ../open.csv -o out/', 2));
    expect((await seen).status).toBe(1);
    expect(existsSync(join(cwd, 'out/_SUCCESS'))).toBe(false);
  });
});

describe.concurrent('before Spark starts', () => {
  // With no Spark to be found, any other message shows that none was looked for.
  const NO_SPARK = { SPARK_HOME: undefined, JAVA_HOME: undefined, PATH: '' };

  test.for<[string, string]>([
    ['pairs ../all.csv --method exact', 'does not run on Spark'],
    ['pairs ../all.csv --measure containment', 'does not run on Spark'],
    ['groups ../all.csv --measure cosine', 'does not run on Spark'],
    ['dedup ../all.csv --method brute -o kept.csv', 'does not run on Spark'],
    ['similar ../all.csv --all', 'does not run on Spark'],
    ['report ../all.csv -o report.html', 'does not run on Spark'],
    ['pairs ../all.csv --top 5', 'does not run on Spark'],
    ['tune ../all.csv', 'does not run on Spark'],
    ['explain ../all.csv --record r1', 'does not run on Spark'],
    ['pairs -', 'standard input'],
    ['pairs ../all.csv ../note.md', 'no file of records'],
    ['pairs ../all.csv -o ../many/', 'is not empty'],
    ['dedup ../all.csv -o file:///out --removed file:///out/', 'two outputs'],
  ])('%s is refused', async ([call, words], { expect }) => {
    const { status, stderr, files } = await run(onSpark(call, 2), NO_SPARK).seen;
    expect({ status, stderr, files }).toEqual({ status: 2, stderr: expect.stringContaining(words), files: {} });
  });

  test.for<[object, string]>([
    [{}, 'pip install pyspark'],
    [STAND_IN, 'Install Java'],
  ])('it says how to get what is missing (%#)', async ([env, words], { expect }) => {
    const { status, stderr } = await run(onSpark('pairs ../all.csv', 2), { ...NO_SPARK, ...env }).seen;
    expect({ status, stderr }).toEqual({ status: 1, stderr: expect.stringContaining(words) });
  });
});
