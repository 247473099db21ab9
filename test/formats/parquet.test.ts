// The fixtures come from pyarrow, by test/fixtures/parquet/make.py.

import { readFileSync } from 'node:fs';
import { parquetMetadata, parquetReadObjects } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, it } from 'vitest';
import { dedup, InputError, pairs } from '../../src/index.js';
import { checkFormat } from '../../src/output/results.js';
import type { Sink } from '../../src/files/sink.js';
import { temporaryFolder } from '../support/folder.js';

const folder = temporaryFolder();
const fixture = (name: string) => `test/fixtures/parquet/${name}.parquet`;
const bufferOf = (path: string) => new Uint8Array(readFileSync(path)).buffer;
const exact = { timestampFromNanoseconds: (nanos: bigint) => nanos };
const rowsOf = (path: string) => parquetReadObjects({ file: bufferOf(path), utf8: false, parsers: exact, compressors });

function write(name: string, columns: Record<string, unknown[]>, options = {}): string {
  const columnData = Object.entries(columns).map(([name, data]) => ({ name, data }));
  return folder.write(name, new Uint8Array(parquetWriteBuffer({ columnData, ...options })));
}

describe('reading Parquet', () => {
  it.each(['gzip', 'zstd', 'lz4', 'brotli', 'checksums'])('reads %s, whatever the file is called', async (name) => {
    const path = folder.write(name, readFileSync(fixture(name)));
    expect(await pairs([path, fixture('no-rows')]).toArray()).toEqual([{ idA: '2', idB: '3', similarity: 1 }]);
  });

  it('takes a list of strings as tokens, and shows each type as people write it', async () => {
    const shown = {
      text: ['one "two" \\ three\nfour é', 'nine ten eleven twelve'],
      small: ['-128', '127'],
      unsigned: ['4294967295', '0'],
      float: ['1.1', '-2.5'],
      flag: ['true', 'false'],
      price: ['-0.05', '12345678901234567890.30'],
      day: ['2024-02-29', '1969-12-31'],
      clock: ['13:05:00.250', '00:00:00'],
      moment: ['2024-02-29T13:05:00.123456789Z', '1969-12-31T23:59:59.999999999Z'],
      raw: ['café', '\ufffd'],
      uuid: ['00000000-0000-0000-0000-000000000001', '00000000-0000-0000-0000-000000000002'],
      grid: ['[[1,null],[],null]', '[[2]]'],
      'meta.title': ['first', null],
      'turns.2.say': ['bye', null],
      'labels.a': ['1', null],
    };
    const results = pairs([fixture('types')], { text: ['tokens'], show: Object.keys(shown) });
    const [pair, ...others] = await results.toArray();
    expect(others).toEqual([]);
    expect([pair.idA, pair.idB]).toEqual(['18446744073709551615', '4']);
    for (const [name, values] of Object.entries(shown))
      expect([pair[`${name}_a`], pair[`${name}_b`]], name).toEqual(values);
    expect(results.summary.warnings).toEqual([expect.stringContaining('2 rows have bytes that are not UTF-8')]);
  });

  it('gives what JSON Lines gives, however it is cut into row groups, pages and threads', async () => {
    const records = Array.from({ length: 3000 }, (_, i) => ({
      id: `r${i}`,
      kind: i % 7 === 0 ? null : `k${i % 2}`,
      post: `<p>w${i % 1100} "x${i % 1100}"\t\\ é\x01 ${'y'.repeat(i % 5)}</p> z${i % 1100}`,
    }));
    const columns = Object.fromEntries(
      (['id', 'kind', 'post'] as const).map((key) => [key, records.map((r) => r[key])]),
    );
    const path = write('many.parquet', columns, { rowGroupSize: [400, 2000], pageSize: 700, dictionarySize: 100 });
    const options = { show: ['post'], where: ['kind=k1'], splitSize: 1024, threads: 2 };
    const expected = await pairs(records, options).toArray();
    const results = pairs([path], options);
    expect(expected.length).toBeGreaterThan(500);
    expect(await results.toArray()).toEqual(expected);
    expect(results.summary.inputs[0].text).toEqual([{ column: 'post', markup: 'html' }]);
  });

  it('lists the schema’s columns for an unknown one', async () => {
    await expect(pairs([fixture('types')], { text: ['nope'] }).toArray()).rejects.toThrow(/"meta.title", "meta.n"/);
  });

  it('names a record that is too large by its row, and counts only the columns that it reads', async () => {
    const columns = { text: ['a', 'b', 'c'], long: ['', '', 'x'.repeat(5000)] };
    const path = write('large.parquet', columns, { rowGroupSize: 2 });
    expect(await pairs([path], { maxRecordSize: 2048 }).toArray()).toEqual([]);
    await expect(pairs([path], { maxRecordSize: 2048, text: ['long'] }).toArray()).rejects.toThrow(
      'large.parquet, row 3: this record is larger than 2 KB',
    );
  });

  const sound = readFileSync(fixture('checksums')).toString('latin1');
  it.each([
    ['cut short', sound.slice(0, -20)],
    ['is encrypted', sound.replaceAll('PAR1', 'PARE')],
    ['does not start as Parquet does', 'version https://git-lfs.github.com/spec/v1\n'],
    ['column "text" in rows 1 to 4 cannot be read (a checksum is wrong)', sound.replace('seven', 'SEVEN')],
    ['its footer cannot be read', `${sound.slice(0, -60)}${'\xff'.repeat(52)}${sound.slice(-8)}`],
  ])('says "%s"', async (message, contents) => {
    const reading = pairs([folder.write('bad.parquet', Buffer.from(contents, 'latin1'))]).toArray();
    await expect(reading).rejects.toThrow(InputError);
    await expect(reading).rejects.toThrow(message);
  });

  it('does not hang on a page header that lacks a count', async () => {
    const bytes = readFileSync(fixture('zstd'));
    // The tag of the first data page's last field.
    expect(bytes[57]).toBe(0x15);
    bytes[57] = 0xe2;
    await expect(pairs([folder.write('header.parquet', bytes)]).toArray()).rejects.toThrow('a page header is wrong');
  });

  // The levels of 40 flags, of which the second is null: one run of 8 that are packed, and 32 times a 1.
  const LEVELS = [0x03, 0xfd, 0x40, 0x01];
  it.each([
    ['end too soon', [0x03, 0xfd, 0x20, 0x01], 'its levels do not fit its header'],
    ['go on too long', [0x03, 0xfd, 0x7e, 0x01], 'its levels do not fit its header'],
    ['have another null', [0x03, 0xf5, 0x40, 0x01], 'its levels do not fit its header'],
    ['have a run of a hundred million', [0xfe, 0xff, 0xff, 0x7f], 'a run is too long'],
  ])('copies no column whose levels %s', async (_, levels, message) => {
    const text = Array.from({ length: 40 }, (_, i) => `text ${i}`);
    const flag = text.map((_, i) => (i === 1 ? null : i % 3 === 0));
    const bytes = readFileSync(write('levels.parquet', { text, flag }));
    bytes.set(levels, bytes.indexOf(Buffer.from(LEVELS)));
    const copying = dedup([folder.write('levels.parquet', bytes)], { output: folder.path('levels.kept') });
    await expect(copying).rejects.toThrow(`column "flag" in rows 1 to 40 cannot be read (${message})`);
  });

  it('does not take a table that starts with its letters for Parquet', async () => {
    expect(await pairs([folder.write('genes', 'PAR1,text\n1,a b\n2,a b\n')]).toArray()).toHaveLength(1);
  });
});

describe('writing Parquet', () => {
  it.each(['types', 'int96'])('keeps the schema, metadata and values of %s', async (name) => {
    const output = folder.path(`kept-${name}.parquet`);
    await dedup([fixture(name)], { output });
    const [before, after] = [fixture(name), output].map((path) => parquetMetadata(bufferOf(path)));
    expect(after.schema).toEqual(before.schema);
    expect(after.key_value_metadata).toEqual(before.key_value_metadata);
    expect(await rowsOf(output)).toEqual((await rowsOf(fixture(name))).toSpliced(2, 1));
  });

  it('puts files of one schema into one, and others into a folder', async () => {
    const output = folder.path('merged.parquet');
    await dedup(['no-rows', 'gzip', 'zstd'].map(fixture), { output });
    expect((await rowsOf(output)).map(({ id }) => id)).toEqual([1n, 2n, 4n]);

    const mixed = ['gzip', 'int96'].map(fixture);
    await expect(dedup(mixed, { output })).rejects.toThrow('Pass a folder');
    await dedup(mixed, { output: folder.path('each/') });
    expect(await rowsOf(folder.path('each/gzip.parquet'))).toHaveLength(3);
    expect(await rowsOf(folder.path('each/int96.parquet'))).toEqual([]);
  });

  it('writes results with ids as strings and scores rounded', async () => {
    const output = folder.path('pairs.parquet');
    const records = [
      { id: '007', text: 'a b' },
      { id: '=1', text: 'a b c' },
    ];
    await pairs(records, { shingle: 1, threshold: 0.5 }).write({ output });
    expect(await rowsOf(output)).toEqual([{ id_a: '007', id_b: '=1', similarity: 0.666667 }]);
    await pairs(records).write({ output });
    expect(await rowsOf(output)).toEqual([]);
  });

  it('refuses a terminal', () => {
    expect(() => checkFormat({ columns: 80 } as Sink, { format: 'parquet' })).toThrow('terminal');
  });
});
