// The commands that read a collection and search it.

import {
  buckets,
  dedup,
  explain,
  groups,
  pairs,
  report,
  similar,
  tune,
  UsageError,
  type Hooks,
  type Results,
} from '../index.js';
import { split } from '../index/settings.js';
import { OUTPUT } from '../options/catalogue.js';
import * as lists from '../options/lists.js';
import { define, INPUTS, type Definition } from './command.js';
import { describeTuning } from './tune-summary.js';

/** The options and the work of a command whose function lists rows, which it writes. */
export function writing<List>(
  list: List,
  find: (inputs: string[], options: lists.Options<List>) => Results<unknown>,
): Pick<Definition<List & typeof OUTPUT>, 'options' | 'run'> {
  return {
    options: { ...OUTPUT, ...list },
    run(inputs, options) {
      const [where, what] = split(options, OUTPUT);
      return find(inputs, what as never).write(where as never);
    },
  };
}

/** For a command that copies its input, and lists what it removes. */
export function assertCopyable(
  command: string,
  options: Hooks & Partial<Record<'output' | 'removed' | 'format' | 'show' | 'distance', unknown>>,
): void {
  if (options.output === undefined)
    throw new UsageError(`${command} needs a place for the kept records.\nPass -o FILE, or -o - for standard output.`);
  const idle = (['format', 'show', 'distance'] as const).find((name) => options[name] !== undefined);
  if (idle && options.removed === undefined)
    options.onWarning?.(`--${idle} applies only to the list of removed records. Pass --removed FILE to get it.`);
}

const MATCH_BASICS = ['text', 'id', 'threshold', 'measure', 'output'] as const;

export const SEARCH_COMMANDS = [
  define({
    name: 'pairs',
    summary: 'list every pair of similar records, with its score',
    description:
      'Lists every pair of records that score at least the threshold, as id_a,id_b,similarity. Memory: about 200 bytes ' +
      'a record and 50 a pair. A text that occurs n times makes n²/2 pairs, so use groups where there are many copies. ' +
      'Cosine holds every record’s features; the other exact joins go in pieces if those do not fit.',
    examples: [
      'postings.csv',
      'Posts.xml --text Title,Body -t 0.5 --show Title -o pairs.csv',
      'questions.csv --measure cosine --top 100',
      'train.jsonl --against test.jsonl --measure coverage',
    ],
    basics: [...MATCH_BASICS, 'show', 'against', 'top'],
    ...writing(lists.PAIRS_OPTIONS, pairs),
  }),
  define({
    name: 'groups',
    summary: 'gather similar records into groups',
    description:
      'Lists the groups of two or more similar records, as group,id,similarity. A group goes by the id of its first ' +
      'record, and each score is to that record. Memory: about 200 bytes a record.',
    examples: ['postings.csv --show title', 'part-1.jsonl part-2.jsonl --link connected -o groups.jsonl'],
    basics: [...MATCH_BASICS, 'show', 'link'],
    ...writing(lists.GROUPS_OPTIONS, groups),
  }),
  define({
    name: 'dedup',
    summary: 'copy the input without its near-duplicates',
    description:
      'Copies the input byte for byte, without the records that match an earlier kept one. --removed lists those as ' +
      'id,kept_id,similarity, and --format, --show and --distance apply to that list. Memory: about 200 bytes a record.',
    examples: [
      'postings.csv -o unique.csv --removed removed.csv',
      'train.jsonl -t 0.8 --shingle 5 --mark -o marked.jsonl',
      'corpus/ --against test.jsonl --measure coverage -o clean/',
    ],
    basics: [...MATCH_BASICS, 'removed', 'against'],
    options: lists.DEDUP_OPTIONS,
    async run(inputs, options) {
      assertCopyable('dedup', options);
      return (await dedup(inputs, options, false)).summary;
    },
  }),
  define({
    name: 'similar',
    summary: 'list the records nearest to a record, a text, or each record',
    description:
      'Lists the k nearest records, best first, as query_id,id,similarity. They are ranked by cosine, with no threshold. ' +
      'One query is a scan in bounded memory. --all holds every record’s features, and its time grows with the square of their number.',
    examples: [
      'Posts.xml --query-id 42 --text Title,Body --show Title',
      'postings.csv --query-text "night nurse, surgical ward" -k 3',
      'questions.csv --all -k 5 -o neighbours.csv',
    ],
    basics: ['queryText', 'queryId', 'all', 'k', 'text', 'id', 'show', 'output'],
    ...writing(lists.SIMILAR_OPTIONS, similar),
  }),
  define({
    name: 'buckets',
    summary: 'list the candidates that MinHash proposes, unchecked',
    description:
      'Lists each band’s buckets of two or more records, as band,bucket,id. Nothing is scored, so a bucket may hold ' +
      'texts that are far apart; pairs checks them. Memory: about 200 bytes a record.',
    examples: ['posts.csv --shingle 6 --hashes 12 --bands 3 --show Title'],
    basics: ['text', 'id', 'shingle', 'bands', 'rows', 'hashes', 'show', 'output'],
    ...writing(lists.BUCKETS_OPTIONS, buckets),
  }),
  define({
    name: 'explain',
    summary: 'show why two records match, or why not',
    description:
      'Shows each record’s clean text, tokens, features, heaviest terms and MinHash signature. For two, it adds every ' +
      'measure, the bands that they share, a word diff, and whether pairs lists them under the same options.',
    examples: ['postings.csv --record 101 --record 104', 'Posts.xml --record 42 --stopwords en --format jsonl'],
    basics: ['record', ...MATCH_BASICS, 'shingle'],
    options: lists.EXPLAIN_OPTIONS,
    run: async (inputs, options) => (await explain(inputs, { output: '-', ...options })).summary,
  }),
  define({
    name: 'tune',
    summary: 'choose a threshold and a banding by evidence',
    description:
      'Suggests a threshold for the input, and shows pairs on either side of it. For Jaccard it lists the sensible ' +
      'bandings, as hashes,bands,rows,midpoint,recall, and runs each against the exact join. Memory: for Jaccard, about ' +
      '300 bytes a record and the features of the sample; otherwise as for pairs.',
    examples: [
      'postings.csv --text description',
      '-t 0.6 --try 60/12,126/21,245/35',
      'questions.csv --measure meaning',
    ],
    operands: { '[input...]': INPUTS['<input...>'] },
    basics: ['text', 'measure', 'threshold', 'recall', 'shingle', 'try', 'histogram'],
    options: lists.TUNE_OPTIONS,
    run: async (inputs, options) =>
      (await tune(inputs.length > 0 ? inputs : undefined, { output: '-', ...options })).summary,
    describe: describeTuning,
  }),
  define({
    name: 'report',
    summary: 'make a page on which to look through the groups',
    description:
      'Writes one HTML file, under 10 MB, that opens offline: the counts, plots of the scores, and the groups with ' +
      'their texts side by side. It holds the records’ text, so share it as you would the input. Memory: as for groups.',
    examples: ['postings.csv --show title -o report.html', 'Posts.xml --measure cosine --code separate -o report.html'],
    basics: [...MATCH_BASICS, 'show'],
    options: lists.REPORT_OPTIONS,
    async run(inputs, options) {
      if (options.output === undefined)
        throw new UsageError('report needs a place for its page.\nPass -o report.html, or -o - for standard output.');
      return (await report(inputs, options)).summary;
    },
  }),
];
