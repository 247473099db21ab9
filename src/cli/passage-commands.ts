// The commands for repeated passages, and their summary.

import { passages, trim, type Summary } from '../index.js';
import { PASSAGES_OPTIONS, TRIM_OPTIONS } from '../options/lists.js';
import { tokenRulesInWords } from '../text/token-rules.js';
import { counted, grouped, percent, printable } from '../wording.js';
import { define } from './command.js';
import { assertCopyable, writing } from './search-commands.js';
import { framed, type Line } from './summary.js';

function rule(summary: Summary): string {
  const { minLength, boilerplate } = summary.passages!;
  const which = summary.inputs.some(({ against }) => against)
    ? 'that --against has too'
    : boilerplate
      ? `that ${grouped(boilerplate)} or more records have`
      : 'that have occurred before';
  return `runs of ${counted(minLength, 'token')} ${which}${tokenRulesInWords(summary)}`;
}

function outcome({ passages: found, kept, trimmed = 0, removed = 0, skipped }: Summary): string {
  const { count, records } = found!;
  const listed = count > 0 ? `${counted(count, 'passage')} in ${counted(records, 'record')}` : 'no repeated passages';
  if (kept === undefined) return listed;
  if (count === 0 && removed === 0) return `${listed}; kept ${counted(kept, 'record')}`;
  const malformed = removed - (records - trimmed);
  const dropped = `dropped ${grouped(records - trimmed)} with no words left`;
  const lost = skipped.malformed > 0 ? ` and ${counted(malformed, 'malformed record')}` : '';
  return `cut ${listed}; kept ${counted(kept, 'record')}, ${grouped(trimmed)} of them trimmed, and ${dropped}${lost}`;
}

function describe(summary: Summary, screenWidth: number | undefined): Promise<string> {
  const { count, minLength, tokens, repeatedTokens, share, commonest } = summary.passages!;
  const common = commonest.filter((kind) => kind.count > 1);
  const method: Line[] = [
    ['Match', rule(summary)],
    ['Repeated', `${percent(share)} of the tokens (${grouped(repeatedTokens)} of ${grouped(tokens)})`],
    ...common.map(({ count, text }, i): Line => [i === 0 ? 'Commonest' : '', `${grouped(count)} × ${printable(text)}`]),
  ];
  const shorter = `--min-length ${Math.ceil(minLength / 2.5)} for shorter passages; or `;
  const advice = count > 0 ? [] : [`${minLength > 10 ? shorter : ''}another --text column`];
  return Promise.resolve(framed(summary, method, outcome(summary), advice, screenWidth));
}

const BASICS = ['text', 'id', 'minLength', 'boilerplate', 'against', 'output'] as const;

export const PASSAGE_COMMANDS = [
  define({
    name: 'passages',
    summary: 'list the passages that are repeated, word for word',
    description:
      'Lists each stretch of text that repeats --min-length tokens or more, as id,start,end,tokens,source_id. The first ' +
      'copy is not listed, unless --boilerplate is given. start and end count code points in the column’s own value. ' +
      'Memory: about 50 bytes a record, 1 to 3 a token, and 32 for each token that repeats; past --memory, most goes to disk.',
    examples: [
      'postings.csv --min-length 20 --show passage',
      'postings.csv --boilerplate 5 --min-length 20 -o common.csv',
      'train.jsonl --against test.jsonl --min-length 13',
    ],
    basics: [...BASICS, 'show'],
    ...writing(PASSAGES_OPTIONS, passages),
    describe,
  }),
  define({
    name: 'trim',
    summary: 'copy the input without its repeated passages',
    description:
      'Copies the input in its own format, without the text that passages lists. Markup, other columns and untouched ' +
      'records stay as they are, and a record with no words left is dropped. --removed lists each cut as ' +
      'id,start,end,tokens,source_id,outcome, and --format and --show apply to that list. Memory: as for passages.',
    examples: [
      'postings.csv --boilerplate 5 --min-length 20 -o trimmed.csv',
      'shards/ -o trimmed/ --removed cuts.csv --show passage',
    ],
    basics: [...BASICS, 'removed'],
    options: TRIM_OPTIONS,
    async run(inputs, options) {
      assertCopyable('trim', options);
      return (await trim(inputs, options, false)).summary;
    },
    describe,
  }),
];
