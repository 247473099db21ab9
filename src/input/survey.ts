// A look at the first records of a document, with all their fields.

import { Found } from '../kernel/codes.js';
import type { RecordReader } from './reader.js';
import type { Document } from './source.js';

/** Detection looks at this many records. */
export const SURVEY_SIZE = 1000;

export interface SurveyedRecord {
  found: Found;
  /** Where the record ends. */
  end: number;
  names: string[];
  /** Empty for the fields that were not asked for. */
  values: string[];
}

/** The records from the start on, malformed ones included. */
export function* survey(
  reader: RecordReader,
  document: Document,
  wants: (name: string) => boolean = () => true,
): Generator<SurveyedRecord, void> {
  const { kernel } = reader;
  const { header, dialect } = document.layout;
  let names: string[] = [];
  let values: string[] = [];
  reader.open(document);
  kernel.onField = (name, nameEnd, value, valueEnd) => {
    const column = header || dialect ? (header?.[names.length] ?? '') : kernel.text(name, nameEnd);
    names.push(column);
    values.push(wants(column) ? kernel.text(value, valueEnd) : '');
  };

  for (;;) {
    names = [];
    values = [];
    const found = kernel.call.scanNext();
    if (found === Found.Incomplete && reader.advance()) continue;
    if (found === Found.Incomplete || found === Found.Close) return;
    if (found !== Found.Filler) yield { found, end: reader.offset, names, values };
    if (found === Found.TooLarge) return;
  }
}

export function* first<Item>(count: number, items: Iterable<Item>): Generator<Item, void> {
  if (count <= 0) return;
  for (const item of items) {
    yield item;
    if (--count === 0) return;
  }
}
