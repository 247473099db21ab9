// A row group that is too large to copy at once is shared between threads, each of which skips the others' rows.

import { describe, expect } from 'vitest';
import { test } from '../cli/sandbox.js';
import { hasWriters, python } from '../support/python.js';

const write = (version: string) => `
  import numpy as np, pyarrow as pa, pyarrow.parquet as pq
  rows, random = 30_000, np.random.default_rng(1)
  text = lambda i: ' '.join(f'w{i}x{k}' for k in range(12))
  table = pa.table({
      'text': [text(i - 3 if i % 7 == 6 else i) for i in range(rows)],
      'blob': [None if i % 11 == 0 else random.bytes(20) * 250 for i in range(rows)],
      'list': [None if i % 13 == 0 else [[i, None][:k] for k in range(i % 4)] for i in range(rows)],
      'kind': pa.array([None if i % 5 == 0 else f'kind {i % 9}' for i in range(rows)]).dictionary_encode(),
      'row': range(rows),
  })
  pq.write_table(table, 'in.parquet', compression='zstd', data_page_size=30_000, write_batch_size=97, data_page_version='${version}')`;

const READ = `
  import json, pyarrow.parquet as pq
  before, after = pq.read_table('in.parquet'), pq.read_table('many.parquet')
  print(json.dumps({
      'groups': [pq.read_metadata(name).num_row_groups for name in ['in.parquet', 'many.parquet']],
      'same': after.to_pylist() == [row for row in before.to_pylist() if row['row'] % 7 != 6],
  }))`;

describe.runIf(hasWriters)('a large row group', () => {
  test.for(['1.0', '2.0'])(
    'with pages of version %s is copied the same by any threads and either encoder',
    { timeout: 120_000 },
    async (version, { box }) => {
      python(box.path(''), write(version));
      const line = 'twinsift dedup in.parquet --text text -q';
      const outcome = await box.shell(
        `${line} --threads 3 -o many.parquet && TWINSIFT_NO_NATIVE=1 ${line} --threads 1 -o one.parquet && cmp many.parquet one.parquet`,
      );
      expect(outcome).toMatchObject({ status: 0, stdout: '' });
      expect(python(box.path(''), READ)).toEqual({ groups: [1, 5], same: true });
    },
  );
});
