// Delta, Iceberg and Hudi tables. Their data files hold old versions and deleted rows too, and only a log tells which.

import { InputError } from '../errors.js';
import { printable } from '../wording.js';

interface TableKind {
  title: string;
  /** The folder of its log, and a name in there if the folder alone says too little. */
  log: string;
  mark?: RegExp;
  /** How to get the current rows, given the table's place as an SQL string. */
  query: (table: string) => string;
}

const byDuckDb = (scan: string) => (table: string) => `DuckDB's COPY (FROM ${scan}(${table})) TO 'rows.parquet'`;

const KINDS: TableKind[] = [
  { title: 'a Delta table', log: '_delta_log', query: byDuckDb('delta_scan') },
  {
    title: 'an Iceberg table',
    log: 'metadata',
    mark: /^v?\d+(-[\w-]+)?(\.gz)?\.metadata\.json(\.gz)?$/,
    query: byDuckDb('iceberg_scan'),
  },
  {
    title: 'a Hudi table',
    log: '.hoodie',
    query: (table) => `Spark's spark.read.format('hudi').load(${table}).write.parquet('rows')`,
  },
];

const OF_A_TABLE = /\.(parquet|orc|avro|metadata\.json(\.gz)?)$|(^|\/)(_delta_log|\.hoodie)\//;

/** Undefined if there is no such folder, or no way to tell. */
export type FolderLister = (folder: string, child: string) => Promise<string[] | undefined> | string[] | undefined;

/** Refuses files that lie anywhere below a table. `paths` have forward slashes, and `prefix` goes before them in the error. */
export async function assertNoTable(paths: readonly string[], namesIn: FolderLister, prefix = ''): Promise<void> {
  const folders = new Set<string>();
  for (let path of paths.filter((each) => OF_A_TABLE.test(each))) {
    // Each ends in a slash, but for the top of an archive.
    do path = path.slice(0, path.lastIndexOf('/', path.length - 2) + 1);
    while (folders.size < folders.add(path).size);
  }
  for (const folder of folders) {
    for (const { title, log, mark, query } of KINDS) {
      const names = await namesIn(folder, log);
      if (!names || (mark && !names.some((name) => mark.test(name)))) continue;
      const table = printable(folder.replace(/\/$/, ''));
      throw new InputError(
        `${[prefix, table].filter(Boolean).join('/')} is ${title}, whose files may hold old versions and deleted rows too.\n` +
          `${prefix ? 'Unpack it, save' : 'Save'} its current rows, as with ${query(`'${table || '.'}'`)}, and pass those.`,
      );
    }
  }
}
