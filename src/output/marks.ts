// `dedup --mark`: every record stays, and gets two columns that say of which one it is a near-duplicate.

import { UsageError } from '../errors.js';
import { plainName } from '../formats/column-names.js';
import { guarded } from '../formats/csv/write-table.js';
import type { AddedColumn, Excerpt, InputFile } from '../formats/format.js';
import { formatOf } from '../formats/index.js';
import { WINDOW_SIZE, type RecordReader } from '../formats/reader.js';
import { first, survey, SURVEY_SIZE } from '../formats/survey.js';
import { cellText } from '../formats/table.js';
import type { MARKING } from '../options/catalogue.js';
import type { Settings } from '../options/settings.js';
import { quoted } from '../wording.js';

export interface Marking {
  /** The column for the kept record's id, and that for the score. */
  names: readonly [string, string];
  rawCells: boolean;
}

/** The id of the record that stays in a duplicate's place, and their score. */
export type Mark = readonly [id: string, similarity: number];

/** A column of the input that has the name of a mark. */
export interface Clash {
  file: string;
  column: string;
}

/** Such a name needs no escape in any format, and the kernel knows all its letter cases. */
const SAFE_NAME = /^[a-z_][\w-]*$/i;

export function planMarking({
  mark,
  markColumns,
  rawCells = false,
}: Settings<typeof MARKING> & { rawCells?: boolean | undefined }): Marking | undefined {
  if (!mark && markColumns) throw new UsageError('--mark-columns names the columns of --mark.\nPass --mark too.');
  const names = markColumns?.flatMap((item) => item.split(',')) ?? ['duplicate_of', 'similarity'];
  if (names.length !== 2 || new Set(names.map(plainName)).size < 2 || !names.every((name) => SAFE_NAME.test(name))) {
    throw new UsageError(
      '--mark-columns takes two different names of ASCII letters, digits, _ and -, each with a letter or _ first.\nPass them as in --mark-columns twin_of,twin_score.',
    );
  }
  return mark ? { names: [names[0], names[1]], rawCells } : undefined;
}

export function assertNoClash(clash: Clash | undefined): void {
  if (!clash) return;
  throw new UsageError(
    `${clash.file} already has a column ${quoted(clash.column)}, which --mark does not overwrite.\nName two others, as in --mark-columns twin_of,twin_score.`,
  );
}

type Described = Pick<InputFile, 'bytes' | 'format' | 'layout'>;

/** Refuses what is known before the work starts: a format, or a column of the schema or of the first records. */
export function assertMarkable(files: readonly Described[], { names }: Marking, reader: RecordReader): void {
  const wanted = names.map(plainName);
  for (const file of files) {
    const { takesMarks, filePerRecord, title } = formatOf(file);
    const { header, declared, constants } = file.layout;
    if (!takesMarks) {
      const what = filePerRecord ? 'files that are one record each' : `${file.bytes.name} (${title})`;
      throw new UsageError(
        `--mark cannot add columns to ${what}.\nLeave it out and pass --removed FILE, or list the duplicates with twinsift groups.`,
      );
    }
    const own =
      header ??
      declared ??
      [...first(SURVEY_SIZE, survey(reader, file, { namesOnly: true }))].flatMap(({ names }) => names);
    const column = [...new Set(own), ...(constants?.keys() ?? [])].find((name) => wanted.includes(plainName(name)));
    assertNoClash(column === undefined ? undefined : { file: file.bytes.name, column });
  }
}

/** Where each record names its own columns, any record may be the first to have one. */
export function findClash(excerpts: readonly Excerpt[], { names }: Marking, reader: RecordReader): Clash | undefined {
  for (const excerpt of excerpts) {
    const { file } = excerpt;
    if (file.layout.header ?? formatOf(file).binary) continue;
    reader.open(file, { fields: names, text: [], id: -1, show: [], where: [] });
    const endOf = (index: number): number => excerpt.offset(index) + excerpt.length(index);
    for (let index = 0; index < excerpt.count;) {
      const start = excerpt.offset(index);
      let stop = index + 1;
      while (stop < excerpt.count && endOf(stop) - start <= WINDOW_SIZE) stop++;
      reader.load(start, endOf(stop - 1) - start, true);
      for (; index < stop; index++) {
        if (!excerpt.isKept(index)) continue;
        reader.revisit(excerpt.offset(index));
        const column = names.find((_, field) => reader.scanner.isNamed(field));
        if (column !== undefined) return { file: file.bytes.name, column };
      }
    }
  }
  return undefined;
}

/** `markAt` takes a position, which counts on through the excerpts. `onGuard` hears of each id that gets an apostrophe. */
export function withMarks(
  excerpts: readonly Excerpt[],
  { names, rawCells }: Marking,
  markAt: (position: number) => Mark | undefined,
  onGuard: () => void,
): Excerpt[] {
  let count = 0;
  return excerpts.map((excerpt) => {
    const base = count;
    count += excerpt.count;
    const isGuarded = !rawCells && formatOf(excerpt.file).delimiter !== undefined;
    const column = (name: string, type: AddedColumn['type'], text: (mark: Mark) => string): AddedColumn => ({
      name,
      type,
      value(index) {
        const mark = markAt(base + index);
        return mark ? text(mark) : null;
      },
    });
    const added = [
      column(names[0], 'string', ([id]) => (isGuarded ? guarded(id, 'id', onGuard) : id)),
      column(names[1], 'float64', ([, similarity]) => cellText(similarity, { kind: 'score' })),
    ];
    return { ...excerpt, added };
  });
}
