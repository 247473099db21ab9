// Compressed files and archives.

import type { Bytes } from './bytes.js';
import type { Opening } from './open.js';

/** What one file holds. */
export interface Unpacked {
  bytes: Bytes;
  /** The name whose ending tells the format, such as `Posts.xml` in an archive or `a.csv` for `a.csv.gz`. */
  name: string;
  compression?: string;
}

export function unpack(bytes: Bytes, { monitor }: Opening): Promise<Unpacked[]> {
  monitor.signal?.throwIfAborted();
  return Promise.resolve([{ bytes, name: bytes.name }]);
}
