// Our own Zstandard decoder and JSON escapes, against the libraries.

import { Zstd } from '@hpcc-js/wasm-zstd';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/errors.js';
import { decodeZstd, unzstd } from '../../src/files/archives/zstd.js';
import { zstdCompressor } from '../../src/files/compressors.js';
import { JsonBuffer } from '../../src/kernel/json-buffer.js';
import { Random, times } from '../support/random.js';

// It also makes the library copy its output in bulk.
await zstdCompressor();
const library = await Zstd.load();
const random = new Random(18);

function unpacked(memory: Uint8Array): Buffer {
  return Buffer.concat(
    Array.from(unzstd({ name: 'a.zst', size: memory.length, memory }), (chunk) => Buffer.from(chunk)),
  );
}

const bytesOf = (count: number, make: (index: number) => number) => Buffer.from(times(count, make));
const prose = (words: number) => Buffer.from(times(words, () => `w${random.below(1 + random.below(5000))}`).join(' '));
const noise = bytesOf(200_000, () => random.below(256));

/** Between them they need every kind of block, of literals and of table. */
const CONTENTS = {
  'a line': prose(12),
  'a page': prose(150),
  prose: prose(60_000),
  noise,
  zeros: Buffer.alloc(400_000),
  'few kinds of byte': bytesOf(200_000, () => random.below(1 + random.below(5))),
  'all kinds of byte, skewed': bytesOf(200_000, () => random.below(1 + random.below(256))),
  'short periods': Buffer.concat(
    times(3000, (i) => Buffer.alloc(random.below(300), noise.subarray(i, i + 1 + (i % 20)))),
  ),
  'long matches and literals': Buffer.concat([noise, noise.subarray(5), prose(100), noise]),
  'one literal between matches': Buffer.concat([
    noise.subarray(0, 140_000),
    ...times(9000, (i) => Buffer.concat([Buffer.from('x'), noise.subarray(15 * i, 15 * i + 14)])),
  ]),
  'rows that differ little': Buffer.from(
    times(20_000, (i) => `{"id":${i},"kind":"${random.pick(['a', 'bb'])}"}\n`).join(''),
  ),
  'a great many sequences': Buffer.concat(times(90_000, () => noise.subarray(3 * random.below(600)).subarray(0, 3))),
};

describe('Zstandard', () => {
  test.each(Object.entries(CONTENTS))('gives back %s at any level', (_, content) => {
    for (const level of [-5, 1, 3, 9, 19]) {
      const packed = library.compress(content, level);
      expect(unpacked(packed).equals(content), `level ${level}`).toBe(true);
      expect(content.equals(decodeZstd(packed, content.length))).toBe(true);
    }
  });

  test('reads frames of no stated size that outgrow their window, one after another', () => {
    const content = Buffer.concat(times(6, () => Buffer.concat(random.shuffled(Object.values(CONTENTS).slice(0, 5)))));
    library.reset();
    library.setCompressionLevel(1);
    const frame = Buffer.concat([library.compressChunk(content), library.compressEnd()]);
    expect(unpacked(Buffer.concat([frame, frame])).equals(Buffer.concat([content, content]))).toBe(true);
  });

  // By the zstd program, as the library writes no checksums. The last has a window of 128 kB.
  const CHECKED = {
    0: Buffer.from('28b52ffd240001000099e9d851', 'hex'),
    7: Buffer.from('28b52ffd04583900007477696e736966f55f280a', 'hex'),
    45: Buffer.from('28b52ffd0458f50000a87477696e736966742066696e6473207477696e732e0200393da8a130019485404c', 'hex'),
    3_000_001: Buffer.from(
      'KLUv/QQ4BAEAqHR3aW5zaWZ0IGZpbmRzIHR3aW5zLgIA4v85MyisMAFUAAAQbnMBAPv/OcACVAAAECB0AQD7/znAAlQAABBpbgEA+/85wAJUAA' +
        'AQZnQBAPv/OcACVAAAEGluAQD7/znAAlQAABAuIAEA+/85wAJUAAAQd2kBAPv/OcAC1AAAgGRzIHR3aW5zLmlmdCBmaW4CAOf/ObMRVo5UAAAQ' +
        'IGYBAPv/OcACVAAAEHNpAQD7/znAAlQAABB0dwEA+/85wAJUAAAQbnMBAPv/OcACVAAAECB0AQD7/znAAlQAABBpbgEA+/85wAJUAAAQZnQBAP' +
        'v/OcAC9AAAmGluc2lmdCBmaW5kcyB0d2lucy4CAOT/OTMorIQBVAAAEC4gAQD7/znAAlQAABB3aQEA+/85wAJUAAAQZHMBAPv/OcACVAAAECBm' +
        'AQD7/znAAlQAABBzaQEA+/85wAJNAAAIdAEAvcY5EAJSTOns',
      'base64',
    ),
  };

  test.each(Object.entries(CHECKED))(
    'notices any change or cut in a frame of %s bytes with a checksum',
    (size, frame) => {
      const content = Buffer.alloc(Number(size), 'twinsift finds twins. ');
      expect(unpacked(frame).equals(content)).toBe(true);
      for (let at = 1; at < frame.length; at += 1 + (frame.length >> 6)) {
        expect(() => unpacked(frame.subarray(0, at))).toThrow('cut short');
        const changed = Buffer.from(frame);
        changed[at] ^= 1 << random.below(8);
        try {
          expect(unpacked(changed).equals(content)).toBe(true);
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
        }
      }
    },
  );

  test('refuses a damaged block, or reads it as the library does', () => {
    const content = prose(900);
    const packed = library.compress(content, 9);
    let refused = 0;
    for (let at = 10; at < packed.length; at++) {
      const changed = packed.with(at, packed[at] ^ (1 << random.below(8)));
      let ours: Buffer;
      try {
        ours = unpacked(changed);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        refused++;
        continue;
      }
      expect(ours.equals(library.decompress(changed))).toBe(true);
    }
    expect(refused).toBeGreaterThan(packed.length / 10);
  });

  test('refuses a page of another length, and a frame that needs a dictionary', () => {
    const packed = library.compress(CONTENTS['a page']);
    expect(() => decodeZstd(packed, CONTENTS['a page'].length - 1)).toThrow('longer than stated');
    expect(() => decodeZstd(packed, CONTENTS['a page'].length + 1)).toThrow('shorter than stated');
    expect(() => unpacked(Buffer.from('28b52ffd01580709000061', 'hex'))).toThrow('zstd -d -D');
  });
});

test('JSON strings are escaped as JSON.stringify does', () => {
  const json = new JsonBuffer();
  const expectEscaped = (text: string) => {
    json.string(Buffer.from(text));
    expect(Buffer.from(json.take()).toString()).toBe(JSON.stringify(text));
  };
  const characters = [
    ...times(128, (code) => String.fromCharCode(code)),
    'é',
    '東',
    '😀',
    'a long plain stretch of text',
  ];
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...characters), { maxLength: 60 }), (parts) => expectEscaped(parts.join(''))),
  );
  expectEscaped(characters.join('').repeat(1000));
  expectEscaped('\x01'.repeat(500_000));
  json.close();
});
