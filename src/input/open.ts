// Turns what the user named into documents that the kernel can scan.

import { createReadStream, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { explained, InputError } from '../errors.js';
import { detectEncoding, toUtf8 } from '../files/encoding/decode.js';
import { isBinary, UTF8 } from '../files/encoding/marks.js';
import { STANDARD_STREAM, type Records } from '../files/given.js';
import { joinPartFiles, PART_HEAD } from './part-files.js';
import { isSuccessMark, type Entry, type Listing } from '../files/paths.js';
import { entryOf, unpack, type Unpacked } from '../files/unpack.js';
import { DOCUMENT_KEYS, documentLines, type DocumentFile } from '../formats/documents/index.js';
import { detectLayout, formatByEnding, type InputFormat, type InputSettings } from '../formats/index.js';
import { loneObjectLayout } from '../formats/json/layout.js';
import { asJsonLines } from '../formats/json/records.js';
import type { Footer } from '../formats/parquet/footer.js';
import { isParquet, openParquet } from '../formats/parquet/index.js';
import type { RecordReader } from '../formats/reader.js';
import type { Document } from '../formats/source.js';
import type { SheetOrigin } from '../formats/xlsx/open.js';
import { Syntax } from '../kernel/codes.js';
import { changedWhileRead, concatenated, readBytes, readHead, type Bytes } from '../runtime/bytes.js';
import type { Monitor } from '../runtime/monitor.js';
import type { Scratch } from '../runtime/scratch.js';
import { counted } from '../wording.js';

export interface InputFile extends Document {
  format: InputFormat | 'records' | 'documents';
  /** The bytes in their own format and encoding, which is what `dedup` copies from. */
  stored: Unpacked;
  encoding: string;
  /** False until the first pass has shown that the bytes are UTF-8 to their end. */
  encodingChecked: boolean;
  /** The file that it comes from, or for `documents` the one of each record. */
  entries: Entry[];
  /** Workbooks only. */
  origin?: SheetOrigin;
  /** Parquet only: how `stored` is laid out. */
  parquet?: Footer;
}

export interface Opening {
  settings: InputSettings;
  reader: RecordReader;
  scratch: Scratch;
  monitor: Monitor;
}

function gathered(bytes: Bytes, format: InputFile['format'], entries: Entry[], encoding = UTF8): InputFile {
  const layout = { syntax: Syntax.JsonLines, start: 0 };
  return { bytes, layout, format, stored: { bytes, name: bytes.name }, encoding, encodingChecked: true, entries };
}

export async function openRecords(records: Records, { scratch, monitor }: Opening): Promise<InputFile> {
  return gathered(await scratch.store('records', monitor.watch(asJsonLines(records))), 'records', []);
}

async function openDocuments(files: DocumentFile[], opening: Opening): Promise<InputFile> {
  const name = files.length === 1 ? files[0].bytes.name : counted(files.length, 'file');
  const encodings = new Set<string>();
  const bytes = await opening.scratch.store(name, opening.monitor.watch(documentLines(files, opening, encodings)));
  const file = gathered(
    bytes,
    'documents',
    files.map(({ entry }) => entry),
    [...encodings].join(', '),
  );
  return { ...file, layout: { ...file.layout, documentKeys: DOCUMENT_KEYS } };
}

async function bytesOf({ path, stats, content }: Entry, { scratch, monitor }: Opening): Promise<Bytes> {
  if (content) return content;
  if (stats) return { name: path, size: stats.size, path };
  const name = path === STANDARD_STREAM ? 'standard input' : path;
  try {
    return await scratch.store(name, monitor.watch(path === STANDARD_STREAM ? process.stdin : createReadStream(path)));
  } catch (error) {
    throw explained(error, 'read', name);
  }
}

export async function decoded(bytes: Bytes, encoding: string, { scratch, monitor }: Opening): Promise<Bytes> {
  return encoding === UTF8 ? bytes : scratch.store(bytes.name, monitor.watch(toUtf8(bytes, encoding, monitor)));
}

/** A zip archive, or the container of old and of encrypted Office files. */
const OFFICE_MARKS = ['504b0304', 'd0cf11e0'];

/** Undefined for JSON or XML that is found among other files and holds no list of records. */
async function openData(entry: Entry, stored: Unpacked, opening: Opening): Promise<InputFile | undefined> {
  const { settings, reader, monitor } = opening;
  if (isParquet(stored, settings)) return openParquet(entry, stored);
  if (OFFICE_MARKS.includes(readHead(stored.bytes).toString('hex', 0, 4))) {
    const workbook = await (await import('../formats/xlsx/open.js')).openWorkbook(entry, stored, opening);
    if (workbook) return workbook;
  }
  // Excel keeps such a file beside each workbook that is open.
  if (/(^|[/\\])~\$[^/\\]*\.xls[xm]$/i.test(stored.name)) return undefined;
  if (!settings.encoding && !settings.inputFormat && isBinary(readHead(stored.bytes))) {
    throw new InputError(
      `${stored.bytes.name} is no text, and in no format that twinsift reads.\nSave it as CSV, JSON Lines, Parquet or .xlsx, or name its --encoding.`,
    );
  }
  const { encoding, final } = await detectEncoding(stored.bytes, settings.encoding, monitor);
  const bytes = await decoded(stored.bytes, encoding, opening);
  const detected = detectLayout(reader, bytes, stored.name, settings);
  const hasRecords = detected && (detected.format !== 'xml' || readHead(bytes).includes('<row'));
  if (!hasRecords && entry.found && !settings.inputFormat) return undefined;

  const { format, layout, notes = [] } = detected ?? { format: 'jsonl', layout: loneObjectLayout(bytes, monitor) };
  for (const note of notes) monitor.note(note);
  return { bytes, layout, format, stored, encoding, encodingChecked: final, entries: [entry] };
}

const PAGE_ENDINGS = /\.(md|markdown|x?html?|rst|tex)$/i;

/** A file holds many records if its ending says so, or if it is the only input. */
function isData(entry: Entry, stored: Unpacked, alone: boolean, settings: InputSettings): boolean {
  const { name } = stored;
  if (entry.parts) return true;
  if ((settings.inputFormat ?? formatByEnding(name) ?? !(entry.stats ?? entry.content)) || isParquet(stored, settings))
    return true;
  return alone && !entry.found && !PAGE_ENDINGS.test(name);
}

/** Part files of text are documents like any others, unless Spark has marked their folder. */
function withPartsJoined(entries: Entry[], { settings, monitor }: Opening): Entry[] {
  const whole = ({ path, stats }: Entry): Bytes => ({ name: path, size: stats!.size, path });
  const headOf = (entry: Entry): Buffer | undefined =>
    entry.stats && (!/part-[\d-]+\.txt$/.test(entry.path) || isSuccessMark(join(dirname(entry.path), '_SUCCESS')))
      ? readBytes(whole(entry), 0, PART_HEAD)
      : undefined;
  return joinPartFiles(
    entries,
    ({ path }) => path,
    headOf,
    settings,
    (message) => monitor.warn(message),
  ).map(({ files, name }) =>
    name ? { ...files[0], content: concatenated(name, files.map(whole)), parts: files } : files[0],
  );
}

/** Binary files among the documents are left out, and counted. */
export async function openFiles(
  { entries, passedOver }: Listing,
  opening: Opening,
): Promise<{ files: InputFile[]; binary: number }> {
  const files: InputFile[] = [];
  let documents: DocumentFile[] = [];
  let binary = 0;
  const flush = async (): Promise<void> => {
    if (documents.length > 0) files.push(await openDocuments(documents, opening));
    documents = [];
  };

  for (const listed of withPartsJoined(entries, opening)) {
    for (const stored of await unpack(await bytesOf(listed, opening), opening, listed.found)) {
      const entry = entryOf(listed, stored);
      const file = isData(entry, stored, entries.length === 1, opening.settings)
        ? await openData(entry, stored, opening)
        : undefined;
      if (file) {
        await flush();
        files.push(file);
      } else if (isBinary(readHead(stored.bytes))) binary++;
      else documents.push({ entry, ...stored });
    }
    await opening.monitor.yieldToEventLoop();
  }
  await flush();
  if (passedOver > 0)
    opening.monitor.note(
      `left out ${counted(passedOver, 'hidden or special file or folder', 'hidden or special files or folders')}.`,
    );
  return { files, binary };
}

/** Files are read more than once, so one that has changed since it was opened gives no true result. */
export function assertUnchanged(files: readonly InputFile[]): void {
  for (const { stored, entries } of files) {
    for (const { path, stats } of entries[0]?.parts ?? ('path' in stored.bytes ? entries : [])) {
      const now = statSync(path, { throwIfNoEntry: false });
      if (now?.size !== stats?.size || now?.mtimeMs !== stats?.mtimeMs) throw changedWhileRead(path);
    }
  }
}
