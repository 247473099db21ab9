// A corpus in the other formats that twinsift reads, made from its CSV file and cached beside it.

import { createReadStream, createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { fileWriter, ParquetWriter, schemaFromColumnData } from 'hyparquet-writer';
import { cached, type CorpusFile } from '../corpus-cache.js';
import { csvRows, type Row } from './csv.js';

const ROW_GROUP_SIZE = 10_000;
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

async function writeParquet(csv: string, path: string): Promise<void> {
  let writer: ParquetWriter | undefined;
  const writeGroup = async (rows: Row[]): Promise<void> => {
    const columnData = Object.keys(rows[0]).map((name) => ({ name, data: rows.map((row) => row[name]) }));
    writer ??= new ParquetWriter({ writer: fileWriter(path), schema: schemaFromColumnData({ columnData }) });
    await writer.write({ columnData, rowGroupSize: ROW_GROUP_SIZE });
  };
  const rows: Row[] = [];
  for await (const row of csvRows(csv)) if (rows.push(row) === ROW_GROUP_SIZE) await writeGroup(rows.splice(0));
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

export function converted(csv: CorpusFile, ending: Ending): Promise<CorpusFile> {
  return cached(csv.path.replace(/csv$/, ending), (path) => WRITERS[ending](csv.path, path));
}
