// Tells the formats apart.

import { extname } from 'node:path';
import { Syntax } from '../kernel/codes.js';
import type { INPUT } from '../options/catalogue.js';
import type { Settings } from '../options/settings.js';
import { readBytes, type Bytes } from './bytes.js';
import { csvLayout, guessCsvStart, guessLineStart } from './csv.js';
import type { RecordReader } from './reader.js';
import type { Layout } from './source.js';
import { guessRowStart, xmlLayout } from './xml.js';

export type InputSettings = Settings<typeof INPUT>;
export type InputFormat = NonNullable<InputSettings['inputFormat']>;

const HEAD_SIZE = 1 << 16;
const BOM = '\xef\xbb\xbf';
const ENDINGS: Record<string, InputFormat> = {
  '.csv': 'csv',
  '.tsv': 'tsv',
  '.tab': 'tsv',
  '.jsonl': 'jsonl',
  '.ndjson': 'jsonl',
  '.xml': 'xml',
};

function sniff(head: string): InputFormat {
  if (/^\s*</.test(head)) return 'xml';
  if (/^\s*\{/.test(head)) return 'jsonl';
  return /^[^\r\n]*\t/.test(head) ? 'tsv' : 'csv';
}

export function detectLayout(
  reader: RecordReader,
  bytes: Bytes,
  settings: InputSettings,
): { format: InputFormat; layout: Layout } {
  const opening = readBytes(bytes, 0, HEAD_SIZE).toString('latin1');
  const start = opening.startsWith(BOM) ? BOM.length : 0;
  const head = opening.slice(start);
  const format = settings.inputFormat ?? ENDINGS[extname(bytes.name).toLowerCase()] ?? sniff(head);
  if (format === 'xml') return { format, layout: xmlLayout(head, start) };
  if (format === 'jsonl') return { format, layout: { syntax: Syntax.JsonLines, start } };
  return { format, layout: csvLayout(reader, bytes, start, settings.delimiter ?? (format === 'tsv' ? '\t' : ',')) };
}

/** Guesses the first record that starts after `window[0]`, or returns -1. A wrong guess costs only time. */
export function guessStart(window: Uint8Array, { syntax, dialect }: Layout): number {
  const buffer = Buffer.from(window.buffer, window.byteOffset, window.length);
  if (dialect) return guessCsvStart(buffer, dialect);
  return syntax === Syntax.Xml ? guessRowStart(buffer) : guessLineStart(buffer);
}
