// Stack Exchange dumps, for the suites that measure quality on real text.

import { createReadStream, existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { SaxesParser } from 'saxes';

export type Row = Record<string, string>;

export const QUESTION = '1';

/** The folders that have all of these files. The others are named on standard error. */
export function dumpsWith(files: string[], folders: string[] = []): string[] {
  const usable = folders.filter((folder) => {
    const missing = files.filter((file) => !existsSync(join(folder, file)));
    if (missing.length > 0) console.error(`  ${folder} is left out, as it has no ${missing.join(' or ')}`);
    return missing.length === 0;
  });
  if (usable.length > 0) return usable.map((folder) => resolve(folder));
  throw new Error(
    `this suite needs Stack Exchange dumps, each unpacked in a folder with ${files.join(' and ')}.\nName them last, with --dumps FOLDER...`,
  );
}

export async function rowsOf(folder: string, file: string): Promise<Row[]> {
  const fileName = join(folder, file);
  const rows: Row[] = [];
  const parser = new SaxesParser({ fileName, xmlns: false });
  parser.on('opentag', ({ name, attributes }) => name === 'row' && rows.push(attributes));
  for await (const text of createReadStream(fileName, 'utf8')) parser.write(text as string);
  parser.close();
  return rows;
}
