// Partitioned folders: the real tools write them, and read what dedup makes of them.

import { beforeAll, describe, expect, test } from 'vitest';
import { onSpark, STAND_IN, start } from '../engines/spark/engines.js';
import { temporaryFolder } from '../support/folder.js';
import { hasWriters, python } from '../support/python.js';

const folder = temporaryFolder();
const ODD = 'a/b, "ü"=%';
const ROWS = [
  { id: 'a', text: 'one two three four', lang: 'de', year: 2020 },
  { id: 'b', text: 'five six seven eight', lang: 'en', year: 2020 },
  { id: 'c', text: 'one two three four', lang: 'en', year: 2021 },
  { id: 'd', text: 'nine ten eleven twelve', lang: ODD, year: 2021 },
  { id: 'e', text: 'red green blue pink', lang: null, year: 2021 },
];
const KEPT = ROWS.filter(({ id }) => id !== 'c');
const ENDINGS = {
  pyarrow: 'parquet',
  pandas: 'parquet',
  polars: 'parquet',
  duckdb: 'parquet',
  csv: 'csv',
  jsonl: 'jsonl',
};

const local = (...words: string[]) => start(folder, words).seen;
const spark = (...words: string[]) => start(folder, onSpark(words, 1), STAND_IN).seen;

describe.runIf(hasWriters)('a partitioned folder', () => {
  beforeAll(() => {
    folder.write('rows.json', JSON.stringify(ROWS));
    python(
      folder.path(''),
      `
      import json, os, duckdb, polars, pyarrow as pa, pyarrow.dataset as ds, pyarrow.parquet as pq
      from urllib.parse import quote
      rows, by = json.load(open('rows.json')), ['lang', 'year']
      table = pa.Table.from_pylist(rows)
      typed = table.append_column('at', pa.array([0] * 5, pa.timestamp('ms', 'Asia/Tokyo')))
      pq.write_to_dataset(typed, 'pyarrow', by)
      for name in '_metadata', '_common_metadata': pq.write_metadata(table.schema, f'pyarrow/{name}')
      table.to_pandas().to_parquet('pandas', partition_cols=by)
      polars.from_arrow(table).write_parquet('polars', partition_by=by)
      duckdb.from_arrow(table).create('t')
      duckdb.sql("COPY t TO 'duckdb' (FORMAT parquet, PARTITION_BY (lang, year))")
      ds.write_dataset(table, 'csv', format='csv', partitioning=by, partitioning_flavor='hive')
      for row in rows:
          place = f"jsonl/lang={quote(row.pop('lang') or '__HIVE_DEFAULT_PARTITION__', safe='')}/year={row.pop('year')}"
          os.makedirs(place)
          open(f'{place}/part-0.jsonl', 'w').write(json.dumps(row) + '\\n')
      `,
    );
  }, 120_000);

  test.concurrent.for(Object.keys(ENDINGS))('by %s has its columns', async (name, { expect }) => {
    const where = ['--where', 'lang=en', '--where', `lang=${ODD}`, '--where', 'year=2021'];
    const { stdout } = await local(
      'pairs',
      `../${name}`,
      ...where,
      '--text',
      'year',
      '--id',
      'lang',
      '--show',
      'year',
      '--format',
      'jsonl',
    );
    expect(JSON.parse(stdout)).toMatchObject({ id_a: ODD, id_b: 'en', year_a: '2021' });
  });

  test('has them through a glob, and on Spark', async () => {
    const expected = 'id_a,id_b,similarity,lang_a,lang_b\na,c,1.000000,de,en\n';
    const runs = [
      local('pairs', '../csv/*/*/*.csv', '--show', 'lang'),
      local('pairs', '../csv/lang=de', '../csv/lang=en', '--show', 'lang'),
      spark('pairs', `file://${folder.path('pyarrow')}`, '--show', 'lang'),
    ];
    for (const run of await Promise.all(runs)) expect(run).toMatchObject({ stdout: expected, stderr: '' });
  });

  test('keeps them through dedup, in a folder and in one file', async () => {
    const runs = Object.entries(ENDINGS).flatMap(([name, ending]) => [
      local('dedup', `../${name}`, '-o', `../${name}-kept/`),
      local('dedup', `../${name}`, '-o', `../${name}.${ending}`),
    ]);
    runs.push(
      spark('dedup', '../pyarrow', '-o', '../spark-kept/'),
      spark('dedup', '../csv', '-o', `file://${folder.path('uri-kept')}`),
      spark('dedup', '../csv', '-o', '../spark.csv'),
    );
    for (const run of await Promise.all(runs)) expect(run).toMatchObject({ status: 0, stderr: '' });
    const { zone, ...read } = python(
      folder.path(''),
      `
      import json, duckdb, pandas, polars, pyarrow.dataset as ds, pyarrow.parquet as pq
      hive = lambda path, format='parquet': ds.dataset(path, format=format, partitioning='hive').to_table().to_pylist()
      frame = lambda frame: json.loads(frame.to_json(orient='records', date_format='iso'))
      duck = lambda path: frame(duckdb.sql(f"FROM '{path}'").df())
      read = {name: hive(f'{name}-kept') for name in ('pyarrow', 'pandas', 'spark')}
      read |= {'csv': hive('csv-kept', 'csv'), 'uri': hive('uri-kept', 'csv'), 'jsonl': hive('jsonl-kept', 'json')}
      read |= {'polars': polars.read_parquet('polars-kept/').to_dicts(), 'duckdb': duck('duckdb-kept/*/*/*.parquet')}
      for name in 'pyarrow', 'pandas', 'polars', 'duckdb':
          path = f'{name}.parquet'
          read[f'{path} by pyarrow'] = pq.read_table(path).to_pylist()
          read[f'{path} by pandas'] = frame(pandas.read_parquet(path))
          read[f'{path} by polars'] = polars.read_parquet(path).to_dicts()
          read[f'{path} by duckdb'] = duck(path)
      read |= {path: duck(path) for path in ('csv.csv', 'spark.csv', 'jsonl.jsonl')}
      plain = lambda row: {name: row[name] for name in ('id', 'text', 'lang', 'year')}
      read = {name: sorted(map(plain, rows), key=str) for name, rows in read.items()}
      print(json.dumps(read | {'zone': pq.read_schema('pyarrow.parquet').field('at').type.tz}))
      `,
    );
    expect(zone).toBe('Asia/Tokyo');
    expect(Object.keys(read)).toHaveLength(27);
    for (const [name, rows] of Object.entries(read)) expect.soft(rows, name).toEqual(KEPT);
  }, 180_000);
});
