// A corpus in the other formats that twinsift reads, made from its CSV file and cached beside it.

import { createReadStream, createWriteStream, existsSync } from 'node:fs';
import { rename, stat } from 'node:fs/promises';
import { finished, pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { parse } from 'csv-parse';
import { fileWriter, ParquetWriter, schemaFromColumnData } from 'hyparquet-writer';
import type { CorpusFile } from './corpus-cache.js';

type Row = Record<string, string>;

const ROW_GROUP_SIZE = 10_000;
const REFERENCES: Row = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', '\n': '&#xA;', '\r': '&#xD;' };

const rowsOf = (csv: string): AsyncIterable<Row> => createReadStream(csv).pipe(parse({ columns: true }));

async function* jsonLines(csv: string): AsyncGenerator<string> {
  for await (const row of rowsOf(csv)) yield `${JSON.stringify(row)}\n`;
}

async function* dump(csv: string): AsyncGenerator<string> {
  yield '<?xml version="1.0" encoding="utf-8"?>\n<posts>\n';
  for await (const row of rowsOf(csv)) {
    const attributes = Object.entries(row).map(
      ([name, value]) => `${name}="${value.replace(/[&<>"\n\r]/g, (character) => REFERENCES[character])}"`,
    );
    yield `  <row ${attributes.join(' ')} />\n`;
  }
  yield '</posts>\n';
}

async function writeParquet(csv: string, path: string): Promise<void> {
  let writer: ParquetWriter | undefined;
  const writeGroup = async (rows: Row[]): Promise<void> => {
    const columnData = Object.keys(rows[0]).map((name) => ({ name, data: rows.map((row) => row[name]) }));
    writer ??= new ParquetWriter({ writer: fileWriter(path), schema: schemaFromColumnData({ columnData }) });
    await writer.write({ columnData, rowGroupSize: ROW_GROUP_SIZE });
  };
  const rows: Row[] = [];
  for await (const row of rowsOf(csv)) if (rows.push(row) === ROW_GROUP_SIZE) await writeGroup(rows.splice(0));
  if (rows.length > 0) await writeGroup(rows);
  await writer?.finish();
}

const WRITERS = {
  jsonl: (csv: string, path: string) => pipeline(jsonLines(csv), createWriteStream(path)),
  xml: (csv: string, path: string) => pipeline(dump(csv), createWriteStream(path)),
  'csv.gz': (csv: string, path: string) => pipeline(createReadStream(csv), createGzip(), createWriteStream(path)),
  parquet: writeParquet,
};

export type Ending = keyof typeof WRITERS;

export async function converted(csv: CorpusFile, ending: Ending): Promise<CorpusFile> {
  const path = csv.path.replace(/csv$/, ending);
  if (existsSync(path)) {
    // Into the system's cache, as for the CSV file.
    await finished(createReadStream(path, { highWaterMark: 1 << 20 }).resume());
  } else {
    console.error(`Writing the corpus as .${ending}`);
    await WRITERS[ending](csv.path, `${path}.partial`);
    await rename(`${path}.partial`, path);
  }
  return { path, bytes: (await stat(path)).size };
}
