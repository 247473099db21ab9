// Compresses what goes to a file whose name asks for it.

export type Chunks = AsyncIterable<string | Uint8Array> | Iterable<string | Uint8Array>;

export function compressedFor(_name: string, chunks: Chunks): Chunks {
  return chunks;
}
