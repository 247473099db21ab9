// How pages are decompressed.

import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import type { Compressors } from 'hyparquet';
import { decompressLz4, decompressLz4Raw } from 'hyparquet-compressors/src/lz4.js';
import { snappyUncompressor } from 'hysnappy';
import { decodeZstd } from '../../files/archives/zstd.js';

/** Node's own are faster than the library's, and check their sums. The library's tables take 10 ms to make, too. */
export const CODECS: Compressors = {
  SNAPPY: snappyUncompressor(),
  GZIP: (input, length) => gunzipSync(input, { maxOutputLength: length + 1 }),
  BROTLI: (input, length) => brotliDecompressSync(input, { maxOutputLength: length + 1 }),
  ZSTD: decodeZstd,
  LZ4: decompressLz4,
  LZ4_RAW: decompressLz4Raw,
};
