import { readdirSync, readFileSync } from 'node:fs';
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { Zstd } from '@hpcc-js/wasm-zstd';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/errors.js';
import { pageOf, withoutChunks } from '../../src/formats/warc/page.js';
import { recordsOf } from '../../src/formats/warc/records.js';
import { onSpark, STAND_IN, start } from '../engines/spark/engines.js';
import { temporaryFolder } from '../support/folder.js';
import { forAll } from '../support/property.js';
import { hasWriters, python } from '../support/python.js';

const folder = temporaryFolder();
const run = (call: string | string[]) => start(folder, call, STAND_IN);
const join = (...parts: (string | Uint8Array)[]) => Buffer.concat(parts.map((part) => Buffer.from(part)));
const inMemory = (memory: Buffer) => ({ name: 'in.warc', size: memory.length, memory });
const record = (fields: string, block: Uint8Array, eol = '\r\n') =>
  join(`WARC/1.1\n${fields}\nContent-Length: ${block.length}\n\n`.replaceAll('\n', eol), block, eol, eol);
const response = (headers: string, body: string | Uint8Array, status = 200) =>
  record('WARC-Type: response', join(`HTTP/1.1 ${status} X\r\n${headers}\r\n\r\n`, body));
const chunked = (...chunks: Uint8Array[]) =>
  join(...chunks.flatMap((chunk) => [`${chunk.length.toString(16)};a=b\r\n`, chunk, '\r\n']), '0\r\n\r\n');
const pagesIn = (file: Buffer, limit = 1 << 20) =>
  Array.from(recordsOf(inMemory(file)), (each) => pageOf(each, limit)).map((page) =>
    typeof page === 'string' ? page : page.text.toString(),
  );

const TEXT = 'Съешь же ещё этих мягких французских булок';
const HTML = 'Content-Type: text/html';
const zstd = await Zstd.load();
const CODED = Object.entries({
  gzip: gzipSync,
  deflate: deflateSync,
  Deflate: deflateRawSync,
  br: brotliCompressSync,
  zstd: (body: Buffer) => zstd.compress(body),
}).map(([name, code]) =>
  response(`${HTML}\r\nContent-Encoding: ${name}\r\nTransfer-Encoding: chunked`, chunked(code(join(TEXT.repeat(9))))),
);

describe('a page', () => {
  test('loses its codings, up to the size limit', () => {
    expect(pagesIn(join(...CODED))).toEqual(CODED.map(() => TEXT.repeat(9)));
    expect(pagesIn(join(...CODED), 400)).toEqual(CODED.map(() => 'too large'));
  });

  test('is taken as it is if the crawler undid them', () => {
    expect(pagesIn(response(`Content-Encoding: gzip\r\nTransfer-Encoding: chunked`, TEXT))).toEqual([TEXT]);
  });

  test('has the charset of its mark, its header or its markup, in that order', () => {
    const meta = `<meta charset="koi8-r">${TEXT}`;
    const file = join(
      response(HTML, iconv.encode(meta, 'koi8-r')),
      response(`${HTML};\r\n charset="windows-1251"`, iconv.encode(meta, 'windows-1251')),
      response(`${HTML}; charset=latin1`, iconv.encode(meta, 'utf-16le', { addBOM: true })),
      response(HTML, iconv.encode('“café”', 'windows-1252')),
    );
    expect(pagesIn(file)).toEqual([meta, meta, meta, '“café”']);
  });

  test('is no image, redirect or broken body', () => {
    const file = join(
      response('Content-Type: image/png', TEXT),
      response(HTML, Buffer.alloc(99)),
      response(HTML, TEXT, 301),
      response('Content-Encoding: br', TEXT),
    );
    expect(pagesIn(file)).toEqual(['not text', 'not text', 'not a whole page', 'undecodable']);
  });
});

describe('the parser', () => {
  const block = fc.oneof(fc.uint8Array(), fc.constant(record('WARC-Type: resource', join('\r\n\r\n'))));

  test('finds any blocks again', () =>
    forAll(200, fc.tuple(fc.array(block), fc.constantFrom('\r\n', '\n')), async ([blocks, eol]) => {
      const file = join(...blocks.map((each) => record('WARC-Type: resource', each, eol)));
      expect(Array.from(recordsOf(inMemory(file)), ({ read }) => read(Infinity))).toEqual(blocks.map((b) => join(b)));
    }));

  test('joins any chunks', () =>
    forAll(200, fc.array(fc.uint8Array({ minLength: 1 })), async (chunks) => {
      expect(withoutChunks(chunked(...chunks))).toEqual(join(...chunks));
    }));

  test('covers a damaged file to its last byte, or says what is wrong', () =>
    forAll(1000, fc.array(fc.noBias(fc.tuple(fc.nat(), fc.nat(255))), { maxLength: 3 }), async (slips) => {
      const file = join(...CODED);
      for (const [at, byte] of slips) file[at % file.length] = byte;
      try {
        pagesIn(file);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
        return;
      }
      expect([...recordsOf(inMemory(file))].at(-1)!.end).toBe(file.length);
    }));

  test('notices every cut within a record', () => {
    for (let end = 1; end < CODED[0].length - 4; end++)
      expect(() => pagesIn(join(CODED[1], CODED[0].subarray(0, end)))).toThrow(/in.warc, WARC record 2 .*cut short/);
  });
});

test('the page is the text, however often it repeats', async () => {
  folder.write('same.warc', join(...Array.from({ length: 30 }, () => response(HTML, TEXT))));
  expect(await run('dedup ../same.warc -o out').seen).toMatchObject({ stderr: '', summary: { records: 30, kept: 1 } });
});

describe.runIf(hasWriters)('with warcio', () => {
  test('dedup drops the repeated pages and no other record, on both engines', { timeout: 120_000 }, async () => {
    python(
      folder.path(''),
      `
      import gzip, io, random
      from warcio import StatusAndHeaders, WARCWriter
      a, b = ("café " + " ".join(f"{word}{i}" for i in range(30)) for word in "ab")
      with open("in.warc.gz", "wb") as file:
          w = WARCWriter(file)
          w.write_record(w.create_warcinfo_record("in", {"software": "test"}))
          def add(name, body, *headers):
              url = "https://example.org/" + name
              http = StatusAndHeaders("200 OK", list(headers), protocol="HTTP/1.1")
              get = StatusAndHeaders("GET / HTTP/1.1", [], is_http_request=True)
              w.write_request_response_pair(
                  w.create_warc_record(url, "request", http_headers=get),
                  w.create_warc_record(url, "response", payload=io.BytesIO(body), http_headers=http))
          add("a", f"<p>{a}</p>".encode(), ("Content-Type", "text/html"))
          add("copy", gzip.compress(f"<div>{a}</div>".encode("latin1")),
              ("Content-Type", "text/html; charset=iso-8859-1"), ("Content-Encoding", "gzip"))
          for name in ("large", "again"): add(name, random.Random(1).randbytes(3 << 20), ("Content-Type", "image/png"))
          add("b", f"<p>{b}</p>".encode(), ("Content-Type", "text/html"))
      with open("in.wet", "wb") as file:
          w = WARCWriter(file, gzip=False)
          for name, text in (("a", a), ("copy", a), ("b", b)):
              w.write_record(w.create_warc_record("https://example.org/" + name, "conversion",
                  payload=io.BytesIO(text.encode()), warc_content_type="text/plain"))
      `,
    );
    const call = 'dedup ../in.warc.gz -o out.warc.gz --id url --removed removed.csv';
    const runs = [call, onSpark(call, 2), 'dedup ../in.wet -o out.wet', onSpark('dedup ../in.warc.gz -o out/', 2)].map(
      run,
    );
    const [local, spark, wet, parts] = await Promise.all(runs.map(({ seen }) => seen));
    expect(local).toMatchObject({ status: 0, summary: { records: 3, kept: 2 } });
    expect(local.files['removed.csv']).toMatch(/example.org\/copy,https:\/\/example.org\/a,1/);
    expect(spark).toEqual(local);
    expect(wet).toMatchObject({ status: 0, summary: { records: 3, kept: 2 } });
    expect(readdirSync(`${runs[3].cwd}/out`).sort()).toEqual(['_SUCCESS', 'part-00000.warc.gz']);
    expect(parts.files.out).toBe(local.files['out.warc.gz']);

    // warcio refuses a gzip member that holds more than one record.
    const [before, after, wetBefore, wetAfter] = python(
      folder.path(''),
      `
      import hashlib, json
      from warcio import ArchiveIterator
      def read(path):
          return [[r.rec_type + " " + str(r.rec_headers["WARC-Target-URI"]), str(r.rec_headers), str(r.http_headers),
                   hashlib.sha1(r.raw_stream.read()).hexdigest()]
                  for r in ArchiveIterator(open(path, "rb"), check_digests="raise")]
      print(json.dumps([read(p) for p in ("in.warc.gz", "${runs[0].cwd}/out.warc.gz", "in.wet", "${runs[2].cwd}/out.wet")]))
      `,
    );
    expect(after).toHaveLength(10);
    expect(after).toEqual(before.filter(([name]: string[]) => name !== 'response https://example.org/copy'));
    expect(wetAfter).toEqual([wetBefore[0], wetBefore[2]]);

    folder.write('cut.warc.gz', readFileSync(folder.path('in.warc.gz')).subarray(0, 5000));
    expect(await run('dedup ../cut.warc.gz -o out.warc').seen).toMatchObject({
      stderr: expect.stringMatching(/damaged/),
    });
  });
});
