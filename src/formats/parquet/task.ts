// Turns some rows of a Parquet file into JSON Lines.

import type { Slice } from './lines.js';
import type { Workbench } from '../../records/context.js';

export async function convertSlice({ reader }: Workbench, slice: Slice): Promise<Uint8Array[]> {
  const { linesOf } = await import('./lines.js');
  const chunks: Uint8Array[] = [];
  for (const chunk of linesOf(slice, reader.maxRecordSize)) {
    chunks.push(chunk);
    // A slice can be long, and the calling thread must still hear signals and its workers.
    await new Promise((resolve) => setImmediate(resolve));
  }
  return chunks;
}
