// Makes a row group of the kept rows of a stretch, on any thread. Levels and physical values are copied with no regard
// to what they mean, which keeps every type.

import type { SchemaElement } from 'hyparquet';
import { awaitedLater } from '../../files/compressors.js';
import { ByteReader, type Bytes } from '../../runtime/bytes.js';
import { damaged, type RowGroup } from './footer.js';
import { Cursor } from './pages.js';
import { rewriteOf, type Changes, type Rewrite } from './rewrite.js';
import { fieldsOf, leavesOf } from './schema.js';
import { encodeChunk, type Entries } from './write-chunk.js';
import { compressChunk, compressorFor, type PackedChunk } from './write-pages.js';

/** Some rows of one row group, and what becomes of them. It can be posted to a worker. */
export interface Stretch {
  /** The same for all stretches of one copy of a row group. */
  id: number;
  bytes: Bytes;
  schema: SchemaElement[];
  group: RowGroup;
  from: number;
  /** A flag for each row. */
  kept: Uint8Array;
  /** By leaf. */
  changes: Map<number, Changes>;
  isCategorical: boolean[];
  zstdLevel: number;
}

/** Where each thread's last stretch ended. The pages of a list can only be passed by reading them, so it goes on from there. */
const stops = new WeakMap<object, { id: number; row: number; cursors: Cursor[] }>();

function cursorsAt(thread: object, { id, bytes, schema, group, from }: Stretch): Cursor[] {
  const stop = stops.get(thread);
  stops.delete(thread);
  if (stop?.id === id && stop.row <= from) {
    for (const cursor of stop.cursors) cursor.skip(from - stop.row);
    return stop.cursors;
  }
  const input = new ByteReader(bytes);
  return leavesOf(fieldsOf(schema)).map((leaf) => new Cursor(input, leaf, group, from));
}

/** Reads a row for each flag, and returns those that are kept. */
function keptEntries(cursor: Cursor, kept: Uint8Array, rewrite: Rewrite | undefined): Entries {
  const { definition, repetition } = cursor.leaf;
  const entries: Entries = { values: [], definitionLevels: [], repetitionLevels: [] };
  for (let row = 0; row < kept.length; row++) {
    const keep = kept[row];
    let nth = 0;
    do {
      if (keep && definition > 0) entries.definitionLevels.push(cursor.definition);
      if (keep && repetition > 0) entries.repetitionLevels.push(cursor.repetition);
      const value = cursor.take() ?? null;
      if (keep) entries.values.push(rewrite && value !== null ? rewrite(row, nth++, value) : value);
    } while (cursor.repetition > 0);
  }
  return entries;
}

/** A chunk for each leaf, or none if no row is kept. `thread` is any object that this thread alone has. */
export async function keptChunks(thread: object, stretch: Stretch): Promise<PackedChunk[]> {
  const { id, bytes, group, from, kept, changes, isCategorical, zstdLevel } = stretch;
  const chunks: Promise<PackedChunk>[] = [];
  let cursors: Cursor[] = [];
  try {
    cursors = cursorsAt(thread, stretch);
    for (const [i, cursor] of cursors.entries()) {
      const changed = changes.get(i);
      const entries = keptEntries(cursor, kept, changed && rewriteOf(changed, bytes.name, group.first + from));
      if (entries.values.length === 0) continue;
      // Any other dictionary is made anew, so that no removed text stays behind in it.
      if (isCategorical[i] && !changed) entries.categories = cursor.dictionary;
      const compress = await compressorFor(group.chunks[i].codec, zstdLevel);
      chunks.push(awaitedLater(compressChunk(encodeChunk(cursor.leaf, group.chunks[i], entries), compress)));
    }
    const row = from + kept.length;
    if (row < group.rows) stops.set(thread, { id, row, cursors });
    else for (const cursor of cursors) cursor.assertEnded();
  } catch (error) {
    throw damaged(error, bytes.name, 'a column');
  } finally {
    cursors[0]?.input.close();
  }
  return Promise.all(chunks);
}
