// Adds attributes to rows of XML, behind their own.

import type { AddedColumn } from '../format.js';
import { beforeSpace, valueAt, type Widener } from '../widening.js';

const [SLASH, LESS] = Buffer.from('/<');

/** Only ASCII is left, which is right whatever encoding the file declares. */
const escaped = (text: string): string => text.replace(/[&<>"]|[^ -~]/gu, (sign) => `&#${sign.codePointAt(0)};`);

export function elementWidener(added: readonly AddedColumn[]): Widener {
  return (row, index) => {
    const end = beforeSpace(row, row.length);
    // It ends in `/>`, or in `></row>`.
    const close = row[end - 2] === SLASH ? end - 2 : beforeSpace(row, row.lastIndexOf(LESS)) - 1;
    const attributes = added.map((column) => ` ${column.name}="${escaped(valueAt(column, index) ?? '')}"`);
    return [[beforeSpace(row, close), attributes.join('')]];
  };
}
