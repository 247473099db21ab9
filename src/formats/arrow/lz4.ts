// LZ4 frames, as Arrow's buffers have them. The JavaScript libraries check no bounds, and so read damage as text.
// https://github.com/lz4/lz4/tree/dev/doc

import { lz4Block } from '../parquet/lz4.js';

const MAGIC = 0x184d2204;
const Flag = { Dictionary: 0x01, ContentSize: 0x08, BlockChecksums: 0x10 };
/** In a block's size: it is not compressed. */
const STORED = 2 ** 31;
const BLOCK_SIZE = 4 << 20;
/** The magic number, flags for independent blocks of 4 MB, and their checksum. */
const HEADER = Buffer.from('04224d18607073', 'hex');
const LEAST_MATCH = 4;
/** A length of this much in a token goes on in further bytes. */
const LONG = 15;

const broken = (): Error => new Error('an LZ4 buffer is broken');

/** Returns where the output ends. */
function decodeBlock(block: Buffer, output: Buffer, to: number): number {
  for (let at = 0; ;) {
    const token = block[at++];
    let literals = token >> 4;
    if (literals === LONG) for (let more = 255; more === 255;) literals += more = block[at++];
    if (!(at + literals <= block.length && to + literals <= output.length)) throw broken();
    for (const end = at + literals; at < end;) output[to++] = block[at++];
    if (at === block.length) return to;

    let from = to - (block[at++] | (block[at++] << 8));
    let length = token & LONG;
    if (length === LONG) for (let more = 255; more === 255;) length += more = block[at++];
    const end = to + length + LEAST_MATCH;
    if (!(from >= 0 && from < to && end <= output.length)) throw broken();
    while (to < end) output[to++] = output[from++];
  }
}

export function decodeLz4(frame: Buffer, size: number): Buffer {
  if (frame.readUInt32LE() !== MAGIC || frame[4] & Flag.Dictionary || size > 255 * frame.length) throw broken();
  const output = Buffer.allocUnsafe(size);
  let to = 0;
  for (let at = HEADER.length + (frame[4] & Flag.ContentSize ? 8 : 0), word; (word = frame.readUInt32LE(at)) > 0;) {
    const block = frame.subarray(at + 4, (at += 4 + (word % STORED)));
    to = word >= STORED ? to + block.copy(output, to) : decodeBlock(block, output, to);
    if (frame[4] & Flag.BlockChecksums) at += 4;
  }
  if (to !== size) throw broken();
  return output;
}

export function encodeLz4(bytes: Buffer): Buffer {
  const word = (value: number): Uint8Array => new Uint8Array(Uint32Array.of(value).buffer);
  const pieces: Uint8Array[] = [HEADER];
  for (let at = 0; at < bytes.length; at += BLOCK_SIZE) {
    const block = bytes.subarray(at, at + BLOCK_SIZE);
    const encoded = lz4Block(block);
    pieces.push(
      ...(encoded.length < block.length ? [word(encoded.length), encoded] : [word(STORED + block.length), block]),
    );
  }
  return Buffer.concat([...pieces, word(0)]);
}
