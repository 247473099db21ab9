// A child process of write.ts: it answers each request with the bytes of one block of records.
import { csvRow } from './csv.js';
import { records, type Corpus } from './records.js';

export interface BlockRequest {
  /** The corpus, cut off where the block ends. */
  corpus: Corpus;
  start: number;
}

process.on('message', ({ corpus, start }: BlockRequest) => {
  // Row by row, or one curly quote would make the whole block a two-byte string.
  process.send?.(Buffer.concat(Array.from(records(corpus, start), (post) => Buffer.from(csvRow(post)))));
});
