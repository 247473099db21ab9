// Compresses to LZ4's block format (lz4_Block_format.md in the LZ4 project). The page decoders' library only reads it.

const MIN_MATCH = 4;
const MAX_OFFSET = 0xffff;
/** A block ends with five literals, and its last match starts at least twelve bytes before its end. */
const [LAST_LITERALS, LAST_MATCH] = [5, 12];
const HASH_BITS = 14;
/** A token has four bits for each of its two lengths. This value says that more bytes follow. */
const LONG = 15;

export function lz4Block(input: Uint8Array): Buffer {
  const view = new DataView(input.buffer, input.byteOffset, input.length);
  const output = Buffer.allocUnsafe(input.length + Math.ceil(input.length / 255) + 16);
  const lastSeen = new Int32Array(1 << HASH_BITS).fill(-MAX_OFFSET - 1);
  let written = 0;
  let anchor = 0;

  const writeLongLength = (length: number): void => {
    for (let rest = length - LONG; rest >= 0; rest -= 255) output[written++] = Math.min(rest, 255);
  };
  const writeLiterals = (end: number, matchCode: number): void => {
    output[written++] = (Math.min(end - anchor, LONG) << 4) | Math.min(matchCode, LONG);
    writeLongLength(end - anchor);
    while (anchor < end) output[written++] = input[anchor++];
  };

  for (let at = 0; at <= input.length - LAST_MATCH; at = Math.max(at + 1, anchor)) {
    const word = view.getUint32(at, true);
    const slot = Math.imul(word, 0x9e3779b1) >>> (32 - HASH_BITS);
    const earlier = lastSeen[slot];
    lastSeen[slot] = at;
    if (at - earlier > MAX_OFFSET || view.getUint32(earlier, true) !== word) continue;
    let length = MIN_MATCH;
    while (at + length < input.length - LAST_LITERALS && input[earlier + length] === input[at + length]) length++;
    writeLiterals(at, length - MIN_MATCH);
    written = output.writeUInt16LE(at - earlier, written);
    writeLongLength(length - MIN_MATCH);
    anchor = at + length;
  }
  writeLiterals(input.length, 0);
  return output.subarray(0, written);
}

/** Parquet's older LZ4 codec: a block behind its two sizes. */
export function hadoopLz4(input: Uint8Array): Buffer {
  const block = lz4Block(input);
  const sizes = Buffer.alloc(8);
  sizes.writeUInt32BE(input.length);
  sizes.writeUInt32BE(block.length, 4);
  return Buffer.concat([sizes, block]);
}
