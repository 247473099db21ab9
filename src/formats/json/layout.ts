// JSON arrays: where the list of records is, alone or under a key, and where a record starts in mid-file.

import { InputError, UsageError } from '../../errors.js';
import { Found, Syntax } from '../../kernel/codes.js';
import { chunksOf, LF, readBytes, readHead, type Bytes } from '../../runtime/bytes.js';
import type { Monitor } from '../../runtime/monitor.js';
import { listed, quoted } from '../../wording.js';
import type { Text } from '../format.js';
import type { RecordReader } from '../reader.js';
import type { Document, Layout } from '../source.js';
import { first, survey } from '../survey.js';

interface List {
  key: string;
  /** Just behind its bracket. */
  start: number;
  /** The first character of its first element, or `]`. */
  opening: string;
}

const [QUOTE, BACKSLASH, OPEN_BRACKET, CLOSE_BRACKET, OPEN_BRACE, CLOSE_BRACE] = Buffer.from('"\\[]{}');

/** The arrays directly in an object, from an offset at the given depth on. Returns where the outermost value ends. */
function* listsIn(bytes: Bytes, from: number, depth: number): Generator<List, number | undefined> {
  let offset = from;
  let inString = false;
  let escaped = false;
  let key = [0, 0];
  for (const chunk of chunksOf(bytes, from)) {
    for (let i = 0; i < chunk.length; i++, offset++) {
      const byte = chunk[i];
      if (inString) {
        inString = escaped || byte !== QUOTE;
        escaped = !escaped && byte === BACKSLASH;
        if (!inString && depth === 1) key = [key[0], offset];
      } else if (byte === QUOTE) {
        inString = true;
        if (depth === 1) key = [offset + 1, 0];
      } else if (byte === CLOSE_BRACE || byte === CLOSE_BRACKET) {
        if (--depth === 0) return offset + 1;
      } else if ((byte === OPEN_BRACE || byte === OPEN_BRACKET) && ++depth === 2 && byte === OPEN_BRACKET) {
        const name = readBytes(bytes, key[0], Math.min(key[1] - key[0], 1024)).toString();
        const following = readBytes(bytes, offset + 1, 1024).toString();
        yield { key: name, start: offset + 1, opening: following.trimStart().charAt(0) };
      }
    }
  }
  return undefined;
}

function findList(bytes: Bytes, start: number, key: string | undefined): List | undefined {
  const others: List[] = [];
  for (const list of listsIn(bytes, start, 0)) {
    if (key === undefined ? list.opening === '{' : list.key === key) return list;
    others.push(list);
  }
  if (key === undefined)
    return others.length === 1 && /["\]]/.test(others[0].opening) && isWrapper(bytes, start, others[0])
      ? others[0]
      : undefined;
  const keys = others.map((list) => quoted(list.key));
  const remedy =
    keys.length > 0 ? `The keys that hold arrays are ${listed(keys, 'and', 20)}.` : 'Leave the option out.';
  throw new UsageError(`--json-key: ${bytes.name} has no array under ${quoted(key)}.\n${remedy}`);
}

/** An array of strings is as likely one record's tags, unless it is the first thing in the object. */
function isWrapper(bytes: Bytes, start: number, list: List): boolean {
  return !readBytes(bytes, start, Math.min(list.start - start, 1024)).includes(',');
}

/** A line that is a whole object with more below it, or one that closes an object and another that opens one. */
const OBJECT_LINES = /^\s*\{[^\r\n]*\}[ \t]*[\r\n]\s*[^\s,\]}]|\}[ \t]*[\r\n]+\{/;

export const isOneLine = (head: string): boolean => !/[\r\n]/.test(head.trim());

/** Whether a file that does not start with an array has one record a line. Its first may be longer than `head`. */
export function isJsonLines(bytes: Bytes, head: string, maxRecordSize: number): boolean {
  if (head.trim() === '' || OBJECT_LINES.test(head)) return true;
  if (!isOneLine(head)) return false;
  let offset = 0;
  for (const chunk of chunksOf(bytes, 0, Math.min(bytes.size, maxRecordSize))) {
    const at = chunk.indexOf(LF);
    if (at >= 0) return OBJECT_LINES.test(readBytes(bytes, Math.max(offset + at - 16, 0), 64).toString('latin1'));
    offset += chunk.length;
  }
  return false;
}

/** How pandas starts a table by columns (its default), by row labels, and with `orient="split"`. */
const DATA_FRAME = /^\s*\{("[^"]*":\{"\d+":|"\d+":\{|"columns":\[.*?\],"(index|data)":\[)/;

/** For JSON that has no list of records. It passes as one record only if it stands on one line. */
export function loneObjectLayout({ bytes, start }: Text, monitor: Monitor): Layout {
  const head = readHead(bytes).toString();
  const cause = `${bytes.name} holds no array of records, alone or under a top-level key`;
  if (DATA_FRAME.test(head)) {
    throw new InputError(
      `${cause}: it looks like a pandas table.\nSave it with to_json(orient="records"), or pass --input-format jsonl if it is one record.`,
    );
  }
  if (/^\s*\{\s*[\r\n]/.test(head.slice(0, 256))) {
    throw new InputError(
      `${cause}.\nSave it as [{"text": ...}, ...] or as JSON Lines, or name an array of strings with --json-key.`,
    );
  }
  if (isOneLine(head)) monitor.note(`${cause}, so it is read as one record.`);
  return { syntax: Syntax.JsonLines, start };
}

/** Undefined if the file holds no list of records. */
export function jsonArrayLayout(
  reader: RecordReader,
  { bytes, start, head }: Text,
  key: string | undefined,
): Layout | undefined {
  const bracket = /^\s*\[/.exec(head)?.[0].length;
  const list = bracket ? { key: undefined, start: start + bracket } : findList(bytes, start, key);
  if (!list) return undefined;
  const layout: Layout = { syntax: Syntax.JsonArray, start: list.start, key: list.key, keyGiven: key !== undefined };

  const [record] = first(1, survey(reader, { bytes, layout }, { namesOnly: true }));
  const following = record?.found === Found.Record ? readBytes(bytes, record.end - 1, 256).toString('latin1') : '';
  return { ...layout, seam: /^\}\s*,\s*\{\s*"[^"]*"|^"\s*,\s*"/.exec(following)?.[0] };
}

/** Guesses the first record that starts after `window[0]`, by what lay between the first two, or returns -1. */
export function guessElementStart(window: Buffer, seam: string | undefined): number {
  const at = seam === undefined ? -1 : window.indexOf(seam, 0, 'latin1');
  return at < 0 ? -1 : at + 1;
}

/** Whether all that is open where the records end gets closed, with nothing behind it. */
export function closesList({ bytes, layout }: Document, end: number): boolean {
  const lists = listsIn(bytes, end, layout.key === undefined ? 1 : 2);
  let step = lists.next();
  for (; !step.done; step = lists.next()) {
    if (step.value.opening !== '{' || layout.keyGiven) continue;
    const both = `${quoted(layout.key ?? '')} and ${quoted(step.value.key)}`;
    throw new InputError(`${bytes.name} has lists of records under both ${both}.\nChoose one with --json-key.`);
  }
  return (
    step.value !== undefined &&
    readBytes(bytes, step.value, 1 << 20)
      .toString()
      .trim() === ''
  );
}
