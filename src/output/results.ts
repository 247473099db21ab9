// Chooses the format that a table is written in.

import { COMPRESSED } from '../files/compress.js';
import { endingOf } from '../files/paths.js';
import { assertNoTerminal, type Sink } from '../files/sink.js';
import type { ResultFormat } from '../formats/format.js';
import { RESULT_FORMATS } from '../formats/index.js';
import type { Table } from '../formats/table.js';
import type { OUTPUT } from '../options/catalogue.js';
import type { Settings } from '../options/settings.js';

export type TableStyle = Partial<Pick<Settings<typeof OUTPUT>, 'format' | 'rawCells'>>;
type Place = Pick<Sink, 'name' | 'columns'>;

export function formatByEnding(path: string): TableStyle['format'] {
  const ending = endingOf(path.replace(COMPRESSED, ''));
  return RESULT_FORMATS.find(({ results }) => results.endings.includes(ending))?.name;
}

/** Undefined for aligned columns, which are for people and no format of files. The first format is the default. */
export function resultFormat(sink: Place, style: TableStyle): ResultFormat | undefined {
  const chosen = style.format ?? formatByEnding(sink.name) ?? (sink.columns ? 'table' : RESULT_FORMATS[0].name);
  return RESULT_FORMATS.find(({ name }) => name === chosen);
}

/** Refuses, before the work starts, a format that the sink cannot take. */
export function checkFormat(sink: Place, style: TableStyle): void {
  const format = RESULT_FORMATS.find(({ name }) => name === style.format);
  if (format?.binary) assertNoTerminal(sink, format.name);
}

export async function* encodeTable(
  table: Table,
  sink: Place,
  style: TableStyle,
  onGuard: () => void,
  warn: (message: string) => void,
): AsyncGenerator<string | Uint8Array> {
  checkFormat(sink, style);
  const format = resultFormat(sink, style);
  if (format) yield* format.results.write(table, { onGuard: style.rawCells ? undefined : onGuard, warn });
  else yield* (await import('./terminal-table.js')).terminalTable(table, sink.columns ?? Infinity);
}
