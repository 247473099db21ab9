// What a job reports about itself. `--stats` writes it as JSON.

import type { InputFile } from '../formats/format.js';
import { formatOf } from '../formats/index.js';
import { Markup, Status } from '../kernel/codes.js';
import type { Analysis } from '../kernel/features.js';
import type { Selection } from '../kernel/scanner.js';
import { measureOf } from '../measures/index.js';
import type { Monitor } from '../runtime/monitor.js';
import { tokenRulesOf, type TokenRules } from '../text/token-rules.js';
import type { SearchPlan } from './search-plan.js';

export interface InputSummary {
  name: string;
  format: string;
  encoding: string;
  compression?: string | undefined;
  /** For CSV. */
  delimiter?: string | undefined;
  /** Whether it belongs to `against`. */
  against?: boolean;
  records: number;
  /** Under coverage, of a file of `against`: its records that match one of the input, and those too short to look for. */
  leaked?: number;
  tooShortToFind?: number;
  text: { column: string; markup: 'html' | 'none' }[];
  /** A column of titles that the guess of the text left out. */
  unusedTitle?: string;
  /** The columns in which two records have to agree. */
  within?: string[];
  /** What the first texts look like, if other options than the defaults suit them. */
  genre?: 'names' | 'posts';
  /** Null where records go by their number. */
  id: string | null;
}

export interface ExamplePair {
  idA: string;
  idB: string;
  similarity: number;
  /** The start of each text, without markup and on one line. */
  textA: string;
  textB: string;
}

export interface Suggestion {
  threshold: number;
  /** False if the scores have no valley, and the threshold is just the default. */
  isValley: boolean;
  /** The pairs nearest to the threshold on either side, best first. */
  above: ExamplePair[];
  below: ExamplePair[];
  /** Null unless the input is paths. */
  command: string | null;
}

/** Passages that start with the same run. */
export interface CommonPassage {
  count: number;
  sourceId: string;
  /** The start of the first of them, without markup and on one line. */
  text: string;
}

export interface PassageSummary {
  minLength: number;
  boilerplate?: number | undefined;
  count: number;
  /** The records that have one. */
  records: number;
  /** All tokens of the input, those in passages, and their share from 0 to 1. */
  tokens: number;
  repeatedTokens: number;
  share: number;
  commonest: CommonPassage[];
}

export interface Summary extends TokenRules {
  /** All that were read: the compared and the skipped. */
  records: number;
  compared: number;
  skipped: {
    /** No token was left to compare. */
    empty: number;
    /** Fewer tokens than `minTokens`. */
    tooShort: number;
    /** Left out by `onError: 'skip'`. */
    malformed: number;
    /** Left out by `where`. */
    filtered: number;
    /** Left out by `sample`. */
    unsampled: number;
    /** With `vectors`: there is none, or it is all zeros. */
    noVector?: number;
    /** Files in a folder that hold no text. */
    binary: number;
  };
  inputs: InputSummary[];
  /** Files in a folder that may hold records, and were left out or taken as one. A warning names them. */
  unreadFiles?: number;

  measure: string;
  /** Under meaning: the model or the column that the embeddings come from, and the share of tf-idf in a score. */
  model?: string;
  vectors?: string;
  wordWeight?: number;
  threshold?: number | undefined;
  shingle: number;
  unit: 'word' | 'char';
  /** For an index: the columns in which two records have to agree. */
  within?: string[];
  method: string;
  bands?: number;
  rows?: number;
  /** The chance of finding a pair that scores just the threshold, or for `approximate` the share found in a sample. */
  recall?: number | undefined;
  /** For `approximate`: so many records have `expected` results by the exact method, of which so many were `found`. */
  recallSample?: { records: number; expected: number; found: number };
  /** With `prefer`: which record of a group stays, rule by rule, in words. */
  preferred?: string[];
  /** How many pairs were scored. Copies of a text are scored as one. */
  scored: number;

  pairs?: number;
  neighbours?: number;
  buckets?: number;
  groups?: number;
  /** The records in those groups. */
  grouped?: number;
  kept?: number;
  /** The malformed, and the near-duplicates unless they are marked. */
  removed?: number;
  /** With `mark`: the near-duplicates, which count as kept. */
  marked?: number;
  /** Under coverage: the records of `against` that match one of the input. It takes a threshold to tell. */
  leaked?: number;
  /** Those that cannot be found inside a longer text: they have fewer tokens than `shingle` or `minTokens`. */
  tooShortToFind?: number;
  /** For `passages` and `trim`. There `removed` counts the dropped records, and `trimmed` the kept that lost text. */
  passages?: PassageSummary;
  trimmed?: number;
  /** For `tune`: the records whose pairs were counted, and the threshold that it suggests. */
  sampled?: number;
  suggestion?: Suggestion;
  /** For an index: what was added, replaced, skipped and embedded by a model, and how many records it then holds. */
  index?: { added: number; replaced: number; duplicates?: number | undefined; embedded?: number; records: number };
  /** CSV cells that got an apostrophe, so that no spreadsheet runs them. */
  guardedCells: number;
  /** False if the reader of the results went away before their end. */
  complete: boolean;

  notes: string[];
  warnings: string[];
  /** On Spark. */
  partitions?: number;
  shuffledBytes?: number;
  threads: number;
  seconds: number;
}

/** @internal */
export function summariseInput(
  { bytes, layout, format, encoding, stored }: Pick<InputFile, 'bytes' | 'layout' | 'format' | 'encoding' | 'stored'>,
  { fields, text, id, within, guess, genre }: Selection,
  records: number,
  against: boolean,
): InputSummary {
  return {
    name: bytes.name,
    format,
    encoding,
    compression: stored.compression,
    delimiter: formatOf({ format }).delimiter && layout.dialect?.delimiter,
    ...(against && { against }),
    records,
    text: text.map(({ field, markup }) => ({
      column: fields[field],
      markup: markup === Markup.Html ? 'html' : 'none',
    })),
    ...(guess?.title && { unusedTitle: guess.title }),
    ...(within && { within: within.map((field) => fields[field]) }),
    ...(genre && { genre }),
    id: fields[id] ?? null,
  };
}

/** @internal Takes how many records have each status. */
export function noteStatuses(summary: Summary, counts: ArrayLike<number>): void {
  summary.records = Array.from(counts).reduce((sum, count) => sum + count, summary.skipped.binary);
  summary.compared = counts[Status.Compared];
  Object.assign(summary.skipped, {
    empty: counts[Status.Empty],
    tooShort: counts[Status.TooShort],
    malformed: counts[Status.Malformed],
    filtered: counts[Status.Filtered],
    unsampled: counts[Status.Unsampled],
    ...(summary.vectors && { noVector: counts[Status.NoVector] }),
  });
}

/** @internal The summary of a job that has read nothing yet. It shares the monitor's notes and warnings. */
export function startSummary(
  { criteria, threshold, method, banding, recall }: SearchPlan,
  { shingle, unit, ...rules }: Pick<Analysis, 'shingle' | 'unit' | keyof TokenRules>,
  { notes, warnings }: Monitor,
): Summary {
  return {
    records: 0,
    compared: 0,
    skipped: { empty: 0, tooShort: 0, malformed: 0, filtered: 0, unsampled: 0, binary: 0 },
    inputs: [],
    measure: criteria.measure,
    ...measureOf(criteria).embedding?.basisOf(criteria),
    threshold,
    method,
    ...banding,
    recall,
    shingle,
    unit,
    ...tokenRulesOf(rules),
    scored: 0,
    guardedCells: 0,
    complete: true,
    notes,
    warnings,
    threads: 1,
    seconds: 0,
  };
}
