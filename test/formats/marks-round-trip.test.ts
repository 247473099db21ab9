// `dedup --mark` on what the real writers make, as the real readers then see it.

import { beforeAll, describe, expect, test } from 'vitest';
import { dedup } from '../../dist/index.js';
import { temporaryFolder } from '../support/folder.js';
import { hasWriters, python } from '../support/python.js';

const folder = temporaryFolder();
const run = (program: string) => python(folder.path('.'), program);
const LONG_ID = '12345678901234567890';
const MARKS = [
  [null, null],
  [null, null],
  ['007', 0.857143],
  [null, null],
  [LONG_ID, 1],
  ['007', 1],
];
const FILES = 'a.csv a.tsv a.jsonl a.json a.xml a.parquet polars.parquet a.feather a.xlsx table.xlsx'.split(' ');

describe.runIf(hasWriters)('with the real tools', () => {
  const warnings: string[] = [];

  beforeAll(async () => {
    run(`
      import datasets, openpyxl, pandas as pd, polars as pl, xlsxwriter
      a, b = 'the "night" train, to Vienna\\nleaves at ten', 'frisches Brot für alle jeden Morgen'
      frame = pd.DataFrame({'id': ['007', '${LONG_ID}', 'c', 'd', 'e', 'f'], 'text': [a, b, a + ' sharp', None, b, a]})
      frame.to_csv('a.csv', index=False, encoding='cp1252')
      frame.to_csv('a.tsv', index=False, sep='\\t', encoding='utf-16')
      frame.to_json('a.jsonl', orient='records', lines=True)
      frame.to_json('a.json', orient='records', indent=2)
      frame.to_xml('a.xml', index=False, attr_cols=['id', 'text'], parser='etree')
      frame.set_axis(pd.RangeIndex(10, 16)).to_parquet('a.parquet', row_group_size=4)
      frame.to_feather('a.feather', chunksize=4, compression='zstd')
      pl.from_pandas(frame).write_parquet('polars.parquet')
      frame.assign(lang=list('aaabbb')).to_parquet('parts', partition_cols=['lang'])
      frame.assign(Similarity=[{'a': 1}] * 6).to_parquet('taken.parquet')
      datasets.Dataset.from_pandas(frame).save_to_disk('saved', num_shards=2)
      rows = [[id, text if isinstance(text, str) else None] for id, text in frame.values]

      book = openpyxl.Workbook()
      for row in [['id', 'text'], *rows]: book.active.append(row)
      book.active['C3'] = '=LEN(B3)'
      book.active['D4'].number_format = book.active['G4'].number_format = 'yyyy-mm-dd'
      book.save('a.xlsx')
      with xlsxwriter.Workbook('table.xlsx') as book:
          book.add_worksheet().add_table('B2:C8', {'data': rows, 'columns': [{'header': 'id'}, {'header': 'text'}]})
    `);
    const mark = (input: string, output: string) =>
      dedup(folder.path(input), { mark: true, output: folder.path(output), onWarning: (text) => warnings.push(text) });
    for (const name of FILES) await mark(name, `marked-${name}`);
    await mark('parts', 'marked-parts.parquet');
    await mark('saved', 'marked-saved/');
  }, 120_000);

  test('every reader finds the marks, with ids as text, behind the columns that it wrote', () => {
    const read = run(`
      import datasets, duckdb, json, pandas as pd, polars as pl
      text = {'id': str, 'duplicate_of': str}
      readers = {
          'a.csv': lambda path: pd.read_csv(path, dtype=text, encoding='cp1252'),
          'a.tsv': lambda path: pd.read_csv(path, dtype=text, sep='\\t', encoding='utf-16'),
          'a.jsonl': lambda path: pl.read_ndjson(path).to_pandas(),
          'a.json': lambda path: pd.DataFrame(json.load(open(path))),
          'a.xml': lambda path: pd.read_xml(path, dtype=text, parser='etree'),
          'a.parquet': pd.read_parquet,
          'polars.parquet': lambda path: pl.read_parquet(path).to_pandas(),
          'a.feather': pd.read_feather,
          'a.xlsx': lambda path: pd.read_excel(path, dtype=object).filter(regex='^[^U]'),
          'table.xlsx': lambda path: pd.read_excel(path, dtype=object, header=1).iloc[:, 1:],
          'saved': lambda path: datasets.load_from_disk(path).to_pandas(),
      }
      frames = {name: reader('marked-' + name) for name, reader in readers.items()}
      for name, frame in frames.items():
          pd.testing.assert_frame_equal(frame.iloc[:, :-2], readers[name](name), obj=name)
      frames['parts'] = duckdb.sql("from 'marked-parts.parquet'").df()
      assert list(frames['parts'].lang) == list('aaabbb')
      assert datasets.load_from_disk('marked-saved').features['similarity'].dtype == 'float64'
      print(json.dumps({
          name: json.loads(frame.iloc[:, -2:].to_json(orient='split', index=False)) for name, frame in frames.items()
      }))
    `);
    for (const name of [...FILES, 'saved', 'parts'])
      expect(read[name], name).toEqual({ columns: ['duplicate_of', 'similarity'], data: MARKS });
    expect(warnings.filter((text) => !/saved without its value|not valid utf-8/.test(text))).toEqual([]);
  });

  test('a workbook keeps its formula, and its table takes the columns in', () => {
    const read = run(`
      import json, openpyxl
      plain = openpyxl.load_workbook('marked-a.xlsx', read_only=True).active
      [table] = openpyxl.load_workbook('marked-table.xlsx').active.tables.values()
      print(json.dumps([list(plain.values)[2][2], list(plain.values)[3][3:5], table.ref, table.autoFilter.ref, table.column_names]))
    `);
    expect(read).toEqual(['=LEN(B3)', MARKS[2], 'B2:E8', 'B2:E8', ['id', 'text', 'duplicate_of', 'similarity']]);
  });

  test.for(['taken.parquet', 'marked-a.feather', 'marked-a.xlsx'])(
    'a column of %s is not overwritten',
    async (name) => {
      await expect(dedup(folder.path(name), { mark: true, output: folder.path('again') })).rejects.toThrow(
        'already has',
      );
    },
  );
});
