// Each tool writes CSV, TSV, JSON and JSON Lines, and reads back what `dedup` keeps of them.

import { beforeAll, describe, expect, test } from 'vitest';
import { dedup } from '../../src/index.js';
import { temporaryFolder } from '../support/folder.js';
import { hasWriters, python } from '../support/python.js';

const folder = temporaryFolder();

/** For each file, how it is written to the path `p`, and how that is read as a list of rows. */
const TOOLS: Record<string, [write: string, read: string]> = {
  'pyarrow.csv': [
    'pc.write_csv(table, p)',
    'pc.read_csv(p, parse_options=pc.ParseOptions(newlines_in_values=True)).to_pylist()',
  ],
  'pyarrow.tsv': [
    'pc.write_csv(table, p, pc.WriteOptions(delimiter=TAB))',
    'pc.read_csv(p, parse_options=pc.ParseOptions(delimiter=TAB, newlines_in_values=True)).to_pylist()',
  ],
  'pandas.csv': ['frame.to_csv(p)', 'records(pd.read_csv(p))'],
  'pandas-excel.csv': [
    'frame.to_csv(p, sep=";", encoding="utf-8-sig", lineterminator="\\r\\n")',
    'records(pd.read_csv(p, sep=";"))',
  ],
  'pandas-utf16.tsv': [
    'frame.to_csv(p, sep=TAB, encoding="utf-16")',
    'records(pd.read_csv(p, sep=TAB, encoding="utf-16"))',
  ],
  'pandas.csv.gz': ['frame.to_csv(p, index=False)', 'records(pd.read_csv(p))'],
  'pandas.tsv': ['frame.to_csv(p, sep=TAB, index=False)', 'records(pd.read_csv(p, sep=TAB))'],
  'pandas.jsonl': ['frame.to_json(p, orient="records", lines=True)', 'records(pd.read_json(p, lines=True))'],
  ...Object.fromEntries(
    ['records', 'table'].map((orient) => [
      `pandas-${orient}.json`,
      [`frame.to_json(p, orient="${orient}", indent=1)`, `records(pd.read_json(p, orient="${orient}"))`],
    ]),
  ),
  'polars.csv': ['pl.from_arrow(table).write_csv(p)', 'pl.read_csv(p).rows()'],
  'polars.tsv': ['pl.from_arrow(table).write_csv(p, separator=TAB)', 'pl.read_csv(p, separator=TAB).rows()'],
  'polars.json': ['pl.from_arrow(table).write_json(p)', 'pl.read_json(p).rows()'],
  'polars.jsonl': ['pl.from_arrow(table).write_ndjson(p)', 'pl.read_ndjson(p).rows()'],
  ...Object.fromEntries(
    Object.entries({ csv: '', 'csv.zst': '', tsv: "(delimiter '\\t')", json: '(array)', jsonl: '' }).map(
      ([ending, options]) => [
        `duckdb.${ending}`,
        [`duckdb.sql(f"copy arrow to '{p}' ${options}")`, `duckdb.sql(f"from '{p}'").fetchall()`],
      ],
    ),
  ),
  'datasets.csv': ['Dataset(table).to_csv(p)', 'Dataset.from_csv(p).to_list()'],
  'datasets.tsv': ['Dataset(table).to_csv(p, sep=TAB)', 'Dataset.from_csv(p, sep=TAB).to_list()'],
  'datasets.json': ['Dataset(table).to_json(p, lines=False)', 'Dataset.from_json(p).to_list()'],
  'datasets.jsonl': ['Dataset(table).to_json(p)', 'Dataset.from_json(p).to_list()'],
};

/** Rows 2 and 6, the last, repeat row 0. */
const SETUP = String.raw`
import json, duckdb, pandas as pd, polars as pl, pyarrow as pa, pyarrow.csv as pc
from datasets import Dataset
TAB = '\t'
records = lambda frame: frame.to_dict('records')
table = pa.table({
    'text': ['one, "two"\nthree', '"quoted"\ttab; C:\\dir\\', 'One two three', None, ' élan\r\n\n😀\u2028 ', '=1+1 \\"x\\"', 'one two three!'],
    'n': [1, -2, 3, 4, 2**53 + 1, 6, 7],
    'share': [0.1, None, 1e-7, 2.5, 3.0, -1.5, 7.0],
    'note': ['', 'NA', 'x', None, "it's", '#no', 'y'],
})
frame = table.to_pandas()
duckdb.register('arrow', table)
`;

const ORIENTS = ['columns', 'index', 'split'];

describe.runIf(hasWriters)('text formats of real writers', () => {
  const tools = Object.entries(TOOLS);
  const warnings: Record<string, string[]> = {};
  let seen: Record<string, [before: string[], after: string[]]>;

  beforeAll(async () => {
    const unlisted = ORIENTS.map((orient) => `frame.to_json('${orient}.json', orient='${orient}')\n`).join('');
    python(folder.path(''), SETUP + unlisted + tools.map(([name, [write]]) => `p = '${name}'; ${write}\n`).join(''));
    for (const [name] of tools)
      warnings[name] = (await dedup(folder.path(name), { output: folder.path(`kept-${name}`) })).summary.warnings;
    const reads = tools.map(
      ([name, [, read]]) => `'${name}': [list(map(repr, ${read})) for p in ['${name}', 'kept-${name}']]`,
    );
    seen = python(folder.path(''), `${SETUP}print(json.dumps({${reads.join(', ')}}))`);
  }, 180_000);

  test.each(ORIENTS)('a pandas table by %s does not pass for one record', async (orient) => {
    await expect(dedup(folder.path(`${orient}.json`))).rejects.toThrow('to_json(orient="records")');
  });

  test.each(Object.keys(TOOLS))('%s', (name) => {
    const [before, after] = seen[name];
    expect(before).toHaveLength(7);
    expect(after).toEqual([0, 1, 3, 4, 5].map((row) => before[row]));
    expect(warnings[name]).toEqual([]);
  });
});
