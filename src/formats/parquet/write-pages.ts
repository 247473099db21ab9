// Compresses the pages of a column chunk on other threads, and writes them once they are done.

import { promisify } from 'node:util';
import { brotliCompress, constants, gzip } from 'node:zlib';
import type { ColumnChunk, CompressionCodec } from 'hyparquet';
import { writePageHeader } from 'hyparquet-writer/src/datapage.js';
import { parquetHeader } from 'hyparquet/src/column.js';
import { awaitedLater, fastZstdCompressor, type Compress } from '../../files/compressors.js';
import { readerOf } from './footer.js';
import { hadoopLz4, lz4Block } from './lz4.js';
import { COMPRESSORS, type DrainedWriter } from './write-stream.js';

/** The writer has a copy of the reader's types, which knows fewer encodings. */
type PageHeader = Parameters<typeof writePageHeader>[1];

/** A file does not say what level it had, and Brotli's own default takes seconds for a page. */
const BROTLI_OPTIONS = { params: { [constants.BROTLI_PARAM_QUALITY]: 5 } };

async function compressorFor(codec: CompressionCodec): Promise<Compress> {
  if (codec === 'ZSTD') return fastZstdCompressor();
  if (codec === 'GZIP') return promisify(gzip);
  if (codec === 'BROTLI') return (page) => promisify(brotliCompress)(page, BROTLI_OPTIONS);
  const here: Partial<Record<CompressionCodec, (page: Uint8Array) => Uint8Array>> = {
    ...COMPRESSORS,
    LZ4: hadoopLz4,
    LZ4_RAW: lz4Block,
  };
  return (page) => Promise.resolve(here[codec]?.(page) ?? page);
}

/** A chunk whose pages are being compressed. Their levels never are. */
export interface PendingChunk {
  chunk: ColumnChunk;
  pages: { header: PageHeader; levels: Uint8Array; values: Promise<Uint8Array> }[];
}

export async function compressChunk({
  chunk,
  bytes,
}: {
  chunk: ColumnChunk;
  bytes: Uint8Array;
}): Promise<PendingChunk> {
  const compress = await compressorFor(chunk.meta_data!.codec);
  const pages: PendingChunk['pages'] = [];
  for (const reader = readerOf(bytes); reader.offset < bytes.length;) {
    const header = parquetHeader(reader) as PageHeader;
    const body = bytes.subarray(reader.offset, (reader.offset += header.compressed_page_size));
    const { definition_levels_byte_length = 0, repetition_levels_byte_length = 0 } = header.data_page_header_v2 ?? {};
    const levels = body.slice(0, definition_levels_byte_length + repetition_levels_byte_length);
    pages.push({ header, levels, values: awaitedLater(compress(body.subarray(levels.length))) });
  }
  return { chunk, pages };
}

/** Gives the chunk its offsets and sizes in the file. */
export async function* writeChunk(writer: DrainedWriter, { chunk, pages }: PendingChunk): AsyncGenerator<Uint8Array> {
  const meta = chunk.meta_data!;
  const start = (chunk.file_offset = meta.data_page_offset = BigInt(writer.offset));
  let unpacked = 0;
  for (const { header, levels, values } of pages) {
    const [packed, at] = [await values, writer.offset];
    writePageHeader(writer, { ...header, compressed_page_size: levels.length + packed.length });
    unpacked += writer.offset - at + header.uncompressed_page_size;
    writer.appendBytes(levels);
    writer.appendBytes(packed);
    if (header.dictionary_page_header)
      [meta.dictionary_page_offset, meta.data_page_offset] = [start, BigInt(writer.offset)];
    yield writer.drain();
  }
  meta.total_compressed_size = BigInt(writer.offset) - start;
  meta.total_uncompressed_size = BigInt(unpacked);
}
