// What other threads do with Parquet. The code is loaded when they first do it.

import { defineTask } from '../../runtime/task.js';
import { addDecoder } from '../../runtime/unpacking.js';
import type { Stretch } from './keep-rows.js';

/** Lets a thread turn rows into JSON Lines, as they are read. */
export const ADD_PARQUET = defineTask('parquet', async () => {
  addDecoder('parquet', (await import('./lines.js')).linesOfPart);
  return {};
});

export const KEEP_PARQUET = defineTask('keep parquet', async (context: object, stretch: Stretch) =>
  (await import('./keep-rows.js')).keptChunks(context, stretch),
);
