// Opens an Excel workbook: chooses a sheet, and copies it as CSV for the kernel to scan.

import { InputError } from '../../errors.js';
import { Quoting } from '../../kernel/codes.js';
import { readHead, type Bytes } from '../../runtime/bytes.js';
import { counted, listed, quoted } from '../../wording.js';
import { knownNames, plainName, TEXT_NAMES } from '../column-names.js';
import { csvLayout } from '../csv/dialect.js';
import type { Opening, Reading } from '../format.js';
import type { Layout } from '../source.js';
import { Archive } from './archive.js';
import type { Area } from './references.js';
import { SheetReader } from './sheet.js';
import { readWorkbook, workbookPart, type Outline, type Sheet, type Workbook } from './workbook.js';

const SHEETS_NAMED = 20;

/** What `dedup` needs to find the records in the workbook again. */
export interface SheetOrigin {
  workbook: Outline;
  sheet: Sheet;
  /** For each line of the CSV, its row in the sheet and where it starts. */
  rows: readonly number[];
  offsets: readonly number[];
  headerRow: number | undefined;
  /** Where more columns can go. */
  freeColumn: number;
  formulas: number;
  /** The merged areas of several rows. */
  merged: readonly Area[];
  /** The columns with such areas that are the text, or may be taken for it. */
  mergedTexts: string[];
}

function namesOf(sheets: readonly Sheet[]): string {
  const names = sheets.map(({ name, hidden }) => quoted(name) + (hidden ? ' (hidden)' : ''));
  return listed(names, 'and', SHEETS_NAMED);
}

/** The sheets to try, in order. A name goes before a number, as sheets are often named for years. */
function candidates({ archive, sheets }: Workbook, wanted: string | undefined): Sheet[] {
  const tables = sheets.filter(({ hasCells }) => hasCells);
  const plain = (name: string): string => name.normalize().trim().toLowerCase();
  const sheet =
    wanted === undefined
      ? tables.find(({ hidden }) => !hidden)
      : (sheets.find(({ name }) => name === wanted) ??
        sheets.find(({ name }) => plain(name) === plain(wanted)) ??
        sheets[Number(wanted) - 1]);
  if (sheet?.hasCells) return wanted === undefined ? tables.filter(({ hidden }) => !hidden) : [sheet];
  const lack = wanted === undefined ? 'visible sheet of cells' : `sheet ${sheet ? 'of cells ' : ''}${quoted(wanted)}`;
  throw new InputError(
    `${archive.name} has no ${lack}. It has ${namesOf(sheets)}.\nPass --sheet with one of these, or with its number from 1.`,
  );
}

async function copySheet(workbook: Workbook, sheet: Sheet, opening: Opening): Promise<[SheetReader, Bytes]> {
  const { settings, scratch, monitor } = opening;
  const copy = async (margin: number, merged: readonly Area[]): Promise<[SheetReader, Bytes]> => {
    const reader = new SheetReader(workbook, sheet, settings.maxRecordSize, merged);
    return [reader, await scratch.store(workbook.archive.name, monitor.watch(reader.csv(margin, monitor)))];
  };
  const [reader, bytes] = await copy(0, []);
  // Empty columns on the left would hide that a title is one cell. Merged areas are listed only after the rows.
  const margin = bytes.size > 0 && !settings.noHeader ? reader.left : 0;
  return margin > 0 || reader.merged.length > 0 ? copy(margin, reader.merged) : [reader, bytes];
}

function layoutOf(sheet: SheetReader, bytes: Bytes, { settings, reader, monitor }: Opening): Layout {
  const { noHeader } = settings;
  const { layout, notes, warning } = csvLayout(reader, bytes, 0, {
    delimiter: ',',
    usual: ',',
    quoting: Quoting.Doubled,
    noHeader,
    isKnownName: knownNames(settings),
    placeOf: (end) => `in row ${sheet.rows[sheet.offsets.findLastIndex((offset) => offset < end)]}`,
  });
  for (const note of notes) monitor.note(note);
  if (warning) monitor.warn(warning);

  // A cell beyond the header is no fault in a sheet, where it cannot come of a stray comma.
  const header = [...(layout.header ?? [])];
  const taken = new Set(header);
  while (header.length < sheet.right - (noHeader ? 0 : sheet.left)) {
    let name = String(header.length + 1);
    while (taken.has(name)) name += '_2';
    header.push(name);
  }
  return { ...layout, header };
}

function mergedTextsOf(sheet: SheetReader, { header = [], start }: Layout, { settings }: Opening): string[] {
  const firstRecord = sheet.rows[sheet.offsets.findIndex((offset) => offset >= start)];
  const columns = sheet.merged.filter(({ top }) => top >= firstRecord).map(({ left }) => left);
  const merged = new Set(columns.map((column) => header[column - (settings.noHeader ? 0 : sheet.left)]));
  const named = settings.text?.flatMap((item) => [item, ...item.split(',')]).map(plainName) ?? TEXT_NAMES;
  const texts = header.filter((name) => named.includes(plainName(name)));
  return (texts.length > 0 ? texts : header).filter((name) => merged.has(name));
}

async function openArchive(bytes: Bytes): Promise<[Archive, part: string] | undefined> {
  const head = readHead(bytes);
  if (head[0] === 0xd0) {
    throw new InputError(
      `${bytes.name} is an old .xls workbook, one with a password, or another Office file.\nSave it from Excel as .xlsx or CSV, with no password.`,
    );
  }
  const archive = await Archive.open(bytes);
  const part = await workbookPart(archive);
  if (part && !part.endsWith('.bin')) return [archive, part];
  if (!part && !archive.has('xl/workbook.bin') && !head.includes('opendocument.spreadsheet')) return undefined;
  throw new InputError(`${bytes.name} is an .xlsb or .ods workbook.\nSave it as .xlsx or CSV.`);
}

/** Undefined for a zip archive that is no workbook. */
export async function openWorkbook(stored: Bytes, opening: Opening): Promise<Reading<SheetOrigin> | undefined> {
  const { settings, monitor } = opening;
  const opened = await openArchive(stored);
  if (!opened) return undefined;
  const workbook = await readWorkbook(...opened, monitor);
  const { archive, part, sheets, hasPlaceholders } = workbook;
  const [first, ...rest] = candidates(workbook, settings.sheet);
  let [reader, bytes] = await copySheet(workbook, first, opening);
  while (bytes.size === 0 && rest.length > 0) [reader, bytes] = await copySheet(workbook, rest.shift()!, opening);

  const { sheet, rows, offsets, formulas, merged, uncomputed } = reader;
  const others = sheets.filter((other) => other !== sheet);
  if (settings.sheet === undefined && others.length > 0) {
    // One column is more often a page of notes than the data.
    const doubtful = reader.right - reader.left === 1 && rest.length > 0;
    monitor[doubtful ? 'warn' : 'note'](
      `${archive.name}: read the sheet ${quoted(sheet.name)}, not ${namesOf(others)}; --sheet picks another.`,
    );
  }
  if (uncomputed.count > 0) {
    monitor.warn(
      `${reader.place}, row ${uncomputed.row}: a formula was saved without its value, and is read as empty (${counted(uncomputed.count, 'cell')} in all). Open the file in Excel and save it again.`,
    );
  }
  const layout = layoutOf(reader, bytes, opening);
  const mergedTexts = mergedTextsOf(reader, layout, opening);
  const headerRow = rows[offsets.findLastIndex((offset) => offset < layout.start)] as number | undefined;
  const places = { rows, offsets, headerRow, freeColumn: reader.freeColumn(headerRow ?? rows[0]) };
  return {
    format: 'xlsx',
    bytes,
    layout,
    detail: { workbook: { part, sheets, hasPlaceholders }, sheet, ...places, formulas, merged, mergedTexts },
  };
}
