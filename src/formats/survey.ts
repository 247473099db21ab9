// A look at the first records of a document, with all their fields.

import { Found, Markup } from '../kernel/codes.js';
import type { RecordReader } from './reader.js';
import type { Document } from './source.js';

/** Detection looks at this many records. */
export const SURVEY_SIZE = 1000;

export interface SurveyedRecord {
  found: Found;
  /** Where the record ends. */
  end: number;
  names: string[];
  /** Each is empty under `namesOnly`. */
  values: string[];
}

/** Scans record after record. One that runs past the window is tried again. */
function* scanOn(reader: RecordReader, beforeEachTry?: () => void): Generator<Found, void> {
  for (;;) {
    beforeEachTry?.();
    const found = reader.scanner.next();
    if (found === Found.Incomplete && reader.advance()) continue;
    if (found === Found.Incomplete || found === Found.Close) return;
    if (found !== Found.Filler) yield found;
    if (found === Found.TooLarge) return;
  }
}

/** The records from the start on, malformed ones included. */
export function* survey(
  reader: RecordReader,
  document: Document,
  { namesOnly = false } = {},
): Generator<SurveyedRecord, void> {
  const { header } = document.layout;
  let names: string[] = [];
  let values: string[] = [];
  reader.open(document);
  reader.scanner.onField((name, value) => {
    names.push(header ? (header[names.length] ?? '') : name);
    values.push(value);
  }, namesOnly);

  const clear = (): void => {
    names = [];
    values = [];
  };
  for (const found of scanOn(reader, clear)) yield { found, end: reader.offset, names, values };
}

/** The texts of some columns in each record, or none for a malformed one. Far cheaper than a whole survey. */
export function* surveyColumns(
  reader: RecordReader,
  document: Document,
  fields: readonly string[],
  { listsAsJson = false } = {},
): Generator<(string | undefined)[], void> {
  const text = listsAsJson ? [] : fields.map((_, field) => ({ field, markup: Markup.None }));
  reader.open(document, { fields, text, id: -1, show: [], where: [] });
  for (const found of scanOn(reader)) yield found === Found.Record ? fields.map((_, i) => reader.scanner.value(i)) : [];
}

export function* first<Item>(count: number, items: Iterable<Item>): Generator<Item, void> {
  if (count <= 0) return;
  for (const item of items) {
    yield item;
    if (--count === 0) return;
  }
}

/** What detection looks at: the first records by position, across documents. */
export function* firstRecords<Item>(
  documents: readonly Document[],
  read: (document: Document) => Iterable<Item>,
): Generator<Item, void> {
  let left = SURVEY_SIZE;
  for (const document of documents) {
    for (const record of read(document)) {
      yield record;
      if (--left === 0) return;
    }
  }
}
