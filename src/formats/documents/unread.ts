// Data files that a folder hides: binary ones are left out, and those of no known format are taken as one record.

import { basename } from 'node:path';
import { endingOf } from '../../files/paths.js';
import type { Monitor } from '../../runtime/monitor.js';
import { listed, printable } from '../../wording.js';

/** Nobody expects records in pictures, sound, films, fonts or programs. */
const MEDIA =
  /^(a?png|jpe?g|gif|webp|avif|heic|bmp|ico|icns|tiff?|psd|mp[34]|m4[av]|wav|flac|og[gv]|opus|mov|avi|mkv|webm|[ot]tf|eot|woff2?|py[cd]|class|jar|[ao]|so|dll|dylib|exe|wasm|node|mo|crc)$/;
const COLLECTIONS = /^(arff|conllu?|enw|jl|jsonlines|ldjson|mbox|nbib|nq|nt|tmx|vcf)$/;
/** Texts that are not known to be prose or code. */
const PLAIN = /^(txt|text|dat|data|log|out|lst|list|src|tgt|raw|\d*)$/;
/** As in `train.de`, one side of a parallel corpus. */
const LANGUAGES = /^(ar|de|en|fr|it|ja|ko|nl|pt|ru|zh)$/;
const SHARD =
  /^(part|shard|chunk|split|batch|train|test|dev|val|valid|validation)([-_.]?\d+|[-_.][\w-]*\d|$|\.)|\d-of-\d|^\d{6}_\d/i;
/** What starts a record, in YAML, SQL, XML and JSON that is no list. */
const RECORD_STARTS = new Map([
  ['yaml', /^ *- +(id|text|body|content|question|prompt):/gm],
  ['yml', /^ *- +(id|text|body|content|question|prompt):/gm],
  ['sql', /^INSERT INTO |^\(\d+, ?'/gim],
  ['xml', /<\/(item|entry|record|page|doc|document|article|post|row|review|PubmedArticle)>/gi],
  ['json', /"(text|body|content|\d+)"\s*:\s*"/g],
]);
const LEAST_RECORDS = 3;
/** Prose has had an empty line by then. */
const LONG_LIST = 50;
const SAMPLE_LENGTH = 1 << 16;

/** `lines` may be a record each, and `short lines` may as well be a poem. */
type Suspicion = 'records' | 'lines' | 'short lines';

export interface Suspect {
  name: string;
  suspicion: Suspicion | undefined;
}

export function suspicionOf(name: string, text: string): Suspicion | undefined {
  const ending = endingOf(name);
  const head = text.slice(0, SAMPLE_LENGTH).trim();
  const starts = RECORD_STARTS.get(ending);
  if (COLLECTIONS.test(ending) || (starts && (head.match(starts)?.length ?? 0) >= LEAST_RECORDS)) return 'records';
  const isPlain = PLAIN.test(ending);
  const isShard = SHARD.test(basename(name)) && (isPlain || LANGUAGES.test(ending));
  if (!isPlain && !isShard && !head.startsWith('{"')) return undefined;
  const hasParagraphs = /\n\s*\n/.test(head);
  if (hasParagraphs && !isShard) return undefined;
  const lines = head.split('\n', LONG_LIST).filter((line) => line.trim());
  if (lines.length < 2) return undefined;
  const whole = text.length > SAMPLE_LENGTH ? lines.slice(0, -1) : lines;
  if (whole.every((line) => /^\{".*\}\s*$/.test(line))) return 'records';
  const isEven = (delimiter: string): boolean =>
    lines[0].includes(delimiter) && new Set(whole.map((line) => line.split(delimiter).length)).size === 1;
  if (!isPlain && !isShard) return undefined;
  if (lines.length >= LEAST_RECORDS && ['\t', '|', '\x01'].some(isEven)) return 'records';
  if (isShard || lines.length === LONG_LIST) return 'lines';
  return lines.length >= LEAST_RECORDS ? 'short lines' : undefined;
}

const named = (names: readonly string[]): string => listed(names.map(printable), 'and', 3);

/** Takes each document of a side. */
export function warnOfSuspects(documents: readonly Suspect[], monitor: Monitor): void {
  const [records, lines, short] = (['records', 'lines', 'short lines'] as const).map((kind) =>
    documents.filter(({ suspicion }) => suspicion === kind).map(({ name }) => name),
  );
  const taken = (names: string[]): string => `took ${named(names)} as one record${names.length > 1 ? ' each' : ''}`;
  const hint = 'If each line is a record, pass --input-format lines.';
  if (records.length > 0)
    monitor.warnOfUnread(
      records.length,
      `${taken(records)}, though there seem to be many. Pass such files with their --input-format, or save them as CSV or JSON Lines.`,
    );
  if (lines.length > 0) monitor.warnOfUnread(lines.length, `${taken(lines)}. ${hint}`);
  else if (2 * short.length > documents.length) monitor.note(`${taken(short)}. ${hint}`);
}

export function warnOfBinary(names: readonly string[], monitor: Monitor): void {
  const data = names.filter((name) => !MEDIA.test(endingOf(name)));
  if (data.length === 0) return;
  monitor.warnOfUnread(
    data.length,
    `left out ${named(data)}: no text, and in no format that twinsift reads. Save any records there as CSV, JSON Lines or Parquet.`,
  );
}
