// What a format has to offer. The input, `dedup`, the engines and the help know a format only through this.
//
// The kernel scans five syntaxes of UTF-8 text. A format is either one of them, or is converted to one when it is read.

import type { Chunks } from '../files/compress.js';
import type { Entry } from '../files/paths.js';
import type { Unpacked, Unpacking } from '../files/unpack.js';
import type { Selection } from '../kernel/scanner.js';
import type { Bytes } from '../runtime/bytes.js';
import type { Monitor } from '../runtime/monitor.js';
import type { ThreadPool } from '../runtime/pool.js';
import type { AnyTask } from '../runtime/task.js';
import type { NamedColumns } from './column-names.js';
import type { RecordReader } from './reader.js';
import type { Document, Layout } from './source.js';
import type { ResultWriter } from './table.js';

/** `Detail` is what it learns of a file on opening it, and needs again to convert or copy it. */
export interface Format<Name extends string = string, Detail = unknown> {
  name: Name;
  /** What the summary calls it. */
  title: string;
  /** Those that mark a file as this format, in lower case and without the dot. */
  endings: readonly string[];
  /** The ending of a copy that has no name to go by. */
  extension: string;
  /** The kernel scans its files as they are, so any stretch of one can be read and copied apart from the rest. */
  splittable?: true;
  /** The first megabytes of a file may not show where its records are. */
  startsAnywhere?: true;
  /** A terminal cannot show it. */
  binary?: true;
  /** Its records are bare texts. */
  columnless?: true;
  /** What usually separates its fields, if the user can choose that. */
  delimiter?: string;

  /** Whether the stored bytes are of this format, and so hold records whatever the file is called. */
  claims?(stored: Unpacked, settings: InputSettings): boolean;
  /** Its own kind of folder, in which some files describe the others. */
  folders?: FolderLayout;
  /** Is offered each file of records before it is decoded as text. Undefined if it is of another format. */
  open?(stored: Unpacked, opening: Opening): Promise<Reading<Detail> | undefined>;
  /** Whether a file has its ending and yet no records, such as a lock file. */
  ignores?(name: string): boolean;
  /** Whether a text whose ending says nothing starts as this format does. */
  sniff?(head: string): boolean;
  /** Finds the records in a text. Undefined if it is `optional` and has none. */
  read?(text: Text, opening: Opening): Promise<Reading<Detail> | undefined> | Reading<Detail> | undefined;
  /** Another layout to try, once the first pass has met a malformed record at `offset`. */
  reread?(file: InputFile<Detail>, offset: number, opening: Opening): Layout | undefined;
  /** Whether a part file goes on from the first of its series, and is no file of its own. */
  continues?(part: PartHead, first: PartHead, reading: PartReading): boolean;
  /** For a format that converts only the columns that a job needs. */
  converter?(): Promise<Converter<Detail>>;
  /** The work that it gives to other threads. */
  tasks?: readonly AnyTask<{ reader: RecordReader }>[];

  /** One output of `dedup`. `model` is the first file with records, and all that have any are of its shape. */
  keep(excerpts: readonly Excerpt<Detail>[], model: InputFile<Detail>): Chunks;
  /** What `keep` gives, in the pieces that each get a gzip member of their own, so that an index can point at them. */
  gzipMembers?(excerpts: readonly Excerpt<Detail>[]): Iterable<Iterable<Uint8Array>>;
  /** Only if `trim` can rewrite its text safely. `keep` then has to write an excerpt's `rewritten` records. */
  rewriter?(file: InputFile<Detail>): Promise<Rewriter>;
  /** Says what cannot be kept, before the work starts. With `merged`, the files go into one. With `marks`, no record goes. */
  checkKept?(files: readonly InputFile<Detail>[], monitor: Monitor, merged: boolean, marks: boolean): Promise<void>;
  /** Equal as JSON for files whose records can go into one. By default, their encoding and layout decide. */
  shape?(file: InputFile<Detail>): unknown;
  /** Whether `keep` can write this file's records with partition columns, which an excerpt has as `added`. */
  takesColumns?(file: Pick<InputFile, 'layout' | 'encoding'>): boolean;
  /** `keep` writes the columns of `--mark`, which an excerpt has as `added` too. */
  takesMarks?: true;
  /** What to call a file that can share an output with no other, such as "a workbook". */
  standsAlone?: string;
  /** Each record is a file. `keep` is called for each that stays, with a `model` that has only its entry. */
  filePerRecord?: true;
}

export interface FolderLayout {
  title: string;
  /** The names of the files that every such folder has. */
  marks: readonly string[];
  /** All the paths of one side, with those in such a folder replaced by its data files, in their order. */
  claim(paths: readonly string[], monitor: Monitor): readonly string[];
  /** The same for the members of an archive, which go by their names alone. */
  claimMembers(paths: readonly string[], monitor: Monitor): readonly string[];
  /** The further files that make these copies such a folder again, by their paths in the output folder. */
  describe(copies: readonly Copy[]): Iterable<[path: string, content: string]>;
}

/** Which of a file's records were kept, and which columns they got. */
export interface Tally {
  format: string;
  records: number;
  digest: string;
  added: Pick<AddedColumn, 'name' | 'type'>[];
}

/** A file that `dedup` wrote into a folder. */
export interface Copy extends Tally {
  source: string;
  /** Its path in that folder. */
  target: string;
  size: number;
}

/** Takes a trimmed record in the syntax that the kernel scans, and its index in the file. Returns what `keep` needs. */
export type Rewriter = (record: Buffer, index: number) => Buffer;

/** A format that tables of results can be written in, too. */
export interface ResultFormat<Name extends string = string, Detail = unknown> extends Format<Name, Detail> {
  results: ResultWriter;
}

/** The options that say how to read a file. */
export interface InputSettings {
  text: readonly string[] | undefined;
  id: string | undefined;
  inputFormat: string | undefined;
  encoding: string | undefined;
  delimiter: string | undefined;
  quoting: 'doubled' | 'backslash' | 'none' | undefined;
  noHeader: boolean | undefined;
  sheet: string | undefined;
  member: string | undefined;
  jsonKey: string | undefined;
  onError: 'fail' | 'skip';
  maxRecordSize: number;
  /** Whether the command removes anything from what it reads, so that a doubt about a file has to stop it. */
  deletes?: boolean;
}

export interface Opening extends Unpacking {
  settings: InputSettings;
  reader: RecordReader;
}

/** A file as UTF-8. */
export interface Text {
  bytes: Bytes;
  /** Behind any byte-order mark. */
  start: number;
  /** The first bytes from `start` on, one a character. */
  head: string;
  /** Whether it was found among other files, and may be one record rather than a list of them. */
  optional: boolean;
}

/** The start of a part file. */
export interface PartHead {
  name: string;
  text: string;
  /** Whether `text` is all of it. */
  isWhole: boolean;
  /** Whether its folder has the `_SUCCESS` that twinsift writes beside its parts. */
  isMarked: boolean;
}

export type PartReading = Pick<Opening, 'settings' | 'reader' | 'monitor'>;

/** What the kernel is to scan. */
export interface Reading<Detail = unknown> extends Document {
  /** The format's name. A closer look may have shown another than the one that was asked. */
  format: string;
  detail?: Detail;
}

export interface InputFile<Detail = unknown> extends Reading<Detail> {
  /** The bytes in their own format and encoding, which is what `dedup` copies from. */
  stored: Unpacked;
  encoding: string;
  /** False until the first pass has shown that the bytes are UTF-8 to their end. */
  encodingChecked: boolean;
  /** The file that it comes from, or with `filePerRecord` the one of each record. */
  entries: Entry[];
}

type FormatPool = ThreadPool<{ setup: unknown; reader: RecordReader }>;

export interface Converting {
  opening: Opening;
  pool: FormatPool;
  splitSize: number;
}

/** The first two steps replace each file's `bytes`. */
export interface Converter<Detail = unknown> {
  /** With its first records, to choose the columns by. */
  convertFirst(files: InputFile<Detail>[], named: NamedColumns, opening: Opening): Promise<void>;
  /** With all records, of the selected columns. */
  convertAll(files: InputFile<Detail>[], selections: readonly Selection[], converting: Converting): Promise<void>;
  /** Leaves the file as it is, and gives these columns of its first `count` records, or of as many as cost little. */
  convertStart?(file: InputFile<Detail>, names: readonly string[], count: number, opening: Opening): Promise<Bytes>;
}

/** A partition column, or one of `--mark`. */
export interface AddedColumn {
  name: string;
  type: 'string' | 'int32' | 'int64' | 'float64';
  /** The same for a whole file, or a function of a record's index, which a writer calls once for each. */
  value: string | null | ((index: number) => string | null);
}

/** A file's records, by their index in it. Offsets are those of the bytes that the kernel scanned. */
export interface Excerpt<Detail = unknown> {
  file: InputFile<Detail>;
  count: number;
  /** Where the records begin and end. */
  start: number;
  end: number;
  /** The columns that its records are to get. */
  added?: readonly AddedColumn[] | undefined;
  /** What the format's `rewriter` has made of a record that lost text. Indexes ascend. */
  rewritten?: (index: number) => Buffer | undefined;
  /** The threads that `keep` may give its `tasks` to. */
  pool?: FormatPool | undefined;
  isKept(index: number): boolean;
  offset(index: number): number;
  length(index: number): number;
}
