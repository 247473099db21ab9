// Puts rows together from their columns, as JSON Lines.

import { isUtf8 } from 'node:buffer';
import type { DataType, DictionaryType, Field } from '@uwdata/flechette';
import { Type } from '@uwdata/flechette/src/constants.js';
import { InputError } from '../../errors.js';
import { JsonBuffer } from '../../kernel/json-buffer.js';
import { ByteReader, type Bytes } from '../../runtime/bytes.js';
import { byteSize, grouped } from '../../wording.js';
import { damaged, type Ipc } from './messages.js';
import { isBinary, typesIn } from './schema.js';
import { extensionOf, spellingOf } from './values.js';
import { bitAt, bytesAt, childrenOf, countAt, isPresent, itemsAt, memberAt, runAt } from './vectors.js';
import { vectorsOf, type Vector } from './vectors.js';

export interface Wanted {
  /** Is asked of each column, and each member of a struct that lies in no list. */
  has(path: string, type: DataType): boolean;
  rows: number;
  /** The size of the longest line allowed. */
  limit: number;
  /** Cuts short the binary values that are not UTF-8, such as images. */
  abridged?: boolean;
}

type Write = (index: number) => void;

interface Writing {
  json: JsonBuffer;
  wanted: Wanted;
  /** By id: the first batch of values, and those that were added to it. */
  dictionaries: Map<number, { first: number; write: Write }[]>;
}

const CHUNK_SIZE = 1 << 20;
/** Enough for the guess of the text to see that a value is none. */
const ABRIDGED_SIZE = 400;

const asBytes = (text: string): string => Buffer.from(text).toString('latin1');

function structWriter(fields: Field[], vectors: Vector[], writing: Writing, prefix?: string): Write {
  const { json, wanted } = writing;
  const members = fields
    .map((field, i) => ({ field, vector: vectors[i], path: prefix?.concat(field.name ?? '') }))
    .filter(({ field, path }) => path === undefined || wanted.has(path, field.type));
  const keys = members.map(({ field }, i) => asBytes(`${i > 0 ? ',' : ''}${JSON.stringify(field.name ?? '')}:`));
  const writes = members.map(({ field, vector, path }) => writerOf(vector, writing, extensionOf(field), path));
  return (index) => {
    json.ascii('{');
    for (let i = 0; i < writes.length; i++) {
      json.ascii(keys[i]);
      writes[i](index);
    }
    json.ascii('}');
  };
}

function entryWriter({ children: [keys, values] }: Vector, writing: Writing): Write {
  const { json } = writing;
  const [writeKey, writeValue] = [writerOf(keys, writing), writerOf(values, writing)];
  return (index) => {
    const start = json.length;
    writeKey(index);
    const key = Buffer.from(json.take(start)).toString('latin1');
    json.ascii(`${key.startsWith('"') ? key : JSON.stringify(key)}:`);
    writeValue(index);
  };
}

function listWriter(vector: Vector, writing: Writing): Write {
  const { json } = writing;
  const [items] = vector.children;
  const [write, brackets] =
    vector.type.typeId === Type.Map
      ? [entryWriter(items, writing), '{}']
      : [writerOf(items, writing, extensionOf(childrenOf(vector.type)[0])), '[]'];
  return (index) => {
    const [start, end] = itemsAt(vector, index);
    json.ascii(brackets[0]);
    for (let item = start; item < end; item++) {
      if (item > start) json.ascii(',');
      write(item);
    }
    json.ascii(brackets[1]);
  };
}

/** A column of the JSON type, as `datasets` makes for chats whose turns differ in their keys, nests as others do. */
function writeJson(json: JsonBuffer, value: Buffer): void {
  try {
    JSON.parse(value.toString());
  } catch {
    return json.string(value);
  }
  json.ascii(value.toString('latin1').replace(/[\r\n]/g, ' '));
}

/** For values that are known to be present. */
function contentWriter(vector: Vector, writing: Writing, extension?: string, path?: string): Write {
  const { json, wanted, dictionaries } = writing;
  const { type, layout, children } = vector;
  if (type.typeId === Type.Dictionary) {
    return (index) => {
      const code = countAt(vector, index);
      const piece = dictionaries.get(type.id)?.findLast(({ first }) => first <= code);
      if (!piece) throw new Error('a dictionary is missing');
      piece.write(code - piece.first);
    };
  }
  if (layout === 'struct') return structWriter(childrenOf(type), children, writing, path?.concat('.'));
  if (layout.includes('list')) return listWriter(vector, writing);
  if (layout === 'bits') return (index) => json.ascii(bitAt(vector.buffer(1), index) ? 'true' : 'false');
  if (layout === 'runs') {
    const write = writerOf(children[1], writing);
    return (index) => write(runAt(vector, index));
  }
  if (layout.endsWith('union')) {
    const writes = children.map((child) => writerOf(child, writing));
    return (index) => {
      const [child, place] = memberAt(vector, index);
      writes[child](place);
    };
  }
  const spell = spellingOf(type, extension);
  if (spell) return (index) => json.ascii(spell(bytesAt(vector, index)));
  if (extension === 'arrow.json') return (index) => writeJson(json, bytesAt(vector, index));
  const mayBeCut = wanted.abridged && isBinary(type);
  return (index) => {
    const value = bytesAt(vector, index);
    json.string(mayBeCut && !isUtf8(value) ? value.subarray(0, ABRIDGED_SIZE) : value);
  };
}

function writerOf(vector: Vector, writing: Writing, extension?: string, path?: string): Write {
  const write = contentWriter(vector, writing, extension, path);
  return (index) => (isPresent(vector, index) ? write(index) : writing.json.ascii('null'));
}

/** Each chunk holds whole lines, and comes with the place in the file that has been reached. */
export function* linesOf(bytes: Bytes, ipc: Ipc, wanted: Wanted): Generator<[lines: Uint8Array, done: number]> {
  const input = new ByteReader(bytes);
  const json = new JsonBuffer();
  try {
    const writing: Writing = { json, wanted, dictionaries: new Map() };
    const { fields } = ipc.schema;
    const types = fields.map(({ type }) => type);
    const encoded = types.flatMap(typesIn).filter((type): type is DictionaryType => 'dictionary' in type);
    const sizes = new Map<number, number>();
    let row = 0;
    for (const message of ipc.messages) {
      if (row >= wanted.rows) break;
      if (message.dictionary) {
        const { id, isDelta } = message.dictionary;
        const type = encoded.find((each) => each.id === id);
        if (!type || (isDelta && !sizes.has(id))) throw new Error('a dictionary belongs to no column');
        const [values] = vectorsOf(input, ipc, message, [type.dictionary]);
        if (!isDelta) writing.dictionaries.set(id, []);
        const first = isDelta ? sizes.get(id)! : 0;
        writing.dictionaries.get(id)!.push({ first, write: writerOf(values, writing) });
        sizes.set(id, first + values.length);
        continue;
      }
      const writeRow = structWriter(fields, vectorsOf(input, ipc, message, types), writing, '');
      for (let index = 0; index < message.batch.length! && row < wanted.rows; index++, row++) {
        const start = json.length;
        writeRow(index);
        json.ascii('\n');
        if (json.length - start > wanted.limit) {
          throw new InputError(
            `${bytes.name}, row ${grouped(row + 1)}: this record is larger than ${byteSize(wanted.limit)}.\nRaise --max-record-size.`,
          );
        }
        if (json.length >= CHUNK_SIZE) yield [json.take().slice(), message.start];
      }
    }
    yield [json.take().slice(), bytes.size];
  } catch (error) {
    throw damaged(error, bytes.name);
  } finally {
    input.close();
    json.close();
  }
}
