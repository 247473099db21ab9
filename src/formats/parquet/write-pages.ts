// Compresses the pages of a column chunk, on Node's own threads where the codec can, and writes them.

import { promisify } from 'node:util';
import { brotliCompress, constants, gzip } from 'node:zlib';
import type { ColumnChunk, CompressionCodec } from 'hyparquet';
import { writePageHeader } from 'hyparquet-writer/src/datapage.js';
import { parquetHeader } from 'hyparquet/src/column.js';
import { fastZstdCompressor, type Compress } from '../../files/compressors.js';
import { readerOf } from './footer.js';
import { hadoopLz4, lz4Block } from './lz4.js';
import type { EncodedChunk } from './write-chunk.js';
import { COMPRESSORS, type DrainedWriter } from './write-stream.js';

/** The writer has a copy of the reader's types, which knows fewer encodings. */
type PageHeader = Parameters<typeof writePageHeader>[1];

/** A file does not say what level it had, and Brotli's own default takes seconds for a page. */
const BROTLI_OPTIONS = { params: { [constants.BROTLI_PARAM_QUALITY]: 5 } };

export async function compressorFor(codec: CompressionCodec, zstdLevel: number): Promise<Compress> {
  if (codec === 'ZSTD') return fastZstdCompressor(zstdLevel);
  if (codec === 'GZIP') return promisify(gzip);
  if (codec === 'BROTLI') return (page) => promisify(brotliCompress)(page, BROTLI_OPTIONS);
  const here: Partial<Record<CompressionCodec, (page: Uint8Array) => Uint8Array>> = {
    ...COMPRESSORS,
    LZ4: hadoopLz4,
    LZ4_RAW: lz4Block,
  };
  return (page) => Promise.resolve(here[codec]?.(page) ?? page);
}

/** A chunk whose pages are compressed. Their levels never are. */
export interface PackedChunk {
  chunk: ColumnChunk;
  pages: { header: PageHeader; levels: Uint8Array; values: Uint8Array }[];
}

export async function compressChunk({ chunk, heads, bodies }: EncodedChunk, compress: Compress): Promise<PackedChunk> {
  const reader = readerOf(heads);
  const pages = bodies.map(async (body) => {
    const header = parquetHeader(reader) as PageHeader;
    const levels = heads.slice(reader.offset, (reader.offset += header.compressed_page_size));
    return { header, levels, values: await compress(body) };
  });
  return { chunk, pages: await Promise.all(pages) };
}

/** Gives the chunk its offsets and sizes in the file. */
export function* writeChunk(writer: DrainedWriter, { chunk, pages }: PackedChunk): Generator<Uint8Array> {
  const meta = chunk.meta_data!;
  const start = (chunk.file_offset = meta.data_page_offset = BigInt(writer.offset));
  let unpacked = 0;
  for (const { header, levels, values } of pages) {
    const at = writer.offset;
    writePageHeader(writer, { ...header, compressed_page_size: levels.length + values.length });
    unpacked += writer.offset - at + header.uncompressed_page_size;
    writer.appendBytes(levels);
    writer.appendBytes(values);
    if (header.dictionary_page_header)
      [meta.dictionary_page_offset, meta.data_page_offset] = [start, BigInt(writer.offset)];
    yield writer.drain();
  }
  meta.total_compressed_size = BigInt(writer.offset) - start;
  meta.total_uncompressed_size = BigInt(unpacked);
}
