// Tells the text formats apart, by the file's ending and its first bytes.

import { extname } from 'node:path';
import { InputError } from '../errors.js';
import { Quoting, Syntax } from '../kernel/codes.js';
import type { INPUT } from '../options/catalogue.js';
import type { Settings } from '../options/settings.js';
import { readHead, type Bytes } from '../runtime/bytes.js';
import { plainName, TEXT_NAMES } from './column-names.js';
import { csvLayout } from './csv/dialect.js';
import { guessCsvStart, guessLineStart } from './csv/record-start.js';
import { guessElementStart, isJsonLines, jsonArrayLayout } from './json/layout.js';
import type { RecordReader } from './reader.js';
import type { Layout } from './source.js';
import { guessRowStart, xmlLayout } from './xml/index.js';

export type InputSettings = Settings<typeof INPUT>;
export type InputFormat = NonNullable<InputSettings['inputFormat']>;

export interface Detected {
  format: InputFormat;
  layout: Layout;
  notes?: string[];
}

const BOM = '\xef\xbb\xbf';
const QUOTINGS = { doubled: Quoting.Doubled, backslash: Quoting.Backslash, none: Quoting.None };

const ENDINGS: Record<string, InputFormat> = {
  '.csv': 'csv',
  '.psv': 'csv',
  '.tsv': 'tsv',
  '.tab': 'tsv',
  '.jsonl': 'jsonl',
  '.ndjson': 'jsonl',
  '.json': 'json',
  '.xml': 'xml',
  '.parquet': 'parquet',
  '.pq': 'parquet',
  '.xlsx': 'xlsx',
  '.xlsm': 'xlsx',
};

/** The format that a data file's ending names. */
export function formatByEnding(name: string): InputFormat | undefined {
  return ENDINGS[extname(name).toLowerCase()];
}

const ARRAY = /^\s*\[\s*(?:\{\s*["}]|"|\]\s*$)/;
const OBJECT = /^\s*\{\s*["}]/;
const ROWS = /^\s*<[^]*?<row[\s/>]|^\s*<row[\s/>]|^\s*<\?xml/;

function sniff(head: string): InputFormat | undefined {
  if (ARRAY.test(head) || OBJECT.test(head)) return 'json';
  return ROWS.test(head) ? 'xml' : undefined;
}

const namedColumns = ({ id, text }: InputSettings): string[] =>
  [id ?? [], text ?? []].flat().flatMap((item) => item.split(','));

/** Whether a cell is a name that the header is expected to have. */
export function knownNames(settings: InputSettings): (cell: string) => boolean {
  const known = new Set(['id', ...TEXT_NAMES, ...namedColumns(settings)].map(plainName));
  return (cell) => known.has(plainName(cell));
}

function tableOrLines(
  reader: RecordReader,
  bytes: Bytes,
  start: number,
  format: InputFormat | undefined,
  settings: InputSettings,
): Detected {
  const named = namedColumns(settings);
  const lines: Detected = { format: 'lines', layout: { syntax: Syntax.Lines, start, header: ['text'] } };
  const wantsTable =
    format !== undefined || settings.delimiter || settings.noHeader || named.some((name) => plainName(name) !== 'text');
  const hints = {
    ...settings,
    quoting: settings.quoting && QUOTINGS[settings.quoting],
    usual: format === 'tsv' ? '\t' : ',',
    isKnownName: knownNames(settings),
  };
  try {
    const { layout, tabular, notes } = csvLayout(reader, bytes, start, hints);
    if (wantsTable || tabular) return { format: layout.dialect?.delimiter === '\t' ? 'tsv' : 'csv', layout, notes };
  } catch (error) {
    if (wantsTable || !(error instanceof InputError) || error.cause) throw error;
  }
  return lines;
}

/** `name` is the one whose ending counts. Undefined for JSON or XML that holds no list of records. */
export function detectLayout(
  reader: RecordReader,
  bytes: Bytes,
  name: string,
  settings: InputSettings,
): Detected | undefined {
  const opening = readHead(bytes).toString('latin1');
  const start = opening.startsWith(BOM) ? BOM.length : 0;
  const head = opening.slice(start);
  const isText = /\.txt$/i.test(name) && !settings.delimiter && !settings.text && !settings.id && !settings.noHeader;
  let format = settings.inputFormat ?? formatByEnding(name) ?? (isText ? 'lines' : sniff(head));
  if (format === 'jsonl' && !settings.inputFormat && ARRAY.test(head) && !/\][ \t]*[\r\n]\s*\S/.test(head))
    format = 'json';
  if (format === 'json' && !/^\s*\[/.test(head) && isJsonLines(bytes, head, reader.maxRecordSize)) format = 'jsonl';

  if (format === 'lines') {
    const tabs = /^(?:[^\r\n]*\t)?(?:id|text)[\t\r\n]/i.test(head) && /^[^\r\n]*\t/.test(head) && !settings.inputFormat;
    const notes = tabs
      ? [`${bytes.name} is read as one record a line, but looks like a table. If it is one, pass --input-format tsv.`]
      : [];
    return { format, layout: { syntax: Syntax.Lines, start, header: ['text'] }, notes };
  }
  if (format === 'jsonl') return { format, layout: { syntax: Syntax.JsonLines, start } };
  if (format === 'json') {
    const layout = jsonArrayLayout(reader, bytes, start, head, settings.jsonKey);
    return layout && { format, layout };
  }
  if (format === 'xml') return { format, layout: xmlLayout(head, start) };
  return tableOrLines(reader, bytes, start, format, settings);
}

/** Guesses the first record that starts after `window[0]`, or returns -1. A wrong guess costs only time. */
export function guessStart(window: Uint8Array, { syntax, dialect, seam }: Layout): number {
  const buffer = Buffer.from(window.buffer, window.byteOffset, window.length);
  if (dialect) return guessCsvStart(buffer, dialect);
  if (syntax === Syntax.JsonArray) return guessElementStart(buffer, seam);
  return syntax === Syntax.Xml ? guessRowStart(buffer) : guessLineStart(buffer);
}
