// What a report's file holds for its page. Both Node and the browser import this.

import type { TableCell, TableColumn } from '../../formats/table.js';
import type { Genre } from '../../text/genre.js';
import type { Passage } from '../../text/passage.js';
import type { TokenRules } from '../../text/token-rules.js';

/** The slider moves in hundredths. */
export const STEPS = 100;

/** The highest step at or below a score, and 0 for one below that. Flooring `score * steps` would put 29/100 a step too low. */
export function stepOf(score: number, steps = STEPS): number {
  const nearest = Math.round(score * steps);
  return Math.max(score < nearest / steps ? nearest - 1 : nearest, 0);
}

export interface ReportText {
  passages: Passage[];
  /** Whether it goes on beyond these. */
  cut?: true;
}

export interface ReportRecord {
  id: string;
  /** An index into `texts`, so that copies cost little. */
  text: number;
  /** To the group's first record. */
  score: number;
  /** The prose and the code score, with `--code separate`. */
  parts?: (number | null)[];
  shown?: TableCell[];
}

export interface ReportGroup {
  /** All its records, be they listed or not. */
  size: number;
  /** The first is the one that the others are compared with. */
  records: ReportRecord[];
}

/** The part of the groups that fits in the file. */
export interface Listing {
  groups: ReportGroup[];
  texts: ReportText[];
  /** How many of its records had their text, id or a shown value cut short. */
  shortened: number;
}

/** Counts of the whole collection. A member is a record in a group that is not its first. */
export interface Tally {
  /** For each step, the members that reach it. */
  members: number[];
  /** For each step, the groups with such a member. */
  groups: number[];
  sizes: { label: string; groups: number }[];
}

export interface Overview extends TokenRules {
  source: string;
  textColumns: string[];
  genre?: Genre | undefined;
  /** The columns in which two records have to agree. */
  within: string[];
  /** Which record of a group stays, rule by rule. None if it is the first. */
  preferred: string[];
  records: number;
  compared: number;
  skipped: Record<'empty' | 'tooShort' | 'malformed' | 'filtered' | 'unsampled' | 'binary', number> & {
    noVector?: number;
  };
  /** By `dedup`, which always links directly, and drops malformed records too. */
  removed: number;
  /** Its name within a sentence. */
  measure: string;
  threshold: number;
  /** What it compares, in words. */
  features: string;
  shingle: number;
  unit: 'word' | 'char';
  code: 'keep' | 'drop' | 'only' | 'separate';
  link: 'direct' | 'connected';
  banding: { bands: number; rows: number } | undefined;
  /** If the method was `approximate`: the recall that it measured, unless its sample had no match. */
  approximate?: { recall: number | undefined } | undefined;
  /** The files whose records were looked for in the input, if any were. `records` above includes theirs. */
  testSets?: { name: string; records: number; leaked: number; tooShortToFind: number }[] | undefined;
  /** Without its threshold and its output, which the page adds. */
  command: string;
  sample: { records: number; bins: { from: number; to: number; pairs: number }[] };
  tally: Tally;
  shown: string[];
  csv: { columns: TableColumn[]; distance: boolean; rawCells: boolean };
}

export type ReportData = Overview & Listing;

/** What the page calls a record that `dedup` would remove. */
export const memberNoun = ({ testSets }: Overview): string => (testSets ? 'leak' : 'near-duplicate');
