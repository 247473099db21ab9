// Finds a record's bytes in a file that was decoded, so that it can be copied as it was stored.
//
// Line breaks, commas, quotes and `>` are never part of a longer character in any encoding that is read here, so the
// nth of them in the decoded bytes is the nth in the stored ones. A record ends at such an anchor, or has only ASCII
// between its end and the next.

import { readBytes, type Bytes } from '../../runtime/bytes.js';
import { byteOrderMark, codeUnit, UTF8 } from './marks.js';

const CHUNK_SIZE = 1 << 20;
const IS_ANCHOR = new Uint8Array(256);
for (const byte of Buffer.from('\n\r,">')) IS_ANCHOR[byte] = 1;

/** Returns a function that gives the offset behind the next anchor, taking one to follow the last byte. */
function anchorsOf(bytes: Bytes, encoding: string): () => number {
  const { width, low } = codeUnit(encoding);
  let chunk: Buffer = Buffer.alloc(0);
  let base = 0;
  let at = 0;
  return () => {
    for (;;) {
      while (at + width <= chunk.length) {
        at += width;
        const byte = chunk[at - width + low];
        if (!IS_ANCHOR[byte]) continue;
        let sum = 0;
        for (let i = at - width; i < at; i++) sum += chunk[i];
        if (sum === byte) return base + at;
      }
      base += chunk.length;
      if (base >= bytes.size) return bytes.size + width;
      chunk = readBytes(bytes, base, CHUNK_SIZE);
      at = 0;
    }
  };
}

/** Returns a function that maps ascending offsets of record boundaries. */
export function storedOffsets(decoded: Bytes, stored: Bytes, encoding: string): (offset: number) => number {
  if (encoding === UTF8) return (offset) => offset;
  const { width } = codeUnit(encoding);
  const nextDecoded = anchorsOf(decoded, UTF8);
  const nextStored = anchorsOf(stored, encoding);
  const [decodedMark, storedMark] = [decoded, stored].map(
    (bytes) => byteOrderMark(readBytes(bytes, 0, 4))?.length ?? 0,
  );
  let inDecoded = decodedMark;
  let inStored = decodedMark > 0 ? storedMark : 0;
  return (offset) => {
    if (offset === 0 || offset === decoded.size) return offset && stored.size;
    while (inDecoded < offset) {
      inDecoded = nextDecoded();
      inStored = nextStored();
    }
    return inStored - (inDecoded - offset) * width;
  };
}
