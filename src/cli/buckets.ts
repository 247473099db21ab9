import { buckets, type BucketsOptions, type WriteOptions } from '../index.js';
import { BANDING, COLUMNS, INPUT, OUTPUT, RESOURCES, SAMPLING, TEXT } from '../options/catalogue.js';
import { writing, type Definition } from './command.js';

export const bucketsCommand: Definition<BucketsOptions & WriteOptions> = {
  name: 'buckets',
  summary: 'list the candidates that MinHash proposes, unchecked',
  description:
    'Lists each band’s buckets of two or more records, as band,bucket,id. Nothing is scored, so a bucket may hold ' +
    'texts that are far apart; pairs checks them. Memory: about 200 bytes a record.',
  examples: ['twinsift buckets questions.csv --shingle 6 --hashes 12 --bands 3 --show Title'],
  options: {
    Input: { ...INPUT, ...SAMPLING },
    Text: TEXT,
    Matching: BANDING,
    Output: { ...OUTPUT, show: COLUMNS.show },
    Running: RESOURCES,
  },
  run: writing(buckets),
};
