// JSON Lines and JSON arrays. Each often goes by the other's ending, so the content has the last word.

import { Syntax } from '../../kernel/codes.js';
import { takesColumns } from '../added-columns.js';
import { copyKept, reencoder } from '../copy.js';
import type { Format, Opening, Reading, ResultFormat, Text } from '../format.js';
import { isJsonLines, isOneLine, jsonArrayLayout, loneObjectLayout } from './layout.js';
import { doubtTurns, hasOwnText, isChat, ownTextError } from './lone-record.js';
import { jsonLines } from './write-table.js';

const ARRAY = /^\s*\[\s*(?:\{\s*["}]|"|\]\s*$)/;
const OBJECT = /^\s*\{\s*["}]/;
/** Spark and DuckDB write JSON Lines as `.json`, and a part may have only one. */
const SPARK_PART = /(^|[/\\])part-\d{5}-[\w-]+[.-]c\d{3}\.json/;
const IN_PARTITION = /=[^/\\]*[/\\][^/\\]+$/;

function readJsonLines({ bytes, start }: Text): Reading {
  return { format: 'jsonl', bytes, layout: { syntax: Syntax.JsonLines, start } };
}

function readJson(text: Text, opening: Opening): Reading | undefined {
  const { settings, reader, monitor } = opening;
  const { bytes, head } = text;
  const isArray = /^\s*\[/.test(head);
  if (!isArray && (SPARK_PART.test(bytes.name) || isJsonLines(bytes, head, reader.maxRecordSize)))
    return readJsonLines(text);
  const layout = jsonArrayLayout(reader, text, settings.jsonKey);
  const isForced = !!settings.inputFormat || settings.jsonKey !== undefined;
  if (layout && !isForced && isChat(reader, { bytes, layout })) {
    if (!isArray && isOneLine(head)) return readJsonLines(text);
    doubtTurns(bytes.name, opening);
  }
  const isRecord = layout && !isArray && !isForced && (text.optional || settings.deletes) && hasOwnText(text);
  if (isRecord && !text.optional) throw ownTextError(bytes.name, layout.key!);
  if (layout && !isRecord) return { format: 'json', bytes, layout };
  if (IN_PARTITION.test(bytes.name) && isOneLine(head)) return readJsonLines(text);
  return text.optional ? undefined : { format: 'jsonl', bytes, layout: loneObjectLayout(text, monitor) };
}

export const jsonl: ResultFormat<'jsonl'> = {
  name: 'jsonl',
  title: 'JSON Lines',
  endings: ['jsonl', 'ndjson'],
  extension: 'jsonl',
  splittable: true,
  read(text, opening) {
    const isOneArray = ARRAY.test(text.head) && !/\][ \t]*[\r\n]\s*\S/.test(text.head);
    return isOneArray && !opening.settings.inputFormat ? readJson(text, opening) : readJsonLines(text);
  },
  keep: copyKept,
  rewriter: reencoder,
  takesColumns,
  takesMarks: true,
  results: { endings: ['jsonl', 'ndjson', 'json'], write: jsonLines },
};

export const json: Format<'json'> = {
  name: 'json',
  title: 'JSON',
  endings: ['json'],
  extension: 'json',
  splittable: true,
  startsAnywhere: true,
  takesMarks: true,
  sniff: (head) => ARRAY.test(head) || OBJECT.test(head),
  read: readJson,
  continues: (part, first) => /^\s*[,\]]/.test(part.text) || (first.isWhole && /\[\s*$/.test(first.text)),
  keep: copyKept,
  rewriter: reencoder,
};
