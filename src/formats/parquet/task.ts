// Turns some rows of a Parquet file into JSON Lines.

import { defineTask } from '../../runtime/task.js';
import type { RecordReader } from '../reader.js';
import type { Slice } from './lines.js';

export const CONVERT = defineTask('convert', convertSlice);

async function convertSlice({ reader }: { reader: RecordReader }, slice: Slice): Promise<Uint8Array[]> {
  const { linesOf } = await import('./lines.js');
  const chunks: Uint8Array[] = [];
  for (const chunk of linesOf(slice, reader.maxRecordSize)) {
    chunks.push(chunk);
    // A slice can be long, and the calling thread must still hear signals and its workers.
    await new Promise((resolve) => setImmediate(resolve));
  }
  return chunks;
}
