// Plain text with one record a line.

import { Syntax } from '../../kernel/codes.js';
import { copyKept, reencoder } from '../copy.js';
import type { Format, InputSettings, Reading, Text } from '../format.js';

/** A .txt file, unless an option shows that the user takes it for a table. */
export function isPlainText(name: string, { delimiter, text, id, noHeader }: InputSettings): boolean {
  return /\.txt$/i.test(name) && !delimiter && !text && !id && !noHeader;
}

export function readLines({ bytes, start }: Text): Reading {
  return { format: 'lines', bytes, layout: { syntax: Syntax.Lines, start, header: ['text'] } };
}

export const lines: Format<'lines'> = {
  name: 'lines',
  title: 'one record a line',
  // Among other files, a .txt file is one document.
  endings: [],
  extension: 'txt',
  splittable: true,
  columnless: true,
  read(text, { settings, monitor }) {
    const { bytes, head } = text;
    if (/^(?:[^\r\n]*\t)?(?:id|text)[\t\r\n]/i.test(head) && /^[^\r\n]*\t/.test(head) && !settings.inputFormat) {
      monitor.note(
        `${bytes.name} is read as one record a line, but looks like a table. If it is one, pass --input-format tsv.`,
      );
    }
    return readLines(text);
  },
  keep: copyKept,
  rewriter: reencoder,
};
