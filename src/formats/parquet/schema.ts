// A Parquet schema as a tree, and the names that its columns go by.

import type { SchemaElement, SchemaTree } from 'hyparquet';
import { getSchemaPath } from 'hyparquet/src/schema.js';

export interface Field {
  element: SchemaElement;
  /** The dotted path through structs. All that lies in a list or a map goes by the name of that. */
  column: string;
  /** From the root down to this field. */
  path: SchemaTree[];
  /** The definition level from which it is present, and the repetition level at which it repeats. */
  definition: number;
  repetition: number;
  children: Field[];
  /** Leaves only: its place among a row group's chunks. */
  index: number;
}

/** Whether the field is the wrapper of a list or a map. */
export function wrapperKind({ element, children }: SchemaTree | Field): 'list' | 'map' | undefined {
  if (children.length !== 1 || children[0].element.repetition_type !== 'REPEATED') return undefined;
  const type = element.logical_type?.type ?? element.converted_type;
  if (type === 'LIST') return 'list';
  if (type !== 'MAP' && type !== 'MAP_KEY_VALUE') return undefined;
  return children[0].children.length === 2 && children[0].children[0].children.length === 0 ? 'map' : 'list';
}

/** In lists of the older kind, the repeated field is the item itself. */
export function isOwnItem({ element, children: [items] }: Field): boolean {
  return items.children.length !== 1 || ['array', `${element.name}_tuple`].includes(items.element.name);
}

/** The top-level fields. */
export function fieldsOf(schema: SchemaElement[]): Field[] {
  let leaves = 0;
  const childrenOf = (parent: Omit<Field, 'children' | 'element' | 'index'>, enclosed: boolean): Field[] =>
    parent.path.at(-1)!.children.map((tree) => {
      const { element } = tree;
      if (typeof element.name !== 'string') throw new Error('a column has no name');
      const repeats = element.repetition_type === 'REPEATED';
      const dotted = parent.path.length > 1 ? `${parent.column}.${element.name}` : element.name;
      const field = {
        element,
        column: enclosed ? parent.column : dotted,
        path: [...parent.path, tree],
        definition: parent.definition + Number(element.repetition_type !== 'REQUIRED'),
        repetition: parent.repetition + Number(repeats),
        index: element.type && tree.children.length === 0 ? leaves++ : -1,
      };
      return { ...field, children: childrenOf(field, enclosed || repeats || !!wrapperKind(tree)) };
    });
  // Some writers call the root repeated, which the library would count as a level.
  const [root] = getSchemaPath([{ ...schema[0], repetition_type: 'REQUIRED' }, ...schema.slice(1)], []);
  return childrenOf({ column: '', path: [root], definition: 0, repetition: 0 }, false);
}

export function leavesOf(fields: readonly Field[]): Field[] {
  return fields.flatMap((field) => (field.index < 0 ? leavesOf(field.children) : field));
}

export function columnNames(fields: readonly Field[]): string[] {
  return [...new Set(fields.flatMap(({ column, children }) => [column, ...columnNames(children)]))];
}

/** The leaves that the named columns hold, or lie in. */
export function leavesUnder(
  leaves: readonly Field[],
  names: readonly string[],
  plain = (name: string) => name,
): Field[] {
  // A `*` may stand for any member of a struct, or be the name of one.
  const paths = names.map((name) => `${plain(name)}.`.replace(/(?<=\.)\*\..*/s, ''));
  return leaves.filter(({ column }) => {
    const own = `${plain(column)}.`;
    return paths.some((path) => path.startsWith(own) || own.startsWith(path));
  });
}
