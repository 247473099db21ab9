// Stops a small file that unpacks to one endless record before it fills the disk.

import { InputError } from '../../errors.js';
import { byteSize } from '../../wording.js';
import { packingOf } from './signatures.js';

/** One of these ends a record in every text format: LF, CR, `}` and `>`. */
const BOUNDARIES = [0x0a, 0x0d, 0x7d, 0x3e];
/** Below this, the padding of a tar would count as a record. */
const LEAST_LIMIT = 1 << 20;

/** Returns a function to call with each chunk in turn. */
export function boundaryCheck(name: string, maxRecordSize: number): (chunk: Uint8Array) => void {
  // Twice, as UTF-16 takes two bytes for what becomes one.
  const limit = Math.max(2 * maxRecordSize, LEAST_LIMIT);
  let exempt: boolean | undefined;
  let run = 0;
  return (chunk) => {
    const bytes = Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
    // Parquet and zip have no such ends.
    exempt ??= bytes.toString('latin1', 0, 4) === 'PAR1' || packingOf(bytes) === 'zip';
    let last = -1;
    for (const boundary of BOUNDARIES) last += 1 + bytes.subarray(last + 1).lastIndexOf(boundary);
    run = last < 0 ? run + bytes.length : bytes.length - last - 1;
    if (run > limit && !exempt) {
      throw new InputError(
        `${name} unpacks to more than ${byteSize(limit)} in which no record ends.\n` +
          'Check that it is the right file, or raise --max-record-size.',
      );
    }
  };
}

export async function* withBoundaries(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  name: string,
  maxRecordSize: number,
): AsyncGenerator<Uint8Array> {
  const check = boundaryCheck(name, maxRecordSize);
  for await (const chunk of chunks) {
    check(chunk);
    yield chunk;
  }
}
