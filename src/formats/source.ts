// What is known about one input, in a form that can be posted to a worker.

import type { Markup, Quoting, Syntax } from '../kernel/codes.js';
import type { Bytes } from '../runtime/bytes.js';

export interface Dialect {
  delimiter: string;
  quoting: Quoting;
}

/** How the records lie in UTF-8 bytes. */
export interface Layout {
  syntax: Syntax;
  /** Where the records begin, behind any byte-order mark, header or opening tag. */
  start: number;
  /** CSV only. */
  dialect?: Dialect;
  /** The columns' names, where they go by their place. */
  header?: readonly string[];
  /** The columns that a schema promises, whether or not the first records have them. */
  declared?: readonly string[];
  /** XML only: the element around the rows. */
  root?: string | undefined;
  /** JSON arrays only: the key that the array is under, and whether the user chose it. */
  key?: string | undefined;
  keyGiven?: boolean;
  /** JSON arrays only: the bytes from the end of the first record into the second. */
  seam?: string | undefined;
  /** Only for files that are one record each: their id, their text, and their text if they are HTML pages. */
  documentKeys?: { id: string; text: string; page: string };
}

export interface Document {
  bytes: Bytes;
  layout: Layout;
}

/** The columns that a job reads. `text`, `id` and `show` are indexes into `fields`; -1 is none. */
export interface Selection {
  fields: readonly string[];
  text: readonly { field: number; markup: Markup }[];
  id: number;
  show: readonly number[];
  /** Those on one field lie next to each other. */
  where: readonly { field: number; value: string }[];
}

export interface Source extends Document {
  selection: Selection;
  /** Whether there are other files on its side, so that a record's number needs the file's name. */
  hasSiblings?: boolean;
  /** If it is only a stretch of a file that was checked as a whole: how many records come before it. */
  stretch?: { before: number };
}
