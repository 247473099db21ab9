// Chooses the format that a table is written in.

import { extname } from 'node:path';
import { assertNoTerminal, type Sink } from '../files/sink.js';
import { delimited, jsonLines } from '../formats/csv/write-table.js';
import type { Table } from '../formats/table.js';
import type { OUTPUT } from '../options/catalogue.js';
import type { Settings } from '../options/settings.js';

type OutputSettings = Settings<typeof OUTPUT>;
export type TableStyle = Partial<Pick<OutputSettings, 'format' | 'rawCells'>>;
type Format = NonNullable<OutputSettings['format']>;

const ENDINGS: Record<string, Format> = {
  '.csv': 'csv',
  '.tsv': 'tsv',
  '.jsonl': 'jsonl',
  '.ndjson': 'jsonl',
  '.json': 'jsonl',
  '.parquet': 'parquet',
  '.pq': 'parquet',
  '.xlsx': 'xlsx',
};

export function formatByEnding(path: string): Format | undefined {
  return ENDINGS[extname(path.replace(/\.(gz|zst)$/i, '')).toLowerCase()];
}

/** Refuses, before the work starts, a format that the sink cannot take. */
export function checkFormat(sink: Sink, { format }: TableStyle): void {
  if (format === 'parquet' || format === 'xlsx') assertNoTerminal(sink, format);
}

export async function* encodeTable(
  table: Table,
  sink: Pick<Sink, 'name' | 'columns'>,
  settings: TableStyle,
  onGuard: () => void,
  warn: (message: string) => void,
): AsyncGenerator<string | Uint8Array> {
  const format = settings.format ?? formatByEnding(sink.name) ?? (sink.columns ? 'table' : 'csv');
  if (format === 'jsonl') yield* jsonLines(table);
  else if (format === 'parquet') yield* (await import('../formats/parquet/write-table.js')).parquetTable(table);
  else if (format === 'xlsx') {
    assertNoTerminal(sink, format);
    yield* (await import('../formats/xlsx/write-table.js')).workbookOf(table, warn);
  } else if (format === 'table')
    yield* (await import('./terminal-table.js')).terminalTable(table, sink.columns ?? Infinity);
  else yield* delimited(table, format === 'tsv' ? '\t' : ',', settings.rawCells ? undefined : onGuard);
}
