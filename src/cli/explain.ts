import { explain, type ExplainOptions } from '../index.js';
import { EXPLANATION, INPUT, MATCHING, RESOURCES, SAMPLING, TEXT } from '../options/catalogue.js';
import type { Definition } from './command.js';

export const explainCommand: Definition<ExplainOptions> = {
  name: 'explain',
  summary: 'show why two records match, or why not',
  description:
    'Shows each record’s clean text, tokens, features, heaviest terms and MinHash signature. For two, it adds every ' +
    'measure, the bands that they share, a word diff, and whether pairs lists them under the same options.',
  examples: [
    'twinsift explain postings.csv --record 101 --record 104',
    'twinsift explain Posts.xml --record 42 --stopwords en --format jsonl',
  ],
  options: {
    Output: EXPLANATION,
    Input: { ...INPUT, ...SAMPLING },
    Text: TEXT,
    Matching: MATCHING,
    Running: RESOURCES,
  },
  run: async (inputs, options) => (await explain(inputs, { output: '-', ...options })).summary,
};
