// What the first records show of each column: how long its values are, how they vary, and of what kind they are.

import { plainName } from '../formats/column-names.js';
import type { SurveyedRecord } from '../formats/survey.js';
import { Found } from '../kernel/codes.js';

/** `opaque` is what nobody reads as words: numbers, dates, hashes, addresses and paths. */
export type ValueKind = 'words' | 'chat' | 'opaque' | 'binary';

export interface ColumnProfile {
  name: string;
  /** The values that are not empty, by the number of their record. Long ones are abridged. */
  values: Map<number, string>;
  /** How many different values there are, and how many of those occur only once. */
  distinct: number;
  singletons: number;
  /** Of all values together, and of the mean one. */
  length: number;
  meanLength: number;
  meanWords: number;
  kind: ValueKind;
}

/** Kind and words are judged by the start of this many values. */
const JUDGED_VALUES = 25;
const JUDGED_LENGTH = 400;

const EMPTY = /^\s*(\[\s*\]|\{\s*\})?\s*$/;
const TURN = /^\[\s*\{.*["'](role|from)["']\s*:/s;
const CONTENT_FIRST = /^\[\s*\{\s*["'](content|value)["']\s*:/;
const OPAQUE = [
  /^[\d\s.,:/+[\]eTZ-]+$/,
  /^(\[\s*")?([a-z][a-z\d+]*:\/\/|www\.)\S+$/i,
  /^[\w./\\@+-]+\.[a-z\d]{2,5}$/i,
  /^[\da-f-]{16,}$/i,
];
/** These may follow the opening of a list, or of Python's way to print bytes. */
const BASE64 = /^(?:\[[^\n]{0,40}?")?(?:data:[\w/+.;=-]*,|([\w+/-]{40,})=*(?:["\r\n]|$))/;
const PYTHON_BYTES = /^(\{'bytes': )?b['"].{0,20}\\x[\da-f]{2}/;
/** Scripts without spaces: Thai to Myanmar, and Kana to Han. */
const UNSPACED = /[\u0e00-\u109f\u3040-\u9fff]/g;

function isBinary(start: string): boolean {
  const controls = start.match(/[^\t-\r\x1b -\uffff]|\\u00[01][\da-f]/g)?.length ?? 0; // eslint-disable-line no-control-regex
  if (controls > 1 + start.length / 50 || PYTHON_BYTES.test(start)) return true;
  const [encoded, digits] = BASE64.exec(start) ?? [];
  // A gene or a long word is of the same alphabet, but does not mix all three.
  return !!encoded && (!digits || [/[a-z]/, /[A-Z]/, /\d/].every((kind) => kind.test(digits)));
}

function kindOf(value: string): ValueKind {
  const start = value.slice(0, JUDGED_LENGTH);
  if (TURN.test(start) || CONTENT_FIRST.test(start)) return 'chat';
  if (isBinary(start)) return 'binary';
  return OPAQUE.some((pattern) => pattern.test(start)) ? 'opaque' : 'words';
}

function wordsIn(value: string): number {
  const start = value.slice(0, JUDGED_LENGTH).trim();
  return start.split(/\s+|","/).length + (start.match(UNSPACED)?.length ?? 0) / 2;
}

/** Enough of a value to tell it from others. It is a copy, as a slice would keep the whole alive. */
function abridged(value: string): string {
  if (value.length <= 10 * JUDGED_LENGTH) return value;
  const starts = [0, value.length >> 1, value.length - JUDGED_LENGTH];
  return Buffer.from(starts.map((at) => value.slice(at, at + JUDGED_LENGTH)).join('') + value.length).toString();
}

function tally<Item>(items: Iterable<Item>): Map<Item, number> {
  const counts = new Map<Item, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return counts;
}

function profileOf(name: string, values: Map<number, string>, length: number): ColumnProfile {
  const counts = [...tally(values.values()).values()];
  const judged = [...values.values()].slice(0, JUDGED_VALUES);
  const [commonest] = [...tally(judged.map(kindOf))].sort((a, b) => b[1] - a[1]);
  return {
    name,
    values,
    distinct: counts.length,
    singletons: counts.filter((count) => count === 1).length,
    length,
    meanLength: length / (values.size || 1),
    meanWords: judged.reduce((sum, value) => sum + wordsIn(value), 0) / (judged.length || 1),
    kind: commonest?.[0] ?? 'opaque',
  };
}

/** A profile for each of the names, in their order. */
export function profileColumns(names: readonly string[], records: Iterable<SurveyedRecord>): ColumnProfile[] {
  const columns = new Map(names.map((name) => [plainName(name), { values: new Map<number, string>(), length: 0 }]));
  let number = 0;
  for (const record of records) {
    if (record.found !== Found.Record) continue;
    record.values.forEach((value, i) => {
      const column = columns.get(plainName(record.names[i]));
      if (!column || (value.length < 10 && EMPTY.test(value))) return;
      column.values.set(number, abridged(value));
      column.length += value.length;
    });
    number++;
  }
  return names.map((name) => {
    const { values, length } = columns.get(plainName(name))!;
    return profileOf(name, values, length);
  });
}
