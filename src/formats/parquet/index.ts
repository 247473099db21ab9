// Parquet. All that needs a library is loaded on demand.

import { endingOf } from '../../files/paths.js';
import { readSignature, type Unpacked } from '../../files/unpack.js';
import { Syntax } from '../../kernel/codes.js';
import { readBytes } from '../../runtime/bytes.js';
import type { InputSettings, ResultFormat } from '../format.js';
import type { Footer } from './footer.js';
import { ADD_PARQUET, KEEP_PARQUET } from './task.js';

const endings = ['parquet', 'pq'];

function isParquet({ bytes, name }: Unpacked, { inputFormat }: InputSettings): boolean {
  if (inputFormat) return inputFormat === 'parquet';
  if (endings.includes(endingOf(name))) return true;
  // A text may start with these letters too, but does not end with them, nor go on with a page header.
  const head = readSignature(bytes).toString('latin1', 0, 5);
  const magic = /^PAR[1E]/.exec(head)?.[0];
  return !!magic && (head[4] === '\x15' || readBytes(bytes, bytes.size - 4, 4).toString('latin1') === magic);
}

export const parquet: ResultFormat<'parquet', Footer> = {
  name: 'parquet',
  title: 'Parquet',
  endings,
  extension: 'parquet',
  binary: true,
  claims: isParquet,
  async open(stored, { settings }) {
    if (!isParquet(stored, settings)) return undefined;
    const { columnNames, fieldsOf } = await import('./schema.js');
    const detail = (await import('./footer.js')).readFooter(stored.bytes);
    const layout = { syntax: Syntax.JsonLines, start: 0, declared: columnNames(fieldsOf(detail.schema)) };
    return { format: 'parquet', bytes: stored.bytes, layout, detail };
  },
  converter: () => import('./convert.js'),
  tasks: [ADD_PARQUET, KEEP_PARQUET],
  async *keep(excerpts, model) {
    yield* (await import('./keep.js')).keptParquet(excerpts, model);
  },
  rewriter: () => Promise.resolve((line) => line),
  takesColumns: () => true,
  takesMarks: true,
  checkKept: async (...given) => (await import('./keep.js')).checkKeptParquet(...given),
  // Writers name the root as they please, so its name is left out.
  shape: ({ detail }) => [detail!.schema[0].num_children, detail!.schema.slice(1)],
  results: {
    endings,
    async *write(table) {
      yield* (await import('./write-table.js')).parquetTable(table);
    },
  },
};
