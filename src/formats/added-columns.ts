// Copies the kept records of CSV and JSON Lines with more columns. In CSV they go first, where no short row shifts them.

import { InputError } from '../errors.js';
import { UTF8 } from '../files/encoding/marks.js';
import { Quoting } from '../kernel/codes.js';
import type { Dialect } from '../kernel/scanner.js';
import { ByteReader, readBytes } from '../runtime/bytes.js';
import type { AddedColumn, Excerpt, Format, InputFile } from './format.js';

const CHUNK_SIZE = 1 << 18;
const [OPEN_BRACE, CLOSE_BRACE] = Buffer.from('{}');

const needsQuotes = (text: string, { delimiter }: Dialect): boolean => /["\r\n]/.test(text) || text.includes(delimiter);

export const takesColumns: Required<Format>['takesColumns'] = ({ encoding, layout }) => {
  const { dialect, header = [], constants = [] } = layout;
  if (encoding !== UTF8 || header.some((name) => /[\r\n]/.test(name))) return false;
  return dialect?.quoting !== Quoting.None || ![...constants].flat().some((text) => needsQuotes(text ?? '', dialect));
};

function cells(texts: readonly (string | null)[], dialect: Dialect): Buffer {
  const escaped = (text: string): string =>
    dialect.quoting === Quoting.Backslash ? text.replace(/["\\]/g, '\\$&') : text.replaceAll('"', '""');
  const cell = (text: string | null): string =>
    text && needsQuotes(text, dialect) ? `"${escaped(text)}"` : (text ?? '');
  return Buffer.from(texts.map((text) => cell(text) + dialect.delimiter).join(''));
}

/** The header is the last line of what comes before the records. */
export function widenedHead({ bytes, layout }: InputFile, added: readonly AddedColumn[]): Buffer {
  const head = readBytes(bytes, 0, layout.start);
  const [, above, header] = /^((?:\xef\xbb\xbf)?(?:[^]*[\r\n](?=[^\r\n]))?)([^]*)$/.exec(head.toString('latin1'))!;
  if (!layout.dialect || !header || /^"?sep=/i.test(header)) return head;
  const names = added.map(({ name }) => name);
  return Buffer.concat([head.subarray(0, above.length), cells(names, layout.dialect), head.subarray(above.length)]);
}

function widener({ bytes, layout }: InputFile, added: readonly AddedColumn[]): (record: Buffer) => Buffer[] {
  if (layout.dialect) {
    const values = cells(
      added.map(({ value }) => value),
      layout.dialect,
    );
    return (record) => [values, record];
  }
  const members = added.map(
    ({ name, type, value }) => `,${JSON.stringify(name)}:${type === 'string' ? JSON.stringify(value) : value}`,
  );
  const afterOthers = Buffer.from(members.join(''));
  const isSpace = (byte: number): boolean => byte <= 0x20;
  return (record) => {
    let end = record.length - 1;
    while (isSpace(record[end])) end--;
    if (record[end] !== CLOSE_BRACE)
      throw new InputError(
        `${bytes.name} has a record that is no object, and so cannot take a partition column.\nPass a folder, as in -o unique/.`,
      );
    let before = end - 1;
    while (isSpace(record[before])) before--;
    return [record.subarray(0, end), afterOthers.subarray(Number(record[before] === OPEN_BRACE)), record.subarray(end)];
  };
}

/** What lies between the records stays, as in a plain copy. */
export function* widenedRecords(excerpt: Excerpt, added: readonly AddedColumn[]): Generator<Buffer> {
  const widen = widener(excerpt.file, added);
  const reader = new ByteReader(excerpt.file.bytes);
  const endOf = (index: number): number => excerpt.offset(index) + excerpt.length(index);
  let at = excerpt.start;
  try {
    for (let index = 0; index < excerpt.count;) {
      const base = at;
      const window = reader.read(base, Math.max(CHUNK_SIZE, endOf(index) - base));
      const pieces: Buffer[] = [];
      for (; index < excerpt.count && endOf(index) <= base + window.length; at = endOf(index++)) {
        const start = excerpt.offset(index);
        if (start > at) pieces.push(window.subarray(at - base, start - base));
        if (excerpt.isKept(index))
          pieces.push(...widen(excerpt.rewritten?.(index) ?? window.subarray(start - base, endOf(index) - base)));
      }
      yield Buffer.concat(pieces);
    }
    yield reader.read(at, excerpt.end - at);
  } finally {
    reader.close();
  }
}
