// Adds members to JSON records, behind their own.

import { InputError } from '../../errors.js';
import { UTF8 } from '../../files/encoding/marks.js';
import type { AddedColumn, InputFile } from '../format.js';
import { beforeSpace, valueAt, type Widener } from '../widening.js';

const [OPEN_BRACE, CLOSE_BRACE] = Buffer.from('{}');

const asAscii = (json: string): string =>
  json.replace(/[\x80-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

export function objectWidener({ bytes, encoding }: InputFile, added: readonly AddedColumn[]): Widener {
  const keys = added.map(({ name }) => `,${JSON.stringify(name)}:`);
  return (record, index) => {
    const close = beforeSpace(record, record.length) - 1;
    if (record[close] !== CLOSE_BRACE) {
      const remedy =
        typeof added.at(-1)!.value === 'function'
          ? 'Leave --mark out, and list the duplicates with --removed FILE.'
          : 'Pass a folder, as in -o unique/.';
      throw new InputError(`${bytes.name} has a record that is no object, and so cannot take a column.\n${remedy}`);
    }
    let members = '';
    added.forEach((column, i) => {
      const value = valueAt(column, index);
      members += keys[i] + (column.type === 'string' ? JSON.stringify(value) : value);
    });
    const end = beforeSpace(record, close);
    if (record[end - 1] === OPEN_BRACE) members = members.slice(1);
    return [[end, encoding === UTF8 ? members : asAscii(members)]];
  };
}
