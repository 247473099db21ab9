// Paths that lead into a list, as `messages.0.content` and `messages.*.content` do. The survey names only the list.

import type { RecordReader } from '../formats/reader.js';
import type { Document } from '../formats/source.js';
import { SURVEY_SIZE, surveyColumns } from '../formats/survey.js';

/** The list, and the path inside it with its leading dot. */
export function splitAtList(path: string): [list: string, inside: string] | undefined {
  const [, list, inside] = /^(.+?)(\.(?:\d+|\*)(?:\.[^,]+)?)$/.exec(path) ?? [];
  return list ? [list, inside] : undefined;
}

export function parsed(json: string): unknown {
  try {
    // Python writes these, and the scanner takes them.
    return JSON.parse(
      json.replace(/-?Infinity|NaN/g, (word, at: number) =>
        /[:,[]\s*$/.test(json.slice(Math.max(at - 9, 0), at)) ? '0' : word,
      ),
    );
  } catch {
    return undefined;
  }
}

const membersOf = (value: unknown): [string, unknown][] =>
  typeof value === 'object' && value !== null ? Object.entries(value) : [];

/** A key may have dots of its own, so the path is not split. */
function holds(value: unknown, path: string): boolean {
  const leadsOn = (key: string, member: unknown): boolean =>
    `${path}.`.startsWith(`.${key}.`) && holds(member, path.slice(key.length + 1));
  return (
    path === '' || membersOf(value).some(([key, member]) => leadsOn(key.toLowerCase(), member) || leadsOn('*', member))
  );
}

function* pathsIn(value: unknown, path: string, starred: boolean): Generator<string> {
  for (const [key, member] of membersOf(value)) {
    const inner = `${path}.${starred && Array.isArray(value) ? '*' : key}`;
    yield inner;
    yield* pathsIn(member, inner, starred);
  }
}

const MOST_NAMED = 1000;

/** Undefined if one of the first `count` records has the path. Otherwise some paths that they do have. */
export function pathsInstead(
  reader: RecordReader,
  documents: readonly Document[],
  path: string,
  count: number,
): string[] | undefined {
  const [list, inside] = splitAtList(path)!;
  const wanted = inside.toLowerCase();
  const anywhere = wanted.replace(/\.\d+(?=\.|$)/g, '.*');
  const paths = new Set<string>();
  let seen = 0;
  let isElsewhere = false;
  let isPartial = false;
  for (const document of documents) {
    const before = seen;
    for (const [json] of surveyColumns(reader, document, [list], { listsAsJson: true })) {
      const value = json === undefined ? undefined : parsed(json);
      if (holds(value, wanted)) return undefined;
      isElsewhere ||= holds(value, anywhere);
      if (++seen === count) return isElsewhere ? undefined : [...paths];
      if (seen > SURVEY_SIZE) continue;
      for (const other of pathsIn(value, list, inside.includes('*'))) if (paths.size < MOST_NAMED) paths.add(other);
    }
    // Of Parquet, and on Spark, at most the first records are at hand. A list may be longer in a later one.
    isPartial ||= !!document.layout.declared && (seen === before || seen - before >= SURVEY_SIZE);
  }
  return seen === 0 || (isElsewhere && isPartial) ? undefined : [...paths];
}
