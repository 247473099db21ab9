// What `explain` finds, as text for people and as JSON Lines.

import { MEASURES, type MeasureScores } from '../measures/index.js';
import { counted, grouped, printable, wrap } from '../wording.js';

export interface ExplainedPart {
  tokens: string[];
  /** The distinct ones, as the shingles that they are hashes of. */
  features: string[];
  /** The heaviest by tf-idf, in a vector of length 1. */
  terms: { term: string; weight: number }[];
  /** The MinHash values, band after band. */
  signature: number[];
}

export interface ExplainedRecord extends ExplainedPart {
  id: string;
  /** Why it takes no part, if it does not. */
  skipped: string | null;
  /** Without its markup. */
  text: string;
  /** With `code: 'separate'`, in which case the rest is about the prose. */
  code?: ExplainedPart | undefined;
}

/** It has the score of every measure under its name, but that of one which needs `against` or a model only if it was chosen. */
export interface ComparedPair extends MeasureScores {
  idA: string;
  idB: string;
  /** Whether `pairs` lists the two under the same options. */
  match: boolean;
  reason: string;
  /** With `prefer`: the id of the one that comes first by its rules. */
  preferred?: string | undefined;
  /** Of single words, whatever the shingle. */
  wordJaccard: number;
  minhashEstimate: number;
  bands: number;
  rows: number;
  /** The numbers of those bands, from 1. */
  bandsShared: number[];
  diff: { in: 'both' | 'a' | 'b'; text: string }[];
}

export function* explanationLines(
  records: readonly ExplainedRecord[],
  pairs: readonly ComparedPair[],
): Generator<string> {
  for (const item of [
    ...records.map((record) => ({ type: 'record', ...record })),
    ...pairs.map((pair) => ({ type: 'pair', ...pair })),
  ]) {
    const entries = Object.entries(item).map(([key, value]): [string, unknown] => [
      key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`),
      value,
    ]);
    yield `${JSON.stringify(Object.fromEntries(entries), (_, value: unknown) => (typeof value === 'number' ? Number(value.toFixed(6)) : value))}\n`;
  }
}

const LABEL_WIDTH = 16;
const WIDTH = 100;
/** How much of each is shown as text. */
const MOST = { lines: 20, tokens: 60, features: 12, hashes: 8, context: 6 };

function field(label: string, text: string): string {
  const lines = text.split('\n').flatMap((line) => wrap(printable(line), WIDTH - LABEL_WIDTH));
  return `  ${label.padEnd(LABEL_WIDTH - 2)}${lines.join(`\n${' '.repeat(LABEL_WIDTH)}`)}\n`;
}

function some(items: readonly string[], most: number, glue: string): string {
  return items.slice(0, most).join(glue) + (items.length > most ? `${glue}… ${grouped(items.length - most)} more` : '');
}

function partText({ tokens, features, terms, signature }: ExplainedPart, prefix = ''): string {
  const label = (name: string): string => (prefix ? `${prefix} ${name.toLowerCase()}` : name);
  if (tokens.length === 0) return field(label('Tokens'), 'none');
  return [
    field(label('Tokens'), `${grouped(tokens.length)}: ${some(tokens, MOST.tokens, ' ')}`),
    field(label('Features'), `${grouped(features.length)}: ${some(features, MOST.features, ' | ')}`),
    field(label('Tf-idf'), terms.map(({ term, weight }) => `${term} ${weight.toFixed(3)}`).join(', ')),
    field(
      label('MinHash'),
      some(
        signature.map((hash) => hash.toString(16).padStart(8, '0')),
        MOST.hashes,
        ' ',
      ),
    ),
  ].join('');
}

function changeText({ in: side, text }: ComparedPair['diff'][number]): string {
  if (side !== 'both') return side === 'a' ? `[-${text}-]` : `{+${text}+}`;
  const words = text.split(' ');
  return words.length > 3 * MOST.context
    ? [...words.slice(0, MOST.context), '…', ...words.slice(-MOST.context)].join(' ')
    : text;
}

export function* explanationText(
  records: readonly ExplainedRecord[],
  pairs: readonly ComparedPair[],
): Generator<string> {
  for (const [i, record] of records.entries()) {
    yield `${i > 0 ? '\n' : ''}Record ${printable(record.id)}\n${record.skipped ? field('Skipped', `it ${record.skipped}`) : ''}`;
    yield field('Text', some(record.text.split('\n'), MOST.lines, '\n'));
    yield record.code ? partText(record, 'Prose') + partText(record.code, 'Code') : partText(record);
  }
  for (const pair of pairs) {
    const { idA, idB, bands, rows, bandsShared, diff } = pair;
    yield `\nRecords ${printable(idA)} and ${printable(idB)}\n${field(pair.match ? 'Match' : 'No match', pair.reason)}`;
    if (pair.preferred !== undefined) yield field('Preferred', pair.preferred);
    for (const { name } of MEASURES)
      if (pair[name] !== undefined) yield field(name[0].toUpperCase() + name.slice(1), pair[name].toFixed(6));
    yield field('Word Jaccard', pair.wordJaccard.toFixed(6));
    yield field(
      'MinHash',
      `${pair.minhashEstimate.toFixed(6)}, an estimate of Jaccard from ${counted(bands, 'band')} of ${counted(rows, 'row')}`,
    );
    yield field('Bands shared', bandsShared.length > 0 ? `${bandsShared.length}: ${bandsShared.join(' ')}` : 'none');
    yield field(
      'Word diff',
      diff.some((change) => change.in !== 'both')
        ? `[-only in ${idA}-] {+only in ${idB}+}\n${diff.map(changeText).join(' ')}`
        : 'the same words',
    );
  }
}
