// What is known about one input, in a form that can be posted to a worker.

import type { Grammar, Selection } from '../kernel/scanner.js';
import type { Bytes } from '../runtime/bytes.js';

/** How the records lie in UTF-8 bytes. */
export interface Layout extends Grammar {
  /** Where the records begin, behind any byte-order mark, header or opening tag. */
  start: number;
  /** The columns that a schema promises, whether or not the first records have them. */
  declared?: readonly string[];
  /** The columns that are the text unless the user names others, for a format that knows them. */
  text?: readonly string[];
  /** In JSON Lines that were converted: a malformed record's line says where it was, and what is wrong with it. */
  statesFaults?: true;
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

export interface Source extends Document {
  selection: Selection;
  /** Whether there are other files on its side, so that a record's number needs the file's name. */
  hasSiblings?: boolean;
  /** If it is only a stretch of a file that was checked as a whole: how many records come before it. */
  stretch?: { before: number };
}
