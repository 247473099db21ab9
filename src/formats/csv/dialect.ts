// Works out how a CSV file is written: its delimiter, its quoting, and where its header is.

import { InputError } from '../../errors.js';
import { Found, Quoting, Syntax } from '../../kernel/codes.js';
import type { Dialect } from '../../kernel/scanner.js';
import { linesAt, readBytes, type Bytes } from '../../runtime/bytes.js';
import { quoted } from '../../wording.js';
import { faultError, type Fault } from '../faults.js';
import type { RecordReader } from '../reader.js';
import type { Document, Layout } from '../source.js';
import { first, survey } from '../survey.js';
import { readsLikeRecord } from './headless.js';

export interface CsvHints {
  delimiter?: string | undefined;
  quoting?: Quoting | undefined;
  noHeader?: boolean | undefined;
  /** The delimiter to take if no other fits better. */
  usual: string;
  /** Whether a cell is a name that the header is expected to have. */
  isKnownName: (cell: string) => boolean;
  /** Words for where the row that ends at an offset is, if lines mean nothing to the user. */
  placeOf?: (end: number) => string;
}

interface Row {
  cells: string[];
  /** Without the empty cells at its end. */
  width: number;
  end: number;
  fault?: Fault | undefined;
}

const DELIMITERS = [',', '\t', ';', '|'];
const SAMPLE_ROWS = 100;
const SAMPLE_BYTES = 1 << 18;
const MAX_TITLE_ROWS = 20;
const REPEATS_NAMED = 5;

/** Rows that start within the sample. Without `whole`, a wrong dialect cannot send the scanner far past it. */
function sampleRows(reader: RecordReader, bytes: Bytes, start: number, dialect: Dialect, whole = false): Row[] {
  const size = whole ? bytes.size : Math.min(bytes.size, start + SAMPLE_BYTES);
  const sample = { ...bytes, size };
  const rows: Row[] = [];
  // With no columns declared, a sound row has too many fields.
  for (const { found, values, end } of first(
    SAMPLE_ROWS,
    survey(reader, { bytes: sample, layout: { syntax: Syntax.Csv, start, dialect } }),
  )) {
    const sound = found === Found.TooManyFields || found === Found.Record;
    const staysOpen = (): boolean =>
      !readBytes(sample, reader.faultOffset + 1, size)
        .toString('latin1')
        .replace(/\\"|""/g, '')
        .includes('"');
    if (size < bytes.size && (end === size || (!sound && staysOpen()))) break;
    const width = values.findLastIndex((cell) => cell.trim() !== '') + 1;
    rows.push({ cells: values, width, end, fault: sound ? undefined : { found, offset: reader.faultOffset } });
    if (end > start + SAMPLE_BYTES) break;
  }
  return rows;
}

function commonest(numbers: readonly number[]): number {
  const counts = new Map<number, number>();
  for (const number of numbers) counts.set(number, (counts.get(number) ?? 0) + 1);
  return [...counts].reduce((best, next) => (next[1] > best[1] ? next : best), [0, 0])[0];
}

const isName = (cell: string): boolean => cell.length <= 64 && !/^[\d\s.,:/-]+$|[.!?]\s*$/.test(cell);

/** A single word with no separator behind it is more likely the header of a file of one column. */
const isPhrase = ({ cells, width }: Row): boolean => width === 1 && (cells.length > 1 || /\s/.test(cells[0]));

/** The first row, unless the rows above a later one are clearly titles. */
function headerIndex(rows: readonly Row[], { isKnownName, noHeader }: CsvHints): number {
  if (noHeader) return 0;
  const top = rows.slice(0, MAX_TITLE_ROWS);
  const usual = Math.max(commonest(rows.slice(1).map(({ width }) => width)), 2);

  // One expected name may be a record's value, so what stands above it must be unlike a header. Two leave no doubt.
  const named = top.findIndex(({ cells }) => cells.some(isKnownName));
  if (named >= 0) {
    const { cells, width } = rows[named];
    const allNames = cells.slice(0, width).every((cell) => cell && isName(cell));
    // Names of groups of columns, in merged cells, leave gaps above the names proper.
    const namesGroups = (row: Row): boolean => allNames && row.cells.slice(1, width).includes('');
    const isTitle = (row: Row): boolean =>
      row.width < Math.min(width, usual) || namesGroups(row) || (named === 1 && isPhrase(row));
    if (new Set(cells.filter(isKnownName)).size > 1 || rows.slice(0, named).every(isTitle)) return named;
  }

  // Otherwise it is the first row of full width, if that reads like names and only lone phrases stand above it.
  const full = top.findIndex(({ width }) => width >= usual);
  if (full <= 0 || full === rows.length - 1 || !rows.slice(0, full).every(isPhrase)) return 0;
  const { cells } = rows[full];
  const heads = cells.every((cell) => isName(cell) && !cell.startsWith(' '));
  return heads && rows.every(({ width }) => width <= cells.length) ? full : 0;
}

interface Reading {
  dialect: Dialect;
  rows: Row[];
  header: number;
  /** The share of rows that have just the header's number of fields, or 0 for a single column. */
  fit: number;
}

function read(reader: RecordReader, bytes: Bytes, start: number, dialect: Dialect, hints: CsvHints): Reading {
  const rows = sampleRows(reader, bytes, start, dialect);
  const header = headerIndex(rows, hints);
  const body = rows.slice(header);
  const count = body[0]?.cells.length ?? 0;
  const points = body.map(({ cells, width, fault }): number =>
    fault || width > count ? 0 : cells.length >= count ? 1 : 0.5,
  );
  return { dialect, rows, header, fit: count > 1 ? points.reduce((sum, point) => sum + point) / body.length : 0 };
}

const faultsIn = (rows: readonly Row[]): number => rows.filter((row) => row.fault).length;

/** Doubled quotes, unless the sample reads better another way. */
function withBestQuoting(attempt: (quoting: Quoting) => Reading, head: string, delimiter: string): Reading {
  const doubled = attempt(Quoting.Doubled);
  const backslash = head.includes('\\"') ? attempt(Quoting.Backslash) : undefined;
  if (backslash && (faultsIn(backslash.rows) < faultsIn(doubled.rows) || backslash.fit > doubled.fit)) return backslash;
  const bare = delimiter === '\t' && head.includes('"') ? attempt(Quoting.None) : undefined;
  // If every line is a whole row, a quote that seems to span lines is just a quote.
  return bare?.fit === 1 &&
    (doubled.fit < 1 || doubled.rows.some(({ cells }) => cells.some((cell) => cell.includes('\n'))))
    ? bare
    : doubled;
}

function bestReading(reader: RecordReader, bytes: Bytes, start: number, hints: CsvHints): Reading {
  const head = readBytes(bytes, start, SAMPLE_BYTES).toString('latin1');
  const opening = head.split(/[\r\n]+/, MAX_TITLE_ROWS).join('\n');
  const others = hints.delimiter
    ? []
    : DELIMITERS.filter((delimiter) => delimiter !== hints.usual && opening.includes(delimiter));
  const named = ({ rows, header }: Reading): boolean =>
    !hints.noHeader && (rows[header]?.cells.some(hints.isKnownName) ?? false);
  const merit = (reading: Reading): number => reading.fit + Number(named(reading));

  const readWith = (delimiter: string): Reading => {
    const attempt = (quoting: Quoting): Reading => read(reader, bytes, start, { delimiter, quoting }, hints);
    return hints.quoting === undefined ? withBestQuoting(attempt, head, delimiter) : attempt(hints.quoting);
  };
  const usual = readWith(hints.delimiter ?? hints.usual);
  if (usual.fit === 1 && named(usual)) return usual;

  // One column is better than a poor fit. Text seldom has tabs, so they win a tie.
  const readings = [usual, ...others.map(readWith).filter(({ fit }) => fit > 0.5)];
  const most = Math.max(...readings.map(merit));
  const tied = readings.filter((reading) => merit(reading) === most);
  const tabs = tied.find(({ dialect }) => dialect.delimiter === '\t');
  if (tabs || tied.length === 1 || tied[0].fit < 1) return tabs ?? tied[0];
  const both = tied.slice(0, 2).map(({ dialect }) => quoted(dialect.delimiter));
  throw new InputError(
    `${bytes.name}, line 1: both ${both.join(' and ')} split every row evenly.\nSay which separates the columns with --delimiter.`,
  );
}

/** Unnamed columns go by their number, and a repeated name gets one. */
function columnNames(cells: readonly string[]): string[] {
  const uses = new Map<string, number>();
  return cells.map((cell, index) => {
    const base = cell.trim() || String(index + 1);
    let name = base;
    let repeat = uses.get(base) ?? 1;
    while (uses.has(name)) name = `${base}_${++repeat}`;
    uses.set(name, 1).set(base, repeat);
    return name;
  });
}

export interface CsvLayout {
  layout: Layout;
  /** Whether anything speaks for the file being a table. */
  tabular: boolean;
  notes: string[];
  warning?: string | undefined;
}

export function csvLayout(reader: RecordReader, bytes: Bytes, start: number, given: CsvHints): CsvLayout {
  const [line = '', separator] =
    /^"?sep=(.)"?[,;\t|]*(?:\r\n|\r|\n)/i.exec(readBytes(bytes, start, 256).toString('latin1')) ?? [];
  const hints = { ...given, delimiter: given.delimiter ?? separator };
  start += line.length;

  const reading = bestReading(reader, bytes, start, hints);
  const { dialect, header: index } = reading;
  const rows = reading.rows.length > 0 ? reading.rows : sampleRows(reader, bytes, start, dialect, true);
  const layout: Layout = { syntax: Syntax.Csv, start, dialect, header: [] };
  const width = Math.max(...rows.slice(index).map((row) => row.width), 1);
  const row = rows[index];
  if (!row) return { layout, tabular: false, notes: [] };
  if (hints.noHeader)
    return { layout: { ...layout, header: columnNames(Array<string>(width).fill('')) }, tabular: true, notes: [] };
  if (row.fault) throw faultError({ bytes, layout }, row.fault, reader.maxRecordSize, false);

  // Separators at the end of the header make no columns, unless something stands below them.
  const cells = row.cells.slice(0, width);
  const header = columnNames(cells);
  const notes = header
    .flatMap((name, i) => (cells[i].trim() && name !== cells[i].trim() ? i : []))
    .slice(0, REPEATS_NAMED)
    .map(
      (i) => `${bytes.name} repeats the column name ${quoted(cells[i])}; column ${i + 1} goes by ${quoted(header[i])}.`,
    );
  if (index > 0)
    notes.push(
      `${bytes.name} has its header ${hints.placeOf?.(row.end) ?? `on line ${linesAt(bytes, [row.end])[0] - 1}`}; what stands above it is no record.`,
    );
  const below = rows.slice(index + 1).map((next) => next.cells);
  // A column's number may be named, and is no sign of a header.
  const isRecord = !cells.some((cell) => isName(cell) && hints.isKnownName(cell)) && readsLikeRecord(cells, below);
  // Prose and lists of people have a space after their commas, and may well have just one comma in each line.
  const isSpaced = cells.some((cell) => cell.startsWith(' '));
  const splitsEvenly = reading.fit === 1 && cells.length > 2 && !isRecord;
  const namelike = cells.every(isName) && (cells.length > 1 ? !isSpaced || splitsEvenly : /^\w+$/.test(cells[0]));
  return {
    layout: { ...layout, start: row.end, header },
    tabular: line !== '' || cells.some(hints.isKnownName) || namelike,
    notes,
    warning: isRecord
      ? `${bytes.name}: the first row is taken as the header, but reads like a record. If it is one, pass --no-header.`
      : undefined,
  };
}

/** The layout with another way of quoting that makes sense of the record at `start`, where the one in use has failed. */
export function otherQuoting(reader: RecordReader, { bytes, layout }: Document, start: number): Layout | undefined {
  const { dialect, header = [] } = layout;
  if (dialect?.quoting !== Quoting.Doubled) return undefined;
  const [escapes, tabs] = [
    readBytes(bytes, start, SAMPLE_BYTES).includes('\\"'),
    dialect.delimiter === '\t' && header.length > 1,
  ];
  const other = [...(escapes ? [Quoting.Backslash] : []), ...(tabs ? [Quoting.None] : [])].find((quoting) =>
    [layout.start, start].every((from) =>
      sampleRows(reader, bytes, from, { ...dialect, quoting }).every(
        ({ cells, width, fault }) =>
          !fault && width <= header.length && (quoting !== Quoting.None || cells.length >= header.length),
      ),
    ),
  );
  return other === undefined ? undefined : { ...layout, dialect: { ...dialect, quoting: other } };
}
