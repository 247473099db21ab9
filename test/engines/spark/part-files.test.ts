// Both engines read folders of part files, named and cut as every release has written them.

import { mkdirSync, readdirSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, test } from 'vitest';
import { temporaryFolder } from '../../support/folder.js';
import { onSpark, STAND_IN, start } from './engines.js';

const folder = temporaryFolder();
const BY_SPARK = '-0b7e3a52-6c1d-4f0a-9d3e-5a8c2b7f1e44-c000.txt';
const [A, B] = ['one two three four', 'five six seven eight'];
const json = (id: string, text: string) => JSON.stringify({ id, text });
const row = (id: string, text: string) => `<row Id="${id}" Body="${text}" />\n`;

let folders = 0;
function partsIn(ending: string, parts: (string | Buffer)[], marked = true): string {
  const name = `out${folders++}`;
  mkdirSync(folder.path(name));
  if (marked) folder.write(`${name}/_SUCCESS`, '');
  parts.forEach((part, i) => folder.write(`${name}/part-0000${i}${ending}`, part));
  return folder.path(name);
}

const CSV = [`id,text\na,${A}\n`, '', `b,${B}\n`, `c,${A}\n`];
const PARTS = {
  csv: CSV,
  tsv: CSV.map((part) => part.replace(',', '\t').replace(',', '\t')),
  json: ['[', json('a', A), `,${json('b', B)}`, `,${json('c', A)}]`],
  jsonl: [json('a', A), json('b', B), json('c', A)].map((line) => `${line}\n`),
  xml: [`<posts>\n${row('a', A)}`, row('b', B), `${row('c', A)}</posts>\n`],
};

describe.concurrent('a folder of parts is read whole', () => {
  test.for<[string, string, string[], string]>([
    ...Object.entries(PARTS).map(([format, parts]) => [format, `.${format}`, parts, 'a,c'] as never),
    ...(['csv', 'jsonl', 'xml'] as const).map((format) => [format, BY_SPARK, PARTS[format], 'a,c'] as never),
    ['lines', '.txt', [`${A}\n${B}\n`, `${A}\n`], '1,3'],
    ['lines', BY_SPARK, [`${A}\n${B}\n`, '', `${A}\n`], '1,3'],
    ['a header in each part', '.csv', [`id,text\na,${A}\nb,${B}\n`, `id,text\nc,${A}\n`], 'a,c'],
    ['CSV with no last line break', '.csv', [`id,text\na,${A}`, `b,${B}`, `c,${A}`], 'a,c'],
    ['lines with no last line break', '.txt', [`${A}\n${B}`, A], '1,3'],
    ['JSON Lines with no last line break', BY_SPARK, PARTS.jsonl.map((part) => part.trim()), 'a,c'],
    [
      'titles that differ',
      '.csv',
      [`# exported 1\nid,text\na,${A}\nb,${B}\n`, `# exported 2\nid,text\nc,${A}\n`],
      'a,c',
    ],
    [
      'a first row longer than what is looked at',
      '.csv',
      [`id,text\na,${A}\n`, `b,"${`${B}\n`.repeat(300)}"\nc,${A}\n`],
      'a,c',
    ],
    ['a value that is a name', '.csv', [`id,kind,text\na,,${A}\n`, `b,text,${B}\nc,,${A}\n`], 'a,c'],
  ])('%s in parts named %s', async ([, ending, parts, pair], { expect }) => {
    const { stdout, stderr, summary } = await start(folder, ['pairs', partsIn(ending, parts)]).seen;
    expect([stdout, stderr, summary.records]).toEqual([`id_a,id_b,similarity\n${pair},1.000000\n`, '', 3]);
  });

  test("by dedup, from a shell's glob", async ({ expect }) => {
    const path = partsIn('.csv', CSV);
    const { files } = await start(folder, [
      'dedup',
      ...readdirSync(path).map((name) => `${path}/${name}`),
      '-o',
      'kept',
    ]).seen;
    expect(files).toEqual({ kept: `id,text\na,${A}\nb,${B}\n` });
  });

  test('with a warning, if a part seems to have another header', async ({ expect }) => {
    const path = partsIn('.csv', [`id,text\na,${A}\n`, `body,id\n${B},b\n`, `${A},c\n`]);
    const { stdout, stderr } = await start(folder, ['pairs', path]).seen;
    expect(stdout).toContain('a,c,1.0');
    expect(stderr).toMatch(/part-00001.csv is taken to start with a header/);
  });
});

test('text files that only have such names are one record each', async ({ expect }) => {
  const { summary } = await start(folder, ['pairs', partsIn('.txt', [`${A}\n${B}\n`, `${A}\n`], false)]).seen;
  expect(summary.records).toBe(2);
});

const ENGINES = {
  local: (words: string[]) => start(folder, words).seen,
  spark: (words: string[]) => start(folder, onSpark(words, 1), STAND_IN).seen,
  uri: ([command, path, ...rest]: string[]) => ENGINES.spark([command, `file://${path}/`, ...rest]),
};
const OWN_HEADER = /part-00001.csv(.gz)? is taken to start with a header of its own/;
const TOPICS = [`text,topic\n${A},news\n`, `category,prompt\nsport,${B}\nsport,nine ten eleven twelve\n`];

describe.concurrent('a header of its own is no record', () => {
  test.for<[keyof typeof ENGINES, boolean, string[]]>([
    ['local', false, TOPICS],
    ['local', true, TOPICS],
    ['local', false, [`id,question\n1,${A}\n`, `id,Frage (de)\n2,${B}\n3,neun zehn elf\n`]],
    ['local', true, [`id,question\n1,${A}\n`, `id,Frage (de)\n2,${B}\n3,neun zehn elf\n`]],
    ['spark', false, TOPICS],
  ])('%s, marked: %s, %j', async ([engine, marked, parts], { expect }) => {
    const { stderr, summary } = await ENGINES[engine](['dedup', partsIn('.csv', parts, marked), '-o', 'out/']);
    expect(summary).toMatchObject({ records: 3, removed: 0 });
    expect(stderr).toMatch(OWN_HEADER);
  });
});

describe.concurrent('parts with one header that are not joined get a warning', () => {
  test.for<[string, keyof typeof ENGINES, () => string[]]>([
    ['with no _SUCCESS', 'local', () => [partsIn('.csv', [CSV[0], CSV[2]], false)]],
    ['with no _SUCCESS', 'uri', () => [partsIn('.csv', [CSV[0], CSV[2]], false)]],
    ['gzipped', 'local', () => [partsIn('.csv.gz', [gzipSync(CSV[0]), gzipSync(CSV[2])])]],
    [
      'out of order',
      'local',
      (path = partsIn('.csv', [CSV[0], CSV[2]])) => [1, 0].map((i) => `${path}/part-0000${i}.csv`),
    ],
  ])('%s, %s', async ([, engine, paths], { expect }) => {
    expect((await ENGINES[engine](['pairs', ...paths()])).stderr).toMatch(OWN_HEADER);
  });
});

test.concurrent.for(['spark', 'uri'] as const)(
  '%s puts a missing line break between parts',
  async (engine, { expect }) => {
    const path = partsIn('.csv', [`id,text\nb,${B.repeat(300)}\na,${A}`, `c,${A}`]);
    expect((await ENGINES[engine](['pairs', path])).stdout).toContain('a,c,1.0');
  },
);

test.concurrent('what dedup makes of text parts is read back as lines', async ({ expect }) => {
  const output = folder.path('lines/');
  await ENGINES.local(['dedup', partsIn('.txt', [`${A}\n${B}\n`, `${A}\n`]), '-o', output]);
  expect((await ENGINES.local(['pairs', output])).summary.records).toBe(2);
});

test.concurrent.for<[string, number, string]>([
  ['Dear Ann, thank you\nDear Bob, thank you\nDear Cy, thank you\n', 3, 'csv'],
  ['red,green\nblue,green\npink,green\n', 3, 'csv'],
  [`category,prompt\nnews,${A}\nnews,${B}\n`, 2, 'lines'],
])("a doubt about Spark's .txt gets a warning: %j", async ([part, kept, other], { expect }) => {
  const { stderr, summary } = await ENGINES.local(['dedup', partsIn(BY_SPARK, [part]), '-o', 'kept']);
  expect(summary.kept).toBe(kept);
  expect(stderr).toContain(`pass --input-format ${other}`);
});

test.concurrent('a first row that could be either is a record, with a warning', async ({ expect }) => {
  const path = partsIn('.csv', ['name,city\nAnn,Rome\n', 'Bob,Paris\n']);
  const { stderr, summary } = await ENGINES.local(['pairs', path]);
  expect(summary.records).toBe(2);
  expect(stderr).toContain('is taken to start with a record, "Bob,Paris"');
});
