// What data frames store in a file's key-value metadata: which columns are categories, and pandas' index.

import type { Field } from './schema.js';
import type { Heritage } from './write-footer.js';

interface PandasMetadata {
  index_columns?: (string | { kind: string; name: unknown; start: number; step: number })[];
  columns?: { name: string; field_name?: string; pandas_type: string }[];
}

function entry({ metadata }: Heritage, name: string): string {
  return Buffer.from(metadata.find(({ key }) => Buffer.from(key).toString() === name)?.value ?? []).toString();
}

function pandasOf(heritage: Heritage): PandasMetadata {
  try {
    // Python writes NaN and Infinity, which JSON lacks.
    return (JSON.parse(entry(heritage, 'pandas').replace(/\b(NaN|Infinity)\b/g, '0')) as PandasMetadata | null) ?? {};
  } catch {
    return {};
  }
}

/** pandas stores labels that count in even steps as a rule, not as a column. Its default, from 0, labels nothing. */
export function hasRangeLabels(heritage: Heritage): boolean {
  return (pandasOf(heritage).index_columns ?? []).some(
    (index) => typeof index === 'object' && (index.name !== null || index.start !== 0 || index.step !== 1),
  );
}

/** Slots of the FlatBuffers tables in Arrow's Message.fbs and Schema.fbs. */
const [MESSAGE_HEADER, SCHEMA_FIELDS, FIELD_DICTIONARY, FIELD_CHILDREN] = [2, 1, 4, 5];

/** For each leaf of an Arrow schema message, whether it has a dictionary type. Throws if the message is damaged. */
function dictionaryFlags(message: Buffer): boolean[] {
  const follow = (at: number): number => at + message.readUInt32LE(at);
  const slot = (table: number, index: number): number => {
    const vtable = table - message.readInt32LE(table);
    const offset = 4 + 2 * index < message.readUInt16LE(vtable) ? message.readUInt16LE(vtable + 4 + 2 * index) : 0;
    return offset && follow(table + offset);
  };
  const flags: boolean[] = [];
  const addLeaves = (vector: number): number => {
    const count = vector && message.readUInt32LE(vector);
    for (let i = 1; i <= count; i++) {
      const field = follow(vector + 4 * i);
      if (addLeaves(slot(field, FIELD_CHILDREN)) === 0) flags.push(slot(field, FIELD_DICTIONARY) > 0);
      if (flags.length > message.length) throw new Error('it has more fields than bytes');
    }
    return count;
  };
  // The length comes first, in newer files behind a mark of four bytes.
  addLeaves(slot(slot(follow(message.readInt32LE() === -1 ? 8 : 4), MESSAGE_HEADER), SCHEMA_FIELDS));
  return flags;
}

/** For each leaf, whether readers take its dictionary page for the list of its categories. In doubt, they do. */
export function categoryFlags(heritage: Heritage, leaves: readonly Field[]): boolean[] {
  const arrow = entry(heritage, 'ARROW:schema');
  if (!arrow) {
    const categorical = (pandasOf(heritage).columns ?? []).filter((column) => column.pandas_type === 'categorical');
    return leaves.map(({ column }) => categorical.some(({ name, field_name }) => (field_name ?? name) === column));
  }
  try {
    const flags = dictionaryFlags(Buffer.from(arrow, 'base64'));
    return leaves.map((_, i) => flags.length !== leaves.length || flags[i]);
  } catch {
    return leaves.map(() => true);
  }
}
