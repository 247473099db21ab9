// What results and kept records share when they are written as Parquet.

import { ByteWriter } from 'hyparquet-writer';
import { snappyCompressor } from 'hysnappy';

export const CREATED_BY = 'twinsift';
export const COMPRESSORS = { SNAPPY: snappyCompressor() };
/** About how many bytes a row group holds before compression. */
export const GROUP_SIZE = 32 << 20;

/** Hands on its bytes as they come, while `offset` goes on counting. */
export class DrainedWriter extends ByteWriter {
  drain(): Uint8Array {
    const bytes = this.getBytes().slice();
    this.index = 0;
    return bytes;
  }
}
