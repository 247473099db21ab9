// Lets a thread turn the rows of Parquet files into JSON Lines, as they are read.

import { defineTask } from '../../runtime/task.js';
import { addDecoder } from '../../runtime/unpacking.js';

export const ADD_PARQUET = defineTask('parquet', async () => {
  addDecoder('parquet', (await import('./lines.js')).linesOfPart);
  return {};
});
