// Zip archives. yauzl reads the directory, and the members stream straight from their bytes.

import { isUtf8 } from 'node:buffer';
import zlib from 'node:zlib';
import type { Entry, ZipFile } from 'yauzl';
import { InputError, TwinsiftError } from '../../errors.js';
import { ByteReader, chunksOf, type Bytes } from '../../runtime/bytes.js';
import type { Monitor } from '../../runtime/monitor.js';
import { damaged, type Archive, type Member } from './archive.js';
import { inflated } from './deflate.js';
import { openWithSevenZip } from './seven-zip.js';

const STORED = 0;
const DEFLATED = 8;
const UTF8_NAME = 0x800;
/** A zip from Unix has the file's type in the top four bits of its attributes. */
const SYMBOLIC_LINK = 0xa;

interface ZipMember extends Member {
  entry: Entry;
}

function failure(error: unknown, name: string): unknown {
  if (error instanceof TwinsiftError || !(error instanceof Error)) return error;
  if (error.message.includes('multi-disk'))
    return new InputError(`${name} is one part of a split archive.\nUnpack the parts, and pass what they hold.`);
  return damaged(name, error.message.split('. ')[0].toLowerCase());
}

async function* contentOf(zip: ZipFile, bytes: Bytes, { entry, size }: ZipMember): AsyncGenerator<Buffer> {
  const { fileDataStart } = await zip.readLocalFileHeaderPromise(entry, { minimal: true }).catch((error) => {
    throw failure(error, bytes.name);
  });
  const packed = chunksOf(bytes, fileDataStart, fileDataStart + entry.compressedSize);
  let checksum = 0;
  let done = 0;
  for await (const chunk of entry.compressionMethod === STORED ? packed : inflated(packed, bytes.name)) {
    if ((done += chunk.length) > size) break;
    checksum = zlib.crc32(chunk, checksum);
    yield chunk;
  }
  if (done !== size) throw damaged(bytes.name, 'a member is not of its stated size');
  if (checksum !== entry.crc32) throw damaged(bytes.name, 'a checksum is wrong');
}

export async function openZip(bytes: Bytes, monitor: Monitor): Promise<Archive> {
  const { default: yauzl } = await import('yauzl');
  class Reader extends yauzl.RandomAccessReader {
    override read(
      target: Buffer,
      at: number,
      length: number,
      position: number,
      done: (error: Error | null) => void,
    ): void {
      const reader = new ByteReader(bytes);
      let fault: Error | null = null;
      try {
        if (position + length > bytes.size) throw damaged(bytes.name, 'unexpected end of file');
        reader.readInto(target.subarray(at, at + length), position);
      } catch (error) {
        fault = error as Error;
      }
      reader.close();
      setImmediate(done, fault);
    }
  }

  const members: ZipMember[] = [];
  let zip: ZipFile;
  try {
    // Names are decoded below, as yauzl would refuse a whole archive for one that starts with a slash.
    const options = { autoClose: false, decodeStrings: false };
    zip = await yauzl.fromRandomAccessReaderPromise(new Reader(), bytes.size, options);
    for await (const entry of zip.eachEntry()) {
      monitor.signal?.throwIfAborted();
      // Many tools write names in UTF-8 without setting the flag that says so.
      const flags = entry.generalPurposeBitFlag | (isUtf8(entry.fileNameRaw) ? UTF8_NAME : 0);
      const name = yauzl.getFileNameLowLevel(flags, entry.fileNameRaw, entry.extraFields, false);
      const link = entry.externalFileAttributes >>> 28 === SYMBOLIC_LINK ? { isHard: false } : undefined;
      if (!name.endsWith('/'))
        members.push({ name, size: entry.uncompressedSize, encrypted: entry.isEncrypted(), link, entry });
    }
  } catch (error) {
    monitor.signal?.throwIfAborted();
    throw failure(error, bytes.name);
  }

  // Windows packs large files with Deflate64, which zlib lacks, and Node has had crc32 only since 20.15.
  const usual = members.every(({ entry }) => [STORED, DEFLATED].includes(entry.compressionMethod));
  if (!usual || !zlib.crc32) return openWithSevenZip(bytes, 'zip', monitor);
  return { members, read: (chosen) => chosen.map((member) => contentOf(zip, bytes, member as ZipMember)) };
}
