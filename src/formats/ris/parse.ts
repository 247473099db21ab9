// RIS: a reference is a run of tagged lines from `TY` to `ER`. A line with no tag continues the one before.

import { skip, textOf, type Reference } from '../references/reference.js';

const LINE = /[^\r\n]*(?:\r\n?|\n|$)/y;
/** Files that were joined have byte-order marks inside. */
const TAG = /^(?:\xef\xbb\xbf)?[ \t]*([A-Z][A-Z\d]{1,3})( {2}-| -(?=\s|$))/;
/** Ovid writes a number above each reference, and links below it. */
const NUMBER = /^(\d+\.|<\d+\.? ?>)\s*$/;
const TRAILER = /^(\s*$|Link to the )/;

/** The columns that BibTeX has too, each from the first of these tags that a reference has. */
const NAMED: Record<string, string[]> = {
  title: ['TI', 'T1', 'CT'],
  abstract: ['AB', 'N2'],
  author: ['AU', 'A1'],
  year: ['PY', 'Y1', 'DA'],
  journal: ['JF', 'JO', 'T2', 'JA'],
  volume: ['VL'],
  pages: ['SP'],
  doi: ['DO', 'DOI'],
};

interface Draft {
  start: number;
  /** What follows its first tag. With one space, a line such as `UK - based` would pass for tagged in any file. */
  dash: string;
  fields: [tag: string, value: string][];
  hasType: boolean;
  isClosed: boolean;
}

function columnsOf({ fields }: Draft): Map<string, string> {
  const columns = new Map<string, string>();
  for (const [tag, bytes] of fields) {
    const value = textOf(bytes);
    if (value) columns.set(tag, columns.has(tag) ? `${columns.get(tag)}; ${value}` : value);
  }
  for (const [name, tags] of Object.entries(NAMED)) {
    // In a chapter, `BT` is the title of the book around it.
    const own = name === 'title' && /^(BOOK|UNPB)$/.test(columns.get('TY') ?? '') ? [...tags, 'BT'] : tags;
    const value = own.map((tag) => columns.get(tag)).find(Boolean);
    if (value) columns.set(name, name === 'year' ? (/\d{4}/.exec(value)?.[0] ?? value) : value);
  }
  columns.delete('DOI');
  return columns;
}

function faultOf({ fields, hasType, isClosed }: Draft): string | undefined {
  if (!hasType) return `the reference that starts here has no TY line`;
  // Where a file was cut short, the rest of the last reference is unknown.
  return isClosed ? undefined : `the reference that starts here ends in ${fields.at(-1)![0]}, with no ER line`;
}

export function* parseRis(window: string, isLast: boolean): Generator<Reference, number> {
  let draft: Draft | undefined;
  /** Where the line before starts, if it is a number. */
  let numberAt: number | undefined;
  const finished = (done: Draft, end: number): Reference => ({
    start: done.start,
    end,
    columns: columnsOf(done),
    fault: faultOf(done),
  });

  for (let at = 0, end; at < window.length; at = end) {
    end = skip(LINE, window, at);
    const line = window.slice(at, end);
    const [prefix, tag, dash] = TAG.exec(line) ?? [];
    const isTagged = prefix !== undefined && (dash.length === 3 || /^(TY|ER)$/.test(tag) || dash === draft?.dash);
    if (draft && (draft.isClosed ? !TRAILER.test(line) : isTagged && tag === 'TY' && draft.hasType)) {
      yield finished(draft, at);
      draft = undefined;
    }
    if (isTagged && tag !== 'ER') {
      draft ??= { start: numberAt ?? at, dash, fields: [], hasType: false, isClosed: false };
      draft.hasType ||= tag === 'TY';
      draft.fields.push([tag, line.slice(prefix.length)]);
    } else if (draft && isTagged) draft.isClosed = true;
    else if (draft && !draft.isClosed) draft.fields.at(-1)![1] += line;
    numberAt = !draft && NUMBER.test(line) ? at : undefined;
  }
  if (!isLast) return draft?.start ?? numberAt ?? window.length;
  if (draft) yield finished(draft, window.length);
  return window.length;
}
