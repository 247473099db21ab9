// The kernel scans text, so Arrow becomes JSON Lines: first a few rows to choose the columns by, and then all rows of
// the chosen columns.

import { isUtf8 } from 'node:buffer';
import type { DataType } from '@uwdata/flechette';
import type { Selection } from '../../kernel/scanner.js';
import type { Bytes } from '../../runtime/bytes.js';
import { plainName, roleOf, type NamedColumns } from '../column-names.js';
import type { Converting, InputFile, Opening } from '../format.js';
import { SURVEY_SIZE } from '../survey.js';
import { linesOf, type Wanted } from './lines.js';
import { rowsIn, type Ipc } from './messages.js';
import { isUnder, mayBeText, typesIn } from './schema.js';

/** A look at other columns reads about this many stored bytes, or this share of the rows if that is more. */
const START_SIZE = 4 << 20;
const START_SHARE = 0.02;

function* firstLines({ stored, detail }: InputFile<Ipc>, has: Wanted['has'], rows: number): Generator<Uint8Array> {
  for (const [chunk] of linesOf(stored.bytes, detail!, { has, rows, limit: Infinity, abridged: true })) yield chunk;
}

export async function convertFirst(
  files: InputFile<Ipc>[],
  { text = [], id, show = [], where = [], within = [], preferBy = [] }: NamedColumns,
  opening: Opening,
): Promise<void> {
  const names = [text, id ?? [], show, within, preferBy, where.map(([name]) => name)]
    .flat()
    .flatMap((item) => [item, ...item.split(',')])
    .map(plainName);
  const holdsText = (type: DataType): boolean => typesIn(type).some(mayBeText);
  const surveyed = new Map<string, Bytes>();
  for (const file of files) {
    const { name } = file.stored.bytes;
    const { schema, messages } = file.detail!;
    const key = JSON.stringify(schema.fields);
    // A further shard has no say once an earlier one has given enough rows.
    const earlier = surveyed.get(key);
    const isGuessed = text.length === 0;
    const hasText = schema.fields.some(({ type }) => holdsText(type));
    const has = (path: string, type: DataType): boolean =>
      isUnder(plainName(path), names) || (isGuessed && (!hasText || holdsText(type) || !!roleOf(path)));
    file.bytes = earlier ? { ...earlier, name } : await opening.scratch.store(name, firstLines(file, has, SURVEY_SIZE));
    if (rowsIn(messages) >= SURVEY_SIZE) surveyed.set(key, file.bytes);
    await opening.monitor.yieldToEventLoop();
  }
}

export function convertStart(
  file: InputFile<Ipc>,
  names: readonly string[],
  count: number,
  { scratch }: Opening,
): Promise<Bytes> {
  const { name, size } = file.stored.bytes;
  const affordable = Math.ceil(rowsIn(file.detail!.messages) * Math.max(START_SIZE / size, START_SHARE));
  return scratch.store(
    name,
    firstLines(file, (path) => isUnder(path, names), Math.min(count, affordable)),
  );
}

export async function convertAll(
  files: InputFile<Ipc>[],
  selections: readonly Selection[],
  { opening: { scratch, monitor, settings } }: Converting,
): Promise<void> {
  const total = files.reduce((sum, { stored }) => sum + stored.bytes.size, 0);
  let before = 0;
  for (const [i, file] of files.entries()) {
    const { bytes } = file.stored;
    const has = (path: string): boolean => isUnder(path, selections[i].fields);
    let isSound = true;
    const lines = async function* (): AsyncGenerator<Uint8Array> {
      for (const [chunk, done] of linesOf(bytes, file.detail!, {
        has,
        rows: Infinity,
        limit: settings.maxRecordSize,
      })) {
        isSound &&= isUtf8(chunk);
        yield chunk;
        monitor.progress({ stage: 'loading', unit: 'bytes', done: before + done, total });
        await monitor.yieldToEventLoop();
      }
    };
    file.bytes = await scratch.store(bytes.name, lines());
    before += bytes.size;
    if (!isSound) monitor.warn(`${bytes.name} has bytes that are not UTF-8, read as U+FFFD.`);
  }
}
