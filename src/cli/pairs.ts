import { pairs, type PairsOptions, type WriteOptions } from '../index.js';
import { COLUMNS, INPUT, MATCHING, OUTPUT, RESOURCES, TEXT } from '../options/catalogue.js';
import type { Definition } from './command.js';

export const pairsCommand: Definition<PairsOptions & WriteOptions> = {
  name: 'pairs',
  summary: 'list every pair of similar records, with its score',
  description:
    'Lists every pair of records that score at least the threshold, as id_a,id_b,similarity. Memory: about 200 bytes ' +
    'a record and 50 a pair. A text that occurs n times makes n²/2 pairs, so use groups where there are many copies.',
  examples: [
    'twinsift pairs postings.csv',
    'twinsift pairs Posts.xml --text Title,Body --threshold 0.5 --show Title -o pairs.csv',
  ],
  options: { Input: INPUT, Text: TEXT, Matching: MATCHING, Output: { ...OUTPUT, ...COLUMNS }, Running: RESOURCES },
  run: (inputs, { output, format, rawCells, stats, ...options }) =>
    pairs(inputs, options).write({ output, format, rawCells, stats }),
};
