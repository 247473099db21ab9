// The formats. A new one is a folder beside these, and a line in this list.

import { endingOf, type Entry } from '../files/paths.js';
import type { Unpacked } from '../files/unpack.js';
import type { Monitor } from '../runtime/monitor.js';
import { arrow } from './arrow/index.js';
import { bibtex } from './bibtex/index.js';
import { csv, tsv } from './csv/index.js';
import { documents } from './documents/index.js';
import type { FolderLayout, Format, ResultFormat } from './format.js';
import { json, jsonl } from './json/index.js';
import { records } from './json/records.js';
import { lines } from './lines/index.js';
import { parquet } from './parquet/index.js';
import { ris } from './ris/index.js';
import { warc } from './warc/index.js';
import { xlsx } from './xlsx/index.js';
import { xml } from './xml/index.js';

const LIST = [csv, tsv, jsonl, json, xml, lines, parquet, arrow, warc, xlsx, ris, bibtex] as const;

type Listed = (typeof LIST)[number];

/** In the order in which they are offered a file. */
export const FORMATS: readonly Format<Listed['name']>[] = LIST;
export const RESULT_FORMATS: readonly ResultFormat<Extract<Listed, ResultFormat>['name']>[] = LIST.filter(
  (format) => 'results' in format,
);

export const FORMAT_NAMES = FORMATS.map(({ name }) => name);
export const RESULT_FORMAT_NAMES = RESULT_FORMATS.map(({ name }) => name);

/** Documents and a program's records are formats too, though no option names them. */
export function formatOf({ format }: { format: string }): Format {
  return [...FORMATS, documents, records].find(({ name }) => name === format)!;
}

export function formatByEnding(name: string): Format | undefined {
  const ending = endingOf(name);
  return FORMATS.find(({ endings }) => endings.includes(ending));
}

function claimed<File>(
  files: File[],
  paths: readonly string[],
  claim: (layout: FolderLayout, paths: readonly string[]) => readonly string[],
): File[] {
  const left = FORMATS.reduce((rest, { folders }) => (folders ? claim(folders, rest) : rest), paths);
  if (left === paths) return files;
  const byPath = new Map(paths.map((path, i) => [path, files[i]]));
  return left.map((path) => byPath.get(path)!);
}

/** Lets each format say which files of its own kind of folder hold records. */
export function claimFolders(entries: Entry[], monitor: Monitor): Entry[] {
  const paths = entries.map(({ path }) => path);
  return claimed(entries, paths, (layout, left) => layout.claim(left, monitor));
}

/** The same for what one file was unpacked to. */
export function claimMembers(members: Unpacked[], monitor: Monitor): Unpacked[] {
  if (members.length < 2) return members;
  const paths = members.map(({ bytes }) => bytes.name);
  return claimed(members, paths, (layout, left) => layout.claimMembers(left, monitor));
}

/** The files of each format that there is among them. */
export function byFormat<File extends { format: string }>(files: readonly File[]): [Format, File[]][] {
  const names = new Set(files.map(({ format }) => format));
  return [...names].map((format) => [formatOf({ format }), files.filter((file) => file.format === format)]);
}
