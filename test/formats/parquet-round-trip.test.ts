// Each tool writes Parquet, and reads back what `dedup` keeps of it.

import { copyFileSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { decompressLz4, decompressLz4Raw } from 'hyparquet-compressors';
import { beforeAll, describe, expect, test } from 'vitest';
import { hadoopLz4, lz4Block } from '../../src/formats/parquet/lz4.js';
import { jsonOf } from '../../src/formats/parquet/values.js';
import { dedup, pairs } from '../../src/index.js';
import { temporaryFolder } from '../support/folder.js';
import { hasWriters, python } from '../support/python.js';

const folder = temporaryFolder();

/** Rows 1 and 4 repeat row 0. They hold the extremes of most columns, and the only "lead". */
const WRITE = `
  import datetime as dt, decimal, duckdb, datasets, numpy as np, pandas as pd, polars as pl, pyarrow as pa, pyarrow.parquet as pq
  D, nan = decimal.Decimal, float('nan')
  text = ['one two three', 'ONE TWO THREE', 'zebra ' * 300, 'élan vital 😀', 'One, two, three', '\\uff5e last of all']
  level, levels = ['senior', 'lead', 'junior', None, 'lead', 'mid'], ['intern', 'junior', 'mid', 'senior', 'lead']
  money = [D('-1.50'), D('-99.00'), D('2.25'), None, D('99.00'), D('0.00')]
  plain = pa.table({
      'text': text,
      'u32': pa.array([4000000000, 0, 7, None, 2**32 - 1, 2**31], pa.uint32()),
      'u64': pa.array([2**63 + 1, 0, 7, None, 2**64 - 1, 9], pa.uint64()),
      'i8': pa.array([-5, -128, 7, None, 127, 0], pa.int8()),
      'real': [0.0, -9.0, nan, None, 9.0, 2.5],
      'flag': [True, False, True, None, False, True],
      'money': pa.array(money, pa.decimal128(20, 2)),
      'day': [dt.date(1960 + 5 * i, 1, 1) for i in range(6)],
      'moment': pa.array([-1, -9, 5, None, 9, 0], pa.timestamp('us', 'UTC')),
      'raw': [b'\\xff', b'', b'\\x01', None, b'\\xff\\xff', b'a'],
      'lone': [None, 'x', None, None, 'y', None],
      'list': [[1, None], [-9], [], None, [9], [3]],
      'struct': [{'a': i, 'b': [str(i)]} for i in range(6)],
  })
  kinds = pa.DictionaryArray.from_arrays(pa.array([2, 0, 1, None, 0, 2], pa.int8()), ['z', 'y', 'x', 'unused'], ordered=True)
  rich = (plain.append_column('half', pa.array(np.array([-1, -9, 2, 0.5, 9, -0.25], 'float16')))
      .append_column('nested', pa.StructArray.from_arrays([pa.array(range(6)), kinds], ['n', 'kind']))
      .append_column('kinds', pa.ListArray.from_arrays([0, 1, 2, 2, 4, 5, 6], kinds)))
  codecs = ['none', 'snappy', 'gzip', 'brotli', 'zstd', 'lz4']
  pq.write_table(rich, 'pyarrow-codecs', compression={name: codecs[i % 6] for i, name in enumerate(rich.column_names)})
  for codec in codecs[2:]: pq.write_table(rich, f'pyarrow-{codec}', compression=codec, data_page_version='2.0')
  pq.write_table(rich, 'pyarrow-bare', write_statistics=['u32'], use_deprecated_int96_timestamps=True)
  pq.write_table(plain, 'pyarrow-sorted', sorting_columns=[pq.SortingColumn(7)], store_decimal_as_integer=True)
  pq.write_table(pa.table({'text': text, 'long': ['é' * 3000 + c for c in 'bacdze']}), 'pyarrow-long')

  frame = pd.DataFrame({'text': text, 'level': pd.Categorical(level, levels, ordered=True), 'n': pd.array([1, 2, None, 4, 5, 6]),
      'first': pd.Categorical(['b', 'a', 'b', 'b', 'a', 'b'], ['b', 'a']), 'none': pd.Categorical([None, 'a', None, None, 'a', None])})
  frame.to_parquet('pandas-default')
  frame.set_index(['level', 'n']).to_parquet('pandas-groups', row_group_size=2)
  frame.set_axis(pd.RangeIndex(100, 106)).to_parquet('pandas-labels', index=True)
  frame.set_axis(pd.RangeIndex(100, 106)).to_parquet('range-start')
  frame.set_axis(pd.RangeIndex(0, 12, 2)).to_parquet('range-step')
  frame.rename_axis('row').to_parquet('range-name')

  polars = pl.from_arrow(plain).with_columns(level=pl.Series(level, dtype=pl.Enum(levels)), kind=pl.Series(level, dtype=pl.Categorical))
  polars.write_parquet('polars-default')
  polars.write_parquet('polars-lz4', compression='lz4')
  for version in ['v1', 'v2']:
      duckdb.sql(f"""copy (select *, uuid() as u, interval 3 day as span, 'b'::enum('b', 'a') as e from plain)
          to 'duckdb-{version}' (format parquet, parquet_version {version}, compression zstd)""")
  duckdb.sql("""copy (select (4000000000 + i)::uinteger as id, 'w' || i // 2 as text, (4294967295 - i * 14000000)::uinteger as down,
      (18446744073709551615 - i)::ubigint as big, (65535 - i)::usmallint as small, (i - 2147483648)::int as low from range(300) t(i))
      to 'deltas' (format parquet, parquet_version v2)""")
  features = datasets.Features({'text': datasets.Value('string'), 'label': datasets.ClassLabel(names=['b', 'a', 'c'])})
  datasets.Dataset.from_dict({'text': text, 'label': [1, 2, 0, 1, 2, 0]}, features).to_parquet('datasets-default')`;

const READ = `
  import glob, json, duckdb, datasets, pandas as pd, polars as pl, pyarrow as pa, pyarrow.parquet as pq
  def by_pyarrow(path, rows):
      table = pq.read_table(path).take(rows)
      dictionaries = [c.chunk(0).flatten() for c in table.columns[-2:]] if 'kinds' in table.column_names else None
      return table.schema.to_string(truncate_metadata=False), table.to_pylist(), dictionaries and [
          dictionaries[0][1].dictionary.to_pylist(), dictionaries[1].dictionary.to_pylist()]
  def by_pandas(path, rows):
      frame = pd.read_parquet(path).iloc[rows]
      frame = frame.reset_index(drop=isinstance(pd.read_parquet(path).index, pd.RangeIndex))
      return [(name, column.dtype, column.tolist()) for name, column in frame.items()]
  def by_polars(path, rows): return pl.read_parquet(path).schema, pl.read_parquet(path)[rows].rows()
  def by_duckdb(path, rows):
      table = duckdb.read_parquet(path)
      return table.types, table.to_arrow_table().take(rows).to_pylist()
  def by_datasets(path, rows):
      data = datasets.Dataset.from_parquet(path)
      return data.features, data.select(rows).to_list()
  def chunks(path):
      group = pq.read_metadata(path).row_group(0)
      return [group.column(i) for i in range(group.num_columns)]
  def layout(path):
      return pq.read_metadata(path).row_group(0).sorting_columns, [(c.compression, c.is_stats_set and c.statistics.has_min_max)
          for c in chunks(path) if c.path_in_schema not in ('lone', 'none')]
  def statistics(path):
      return [c.is_stats_set and (c.statistics.null_count, c.statistics.min_raw, c.statistics.max_raw) for c in chunks(path)]
  seen = {}
  for kept in glob.glob('*-*.kept'):
      name = kept[:-5]
      read = globals().get('by_' + name.split('-')[0])
      if not read: continue
      seen[name] = {'before': repr((read(name, [0, 2, 3, 5]), layout(name))),
          'after': repr((read(kept, list(range(pq.read_metadata(kept).num_rows))), layout(kept)))}
  pq.write_table(pq.read_table('pyarrow-zstd').take([0, 2, 3, 5]).drop(['nested', 'kinds']), 'reference')
  seen['statistics'] = {'before': repr(statistics('reference')), 'after': repr(statistics('pyarrow-zstd.kept')[:-3])}
  print(json.dumps(seen))`;

const COPIES = Object.entries({
  pyarrow: ['codecs', 'gzip', 'brotli', 'zstd', 'lz4', 'bare', 'sorted', 'long'],
  pandas: ['default', 'groups', 'labels'],
  polars: ['default', 'lz4'],
  duckdb: ['v1', 'v2'],
  datasets: ['default'],
}).flatMap(([tool, kinds]) => kinds.map((kind) => `${tool}-${kind}`));
const RANGES = ['range-start', 'range-step', 'range-name'];

describe.runIf(hasWriters)('Parquet of real writers', () => {
  const warnings: Record<string, string[]> = {};
  let seen: Record<string, { before: string; after: string }>;

  beforeAll(async () => {
    python(folder.path(''), WRITE);
    for (const name of [...COPIES, ...RANGES])
      warnings[name] = (await dedup(folder.path(name), { output: folder.path(`${name}.kept`) })).summary.warnings;
    seen = python(folder.path(''), READ);
  }, 180_000);

  test.each(COPIES)('%s keeps its types, values, categories and codecs', (name) => {
    expect(seen[name].after).toBe(seen[name].before);
    expect(warnings[name]).toEqual([]);
  });

  test('the statistics are those that pyarrow gives the kept rows', () => {
    expect(seen.statistics.after).toBe(seen.statistics.before);
  });

  test('no removed text stays behind in a dictionary or a bound', () => {
    expect(readFileSync(folder.path('pyarrow-codecs'), 'latin1')).toContain('ONE TWO THREE');
    expect(readFileSync(folder.path('pyarrow-codecs.kept'), 'latin1')).not.toContain('ONE TWO THREE');
  });

  test.each(RANGES)('%s gets a warning', (name) => {
    expect(warnings[name]).toEqual([expect.stringContaining('its labels will count from 0')]);
  });

  test('integers that DuckDB stores as deltas are read and copied at their value', async () => {
    const [input, output] = ['deltas', 'deltas.kept'].map(folder.path);
    const show = ['down', 'big', 'small', 'low'];
    expect((await pairs(input, { show }).toArray()).at(-1)).toMatchObject({
      idB: '4000000299',
      down_b: '108967295',
      big_b: '18446744073709551316',
      small_b: '65236',
      low_b: '-2147483349',
    });
    await dedup(input, { output });
    expect((await pairs(output, { against: [input] }).toArray())[0]).toMatchObject({ idA: '4000000000' });
  });

  test('a plain file that is named for its codec stays plain', async () => {
    copyFileSync(folder.path('pyarrow-gzip'), folder.path('frame.parquet.gzip'));
    await dedup(folder.path('frame.parquet.gzip'), { output: folder.path('unique/') });
    await dedup(folder.path('frame.parquet.gzip'), { output: folder.path('unique.parquet.gzip') });
    for (const name of ['unique/frame.parquet.gzip', 'unique.parquet.gzip'])
      expect(readFileSync(folder.path(name))).toEqual(readFileSync(folder.path('pyarrow-gzip.kept')));
  });
});

test('a narrow unsigned integer has only its own bits', () => {
  expect(jsonOf({ name: 'n', type: 'INT32', converted_type: 'UINT_8' })!(-1)).toBe('255');
});

test('LZ4 comes back through the library, and repeats shrink', () => {
  const runs = fc.array(fc.tuple(fc.uint8Array({ minLength: 1, maxLength: 300, size: 'max' }), fc.nat(600)), {
    minLength: 1,
  });
  fc.assert(
    fc.property(runs, (parts) => {
      const input = Buffer.concat(parts.map(([bytes, more]) => Buffer.alloc(bytes.length + more, bytes)));
      expect(input.equals(decompressLz4Raw(lz4Block(input), input.length))).toBe(true);
      expect(input.equals(decompressLz4(hadoopLz4(input), input.length))).toBe(true);
    }),
  );
  expect(lz4Block(Buffer.alloc(100_000, 'abc')).length).toBeLessThan(500);
});
