// Where the text was guessed, holds what `dedup` removes against the columns that it did not compare.

import type { InputFile, Opening } from '../formats/format.js';
import { formatOf } from '../formats/index.js';
import type { RecordReader } from '../formats/reader.js';
import type { Source } from '../formats/source.js';
import { surveyColumns } from '../formats/survey.js';
import { Markup } from '../kernel/codes.js';
import type { Collection, Locatable } from '../records/collection.js';
import { columnList, counted, grouped, listed, quoted } from '../wording.js';
import type { Run } from './run.js';

/** A record's values in the columns that are checked, by name. */
export type Values = Map<string, string>;

/** What becomes of a near-duplicate, as a warning says it. */
export type RemovalFate = 'removed' | 'marked';

/** What a sample of removals has shown. */
export interface RemovalCheck {
  checked: number;
  /** For each removed record that differs from the kept one, the columns in which it does. */
  differing: string[][];
}

/** So many of the first removals are checked, and as many from all over the input. */
const SAMPLED = 100;
/** Of files whose other columns must be converted first, only so many are looked at. */
const MOST_CONVERTED = 3;
const COMPARED_LENGTH = 2000;

/** Of a text in several columns each is checked too, as a long one can outweigh the others. */
function checkedColumns({ selection: { guess } }: Source): readonly string[] {
  return guess ? [...guess.others, ...(guess.text.length > 1 ? guess.text : [])] : [];
}

export const hasColumnsToCheck = (sources: readonly Source[]): boolean =>
  sources.some((source) => checkedColumns(source).length > 0);

/** The sample among `count` records, of which `removed` are. */
export function sampleRemovals(count: number, removed: number, isRemoved: (position: number) => boolean): number[] {
  const step = Math.ceil(removed / SAMPLED);
  const sample: number[] = [];
  for (let position = 0, seen = 0; position < count && seen < removed; position++) {
    if (!isRemoved(position)) continue;
    if (seen < SAMPLED || seen % step === 0) sample.push(position);
    seen++;
  }
  return sample;
}

const byName = (names: readonly string[], valueOf: (field: number) => string | undefined): Values =>
  new Map(names.map((name, field) => [name, valueOf(field)?.slice(0, COMPARED_LENGTH) ?? '']));

/** For a record whose bytes hold all its columns. */
export function readValues(reader: RecordReader, records: Locatable, position: number): Values {
  const { runs, offsets, lengths } = records.locate(Int32Array.of(position));
  const [{ source }] = runs;
  const fields = checkedColumns(source);
  const text = fields.map((_, field) => ({ field, markup: Markup.None }));
  reader.fetch({ ...source, selection: { fields, text, id: -1, show: [], where: [] } }, offsets[0], lengths[0]);
  return byName(fields, (field) => reader.scanner.value(field));
}

/** By position. Of a format that stores its columns apart, only the records near the start of a file are read. */
export async function valuesAt(
  { collection, files, opening }: { collection: Collection; files: readonly InputFile[]; opening: Opening },
  positions: readonly number[],
): Promise<Map<number, Values>> {
  const values = new Map<number, Values>();
  let converted = 0;
  for (const [i, { source, first, last }] of collection.extents.entries()) {
    const own = new Set(positions.filter((position) => position >= first && position < last));
    const names = checkedColumns(source);
    if (own.size === 0 || names.length === 0) continue;
    const converter = await formatOf(files[i]).converter?.();
    if (!converter) for (const position of own) values.set(position, readValues(opening.reader, collection, position));
    else if (converter.convertStart && converted++ < MOST_CONVERTED) {
      const bytes = await converter.convertStart(files[i], names, Math.max(...own) - first + 1, opening);
      let position = first;
      for (const row of surveyColumns(opening.reader, { bytes, layout: source.layout }, names)) {
        if (own.has(position))
          values.set(
            position,
            byName(names, (field) => row[field]),
          );
        position++;
      }
    }
  }
  return values;
}

/** Roughly: the Jaccard similarity of their words, where each letter of a script without spaces is one. */
function wordSimilarity(a: string, b: string): number {
  const [left, right] = [a, b].map(
    (text) =>
      new Set(text.toLowerCase().match(/[\u0e00-\u109f\u3040-\u9fff]|[\w\u00c0-\u0dff\u10a0-\u1fff\uac00-\ud7af]+/g)),
  );
  const shared = [...left].filter((word) => right.has(word)).length;
  return shared === 0 && left.size + right.size === 0 ? 1 : shared / (left.size + right.size - shared);
}

/** Below this similarity, two values are different texts and no edits of one. */
const DIFFERENT = 0.6;

export function checkRemovals(pairs: readonly (readonly [kept?: Values, removed?: Values])[]): RemovalCheck {
  const columns = pairs.flatMap(([kept, removed]) => {
    if (!kept || !removed) return [];
    // Nothing is lost with a value that is empty.
    const differs = ([name, value]: [string, string]): boolean =>
      value !== '' && kept.has(name) && kept.get(name) !== value && wordSimilarity(kept.get(name)!, value) < DIFFERENT;
    return [[...removed].filter(differs).map(([name]) => name)];
  });
  return { checked: columns.length, differing: columns.filter((names) => names.length > 0) };
}

const UNFIT = {
  figures: 'which holds only numbers or dates. Name the columns to compare with --text',
  'printed chats':
    'which holds chats as plain strings, so a system prompt that they share makes them match. Save them as lists, in JSON Lines or Parquet',
};

/** To be called once the summary has its counts. `sources` are those of the input. */
export function warnOfRemovals(
  { summary, monitor }: Run,
  sources: readonly Source[],
  checks: readonly RemovalCheck[],
  fate: RemovalFate,
): void {
  const { text, unfit } = sources.find(({ selection }) => selection.guess?.hadChoice)?.selection.guess ?? {};
  if (!text) return;
  const guessed = `the text was guessed to be ${listed(text.map(quoted))}`;
  const differing = checks.flatMap((check) => check.differing);
  const removed = summary.grouped! - summary.groups!;
  const total = summary.kept! + summary.removed!;
  if (unfit && removed > 0) {
    monitor.warn(`${guessed}, ${UNFIT[unfit]}, or pass --text ${columnList(text)} if the guess is right.`);
  } else if (differing.length > 0) {
    const checked = checks.reduce((sum, check) => sum + check.checked, 0);
    const names = [...new Set(differing.flat())];
    const left = names.filter((name) => !text.includes(name));
    const remedy =
      left.length > 0
        ? `Pass --text ${columnList([...text, ...left])} to compare that too`
        : `Pass --text ${columnList(names.length < text.length ? names : names.slice(0, 1))} to compare that alone`;
    monitor.warn(
      `${guessed}, and of ${counted(checked, `${fate} record`)} checked, ${counted(differing.length, 'differs', 'differ')} ` +
        `from the kept one in ${listed(names.map(quoted), 'or', 5)}. ${remedy}, or --text ${columnList(text)} if the guess is right.`,
    );
  } else if (removed > total / 2) {
    monitor.warn(
      `${guessed}, and by that ${grouped(removed)} of ${counted(total, 'record')} are near-duplicates. ` +
        `Name the columns to compare with --text, or pass --text ${columnList(text)} if the guess is right.`,
    );
  }
}
