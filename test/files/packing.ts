// Makes compressed files and archives for the tests.

import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { crc32, deflateRawSync } from 'node:zlib';

type Files = Record<string, string | Uint8Array>;

/** `switches` are 7-Zip's own, such as `-t7z`. */
export async function packed(files: Files, ...switches: string[]): Promise<Buffer> {
  const sevenZip = await createRequire(import.meta.url)('7z-wasm')({ print() {} });
  for (const [name, content] of Object.entries(files)) {
    sevenZip.FS.mkdirTree(dirname(`/in/${name}`));
    sevenZip.FS.writeFile(`/in/${name}`, content);
  }
  sevenZip.FS.chdir('/in');
  sevenZip.callMain(['a', ...switches, '/out.bin', '*']);
  return Buffer.from(sevenZip.FS.readFile('/out.bin'));
}

/** Little-endian numbers, of the widths in bytes that `widths` lists. */
function fields(widths: string, ...values: number[]): Buffer {
  return Buffer.concat(
    values.map((value, i) => {
      const bytes = Buffer.alloc(8);
      bytes.writeBigUInt64LE(BigInt(value));
      return bytes.subarray(0, Number(widths[i]));
    }),
  );
}

/** A zip as a server streams it: zip64, with sizes and checksums after the data. */
export function streamedZip(files: Files): Buffer {
  const UNKNOWN = 0xffffffff;
  let body = Buffer.alloc(0);
  const headers = Object.entries(files).map(([path, text]) => {
    const [name, content, offset] = [Buffer.from(path), Buffer.from(text), body.length];
    const [data, checksum] = [deflateRawSync(content), crc32(content)];
    const local = fields('4222444422', 0x04034b50, 45, 8, 8, 0, 0, 0, 0, name.length, 0);
    body = Buffer.concat([body, local, name, data, fields('4488', 0x08074b50, checksum, data.length, content.length)]);
    return Buffer.concat([
      fields('422224444', 0x02014b50, 45, 45, 8, 8, 0, checksum, UNKNOWN, UNKNOWN),
      fields('2222244', name.length, 28, 0, 0, 0, 0, UNKNOWN),
      name,
      fields('22888', 1, 24, content.length, data.length, offset),
    ]);
  });
  const directory = Buffer.concat(headers);
  return Buffer.concat([
    body,
    directory,
    fields('4822448888', 0x06064b50, 44, 45, 45, 0, 0, headers.length, headers.length, directory.length, body.length),
    fields('4484', 0x07064b50, 0, body.length + directory.length, 1),
    fields('42222442', 0x06054b50, 0, 0, 0xffff, 0xffff, UNKNOWN, UNKNOWN, 0),
  ]);
}
