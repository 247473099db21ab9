// A corpus in the other formats that twinsift reads, made from its CSV file and cached beside it.

import { execFileSync } from 'node:child_process';
import { createReadStream, createWriteStream, existsSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { cached, type CorpusFile } from '../corpus-cache.js';
import { BENCH } from '../paths.js';
import { preparePython } from '../python.js';
import { csvRows, type Row } from './csv.js';

const REFERENCES: Row = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', '\n': '&#xA;', '\r': '&#xD;' };

async function* jsonLines(csv: string): AsyncGenerator<string> {
  for await (const row of csvRows(csv)) yield `${JSON.stringify(row)}\n`;
}

async function* dump(csv: string): AsyncGenerator<string> {
  yield '<?xml version="1.0" encoding="utf-8"?>\n<posts>\n';
  for await (const row of csvRows(csv)) {
    const attributes = Object.entries(row).map(
      ([name, value]) => `${name}="${value.replace(/[&<>"\n\r]/g, (character) => REFERENCES[character])}"`,
    );
    yield `  <row ${attributes.join(' ')} />\n`;
  }
  yield '</posts>\n';
}

const WRITERS = {
  jsonl: (csv: string, path: string) => pipeline(jsonLines(csv), createWriteStream(path)),
  xml: (csv: string, path: string) => pipeline(dump(csv), createWriteStream(path)),
  'csv.gz': (csv: string, path: string) => pipeline(createReadStream(csv), createGzip(), createWriteStream(path)),
};

export type Ending = keyof typeof WRITERS;

export function converted(csv: CorpusFile, ending: Ending): Promise<CorpusFile> {
  return cached(csv.path.replace(/csv$/, ending), (path) => WRITERS[ending](csv.path, path));
}

export type Packing = 'snappy' | 'zstd' | 'jsonl.zst' | 'jsonl.gz';

/** Parquet or a folder of shards, by the writer that most such files come from. Returns the path. */
export function packed(csv: CorpusFile, packing: Packing): string {
  const path = csv.path.replace(/csv$/, packing.startsWith('jsonl') ? `${packing}.shards` : `${packing}.parquet`);
  if (existsSync(path)) return path;
  console.error(`Writing ${path}`);
  rmSync(`${path}.partial`, { recursive: true, force: true });
  execFileSync(preparePython(['pyarrow']).path, [join(BENCH, 'convert.py'), packing, csv.path, `${path}.partial`]);
  renameSync(`${path}.partial`, path);
  return path;
}
