// The local engine reads folders of part files, named and cut as every release has written them.

import { mkdirSync, readdirSync } from 'node:fs';
import { describe, test } from 'vitest';
import { temporaryFolder } from '../../support/folder.js';
import { start } from './engines.js';

const folder = temporaryFolder();
const BY_SPARK = '-0b7e3a52-6c1d-4f0a-9d3e-5a8c2b7f1e44-c000.txt';
const [A, B] = ['one two three four', 'five six seven eight'];
const json = (id: string, text: string) => JSON.stringify({ id, text });
const row = (id: string, text: string) => `<row Id="${id}" Body="${text}" />\n`;

let folders = 0;
function partsIn(ending: string, parts: string[], marked = true): string {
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
