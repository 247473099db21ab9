// Reading and writing the CSV files that derived inputs come from and go to.

import { createReadStream, createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { parse } from 'csv-parse';
import { CSV_HEADER, csvRow } from '../corpus/csv.js';
import type { Post } from '../corpus/post.js';

export type Row = Record<string, string>;

const CHUNK_LENGTH = 1 << 16;

export function csvRows(path: string): AsyncIterable<Row> {
  return createReadStream(path).pipe(parse({ columns: true, bom: true }));
}

/** A record with the questions' columns, so that every peer reads it, and nothing to say in the others. */
export function barePost(position: number, Body: string): Post {
  return { Id: position + 1, OwnerUserId: 0, CreationDate: 'NA', ClosedDate: 'NA', Score: 0, Title: '', Body };
}

function* chunks(posts: Iterable<Post>): Generator<string> {
  let chunk = CSV_HEADER;
  for (const post of posts) {
    chunk += csvRow(post);
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = '';
  }
  yield chunk;
}

export function writePosts(posts: Iterable<Post>, path: string): Promise<void> {
  return pipeline(chunks(posts), createWriteStream(path));
}
