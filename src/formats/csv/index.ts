// CSV and TSV. They differ only in the delimiter that is tried first.

import { InputError } from '../../errors.js';
import { Quoting } from '../../kernel/codes.js';
import { takesColumns } from '../added-columns.js';
import { knownNames, namedColumns, plainName } from '../column-names.js';
import { copyKept, reencoder } from '../copy.js';
import type { Opening, PartHead, PartReading, Reading, ResultFormat, Text } from '../format.js';
import { csvLayout, otherQuoting, type CsvLayout } from './dialect.js';
import { continuesTable, signOfTable, type LayoutFinder } from './part-files.js';
import { delimited } from './write-table.js';

const QUOTINGS = { doubled: Quoting.Doubled, backslash: Quoting.Backslash, none: Quoting.None };

function tableIn(
  { bytes, start }: Pick<Text, 'bytes' | 'start'>,
  usual: string,
  { settings, reader }: PartReading,
): CsvLayout {
  const quoting = settings.quoting && QUOTINGS[settings.quoting];
  return csvLayout(reader, bytes, start, { ...settings, quoting, usual, isKnownName: knownNames(settings) });
}

const layoutFinder =
  (usual: string, reading: PartReading): LayoutFinder =>
  (bytes) =>
    tableIn({ bytes, start: 0 }, usual, reading).layout;

export const tableSign = (part: PartHead, reading: PartReading): ReturnType<typeof signOfTable> =>
  signOfTable(part, reading, layoutFinder(',', reading));

function accepted({ layout, notes, warning }: CsvLayout, { bytes }: Text, { monitor }: Opening): Reading {
  for (const note of notes) monitor.note(note);
  if (warning) monitor.warn(warning);
  return { format: layout.dialect?.delimiter === '\t' ? 'tsv' : 'csv', bytes, layout };
}

/** For a text of no known format. Undefined unless the options or its rows speak for a table. */
export function readIfTable(text: Text, opening: Opening): Reading | undefined {
  const { settings } = opening;
  const wanted =
    settings.delimiter || settings.noHeader || namedColumns(settings).some((name) => plainName(name) !== 'text');
  try {
    const table = tableIn(text, ',', opening);
    return wanted || table.tabular ? accepted(table, text, opening) : undefined;
  } catch (error) {
    if (wanted || !(error instanceof InputError) || error.cause) throw error;
    return undefined;
  }
}

function delimitedBy<Name extends string>(delimiter: string, name: Name, otherEnding: string): ResultFormat<Name> {
  return {
    name,
    title: name.toUpperCase(),
    endings: [name, otherEnding],
    extension: name,
    splittable: true,
    delimiter,
    read: (text, opening) => accepted(tableIn(text, delimiter, opening), text, opening),
    reread: (file, offset, { settings, reader }) => (settings.quoting ? undefined : otherQuoting(reader, file, offset)),
    continues: (part, first, reading) => continuesTable(part, first, reading, layoutFinder(delimiter, reading)),
    keep: copyKept,
    rewriter: reencoder,
    takesColumns,
    takesMarks: true,
    results: { endings: [name], hasHeader: true, write: (table, { onGuard }) => delimited(table, delimiter, onGuard) },
  };
}

export const csv = delimitedBy(',', 'csv', 'psv');
export const tsv = delimitedBy('\t', 'tsv', 'tab');
