import { pairs, type PairsOptions, type WriteOptions } from '../index.js';
import { AGAINST, COLUMNS, INPUT, MATCHING, OUTPUT, RESOURCES, SAMPLING, TEXT, TOP } from '../options/catalogue.js';
import { writing, type Definition } from './command.js';

export const pairsCommand: Definition<PairsOptions & WriteOptions> = {
  name: 'pairs',
  summary: 'list every pair of similar records, with its score',
  description:
    'Lists every pair of records that score at least the threshold, as id_a,id_b,similarity. Memory: about 200 bytes ' +
    'a record and 50 a pair. A text that occurs n times makes n²/2 pairs, so use groups where there are many copies. Methods other than lsh hold every record’s features.',
  examples: [
    'twinsift pairs postings.csv',
    'twinsift pairs Posts.xml --text Title,Body --threshold 0.5 --show Title -o pairs.csv',
    'twinsift pairs questions.csv --measure cosine --top 100',
    'twinsift pairs test.jsonl --against train.jsonl --measure containment',
  ],
  options: {
    Input: { ...INPUT, ...SAMPLING, ...AGAINST },
    Text: TEXT,
    Matching: { ...MATCHING, ...TOP },
    Output: { ...OUTPUT, ...COLUMNS },
    Running: RESOURCES,
  },
  run: writing(pairs),
};
