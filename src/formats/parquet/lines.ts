// Puts rows together from their leaf columns, as JSON Lines. The levels are those of Dremel (Melnik and others, 2010).

import type { SchemaElement } from 'hyparquet';
import { InputError } from '../../errors.js';
import { JsonBuffer } from '../../kernel/json-buffer.js';
import { ByteReader, type Bytes } from '../../runtime/bytes.js';
import { CHUNK_SIZE } from '../../runtime/unpacking.js';
import { byteSize, grouped } from '../../wording.js';
import { damaged, readFooter, type Footer, type RowGroup } from './footer.js';
import { Cursor } from './pages.js';
import { fieldsOf, isOwnItem, leavesOf, wrapperKind, type Field } from './schema.js';
import { jsonOf } from './values.js';

/** Some rows and columns of one row group. It can be posted to a worker. */
export interface Slice {
  bytes: Bytes;
  schema: SchemaElement[];
  group: RowGroup;
  /** The leaves' indexes. */
  leaves: number[];
  from: number;
  to: number;
}

type Write = () => void;

/** Some columns of a whole file, in slices. Unlike those, it is small enough to go with every task. */
export interface Conversion {
  id: number;
  bytes: Bytes;
  leaves: number[];
  /** The first row of each slice in the file, and the one after its last. */
  ranges: Float64Array;
  limit: number;
}

/** Makes the function that writes the next row, from the leaves that have a cursor. */
function rowWriter(fields: Field[], cursors: Map<number, Cursor>, json: JsonBuffer): Write {
  const cursorsOf = (field: Field): Cursor[] => leavesOf([field]).flatMap(({ index }) => cursors.get(index) ?? []);

  const struct = (members: Field[]): Write => {
    const wanted = members.filter((member) => cursorsOf(member).length > 0);
    const keys = wanted.map(
      ({ element }, i) => (i > 0 ? ',' : '') + Buffer.from(`${JSON.stringify(element.name)}:`).toString('latin1'),
    );
    const writes = wanted.map((member) => occurrences(member));
    return () => {
      json.ascii('{');
      for (let i = 0; i < writes.length; i++) {
        json.ascii(keys[i]);
        writes[i]();
      }
      json.ascii('}');
    };
  };

  const leaf = (field: Field, asKey = false): Write => {
    const cursor = cursors.get(field.index)!;
    const format = jsonOf(field.element);
    return () => {
      const value = cursor.take();
      if (value === undefined) return json.ascii(asKey ? '""' : 'null');
      if (!format) return json.string(value as Uint8Array);
      const text = format(value);
      json.ascii(asKey && text[0] !== '"' ? `"${text}"` : text);
    };
  };

  const mapEntry = ({ children }: Field): Write => {
    const [key, value] = [leaf(children[0], true), occurrences(children[1])];
    return () => {
      key();
      json.ascii(':');
      value();
    };
  };

  /** A field that is known to be present. */
  const content = (field: Field): Write => {
    const kind = wrapperKind(field);
    if (!kind) return field.index < 0 ? struct(field.children) : leaf(field);
    const [items] = field.children;
    if (kind === 'map') return occurrences(items, mapEntry(items), '{}');
    return occurrences(items, isOwnItem(field) ? content(items) : occurrences(items.children[0]));
  };

  const occurrences = (field: Field, write = content(field), brackets = '[]'): Write => {
    const kind = field.element.repetition_type;
    if (kind === 'REQUIRED') return write;
    const all = cursorsOf(field);
    const [lead] = all;
    return () => {
      if (lead.definition < field.definition) {
        for (const cursor of all) cursor.take();
        json.ascii(kind === 'REPEATED' ? brackets : 'null');
      } else if (kind === 'REPEATED') {
        json.ascii(brackets[0]);
        for (write(); lead.repetition === field.repetition; write()) json.ascii(',');
        json.ascii(brackets[1]);
      } else write();
    };
  };

  return struct(fields);
}

/** Where a slice has ended. A later one of its row group goes on from there, and so reads no dictionary again. */
interface Stop {
  group: RowGroup;
  row: number;
  input: ByteReader;
  cursors: Map<number, Cursor>;
}

/** Each chunk has whole lines, and holds until the next is asked for. `limit` is the size of the longest line allowed. */
export function* linesOf(
  { bytes, schema, group, leaves, from, to }: Slice,
  limit: number,
  earlier?: Stop,
): Generator<Uint8Array, Stop> {
  const stop = earlier?.group === group && earlier.row <= from ? earlier : undefined;
  const input = stop?.input ?? new ByteReader(bytes);
  const json = new JsonBuffer();
  try {
    const fields = fieldsOf(schema);
    const all = leavesOf(fields);
    stop?.cursors.forEach((cursor) => cursor.skip(from - stop.row));
    const cursors =
      stop?.cursors ?? new Map(leaves.map((index) => [index, new Cursor(input, all[index], group, from)]));
    const writeRow = rowWriter(fields, cursors, json);
    for (let row = from; row < to; row++) {
      const start = json.length;
      writeRow();
      json.ascii('\n');
      if (json.length - start > limit) {
        throw new InputError(
          `${bytes.name}, row ${grouped(group.first + row + 1)}: this record is larger than ${byteSize(limit)}.\nRaise --max-record-size.`,
        );
      }
      if (json.length >= CHUNK_SIZE) yield json.take();
    }
    if (to === group.rows) for (const cursor of cursors.values()) cursor.assertEnded();
    yield json.take();
    return { group, row: to, input, cursors };
  } catch (error) {
    throw damaged(error, bytes.name, `the row group from row ${grouped(group.first + 1)}`);
  } finally {
    input.close();
    json.close();
  }
}

/** Of the file that this thread converted last. */
let last: { id: number; footer: Footer; stop?: Stop | undefined } | undefined;

export function* linesOfPart(
  { id, bytes, leaves, ranges, limit }: Conversion,
  part: number,
): Generator<Uint8Array, void> {
  const file = (last = last?.id === id ? last : { id, footer: readFooter(bytes) });
  const { footer, stop } = file;
  const [from, to] = ranges.subarray(2 * part);
  const group = footer.groups.findLast(({ first }) => first <= from)!;
  const slice = { bytes, schema: footer.schema, group, leaves, from: from - group.first, to: to - group.first };
  // Another part may begin before this one has ended.
  file.stop = undefined;
  const next = yield* linesOf(slice, limit, stop);
  if (slice.to < group.rows) file.stop = next;
}
