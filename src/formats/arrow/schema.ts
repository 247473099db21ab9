// The names that the columns of an Arrow schema go by, and what they hold.

import type { DataType, Field } from '@uwdata/flechette';
import { Type } from '@uwdata/flechette/src/constants.js';
import { childrenOf } from './vectors.js';

const STRINGS: number[] = [Type.Utf8, Type.LargeUtf8, Type.Utf8View];
const BINARIES: number[] = [Type.Binary, Type.LargeBinary, Type.BinaryView, Type.FixedSizeBinary];

export const isBinary = ({ typeId }: DataType): boolean => BINARIES.includes(typeId);
export const mayBeText = (type: DataType): boolean => STRINGS.includes(type.typeId) || isBinary(type);

/** The type, and all that lie in it. */
export function typesIn(type: DataType): DataType[] {
  const inner = 'dictionary' in type ? [type.dictionary] : childrenOf(type).map((child) => child.type);
  return [type, ...inner.flatMap(typesIn)];
}

/** The dotted paths through structs. All that lies in a list or a map goes by the name of that. */
export function columnNames(fields: readonly Field[], prefix = ''): string[] {
  return fields.flatMap(({ name, type }) => {
    const path = prefix + (name ?? '');
    return [path, ...(type.typeId === Type.Struct ? columnNames(type.children, `${path}.`) : [])];
  });
}

/** Whether a column holds one of the named ones, or lies in it. A `*` may stand for any member. */
export function isUnder(column: string, names: readonly string[]): boolean {
  const own = `${column}.`;
  return names
    .map((name) => `${name}.`.replace(/(?<=\.)\*\..*/s, ''))
    .some((path) => path.startsWith(own) || own.startsWith(path));
}
