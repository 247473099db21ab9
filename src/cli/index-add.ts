import { Index } from '../index.js';
import { RECEIPTS } from '../index/add.js';
import { RUNNING } from '../index/input.js';
import { ADDING, BANDING, INDEX_TEXT, INPUT, KEEPING, TEXT, WAITING } from '../options/catalogue.js';
import type { Definition } from './command.js';

export const indexAddCommand: Definition<NonNullable<Parameters<typeof Index.addTo>[2]>> = {
  name: 'index add',
  summary: 'make an index, or add records to one',
  description:
    'Adds the records to the index, all or none. A known id replaces that record. The first call settles the text and ' +
    'matching options, and later ones need not repeat them. The file takes two to three times the size of the texts.',
  examples: [
    'twinsift index add jobs.index postings.csv --keep title',
    'twinsift index add jobs.index today.csv --skip-duplicates --removed seen.csv',
  ],
  operands: { '<index>': 'the file of the index', '<input...>': 'files, folders, globs, or - for standard input' },
  options: {
    Input: INPUT,
    Text: { ...TEXT, ...INDEX_TEXT },
    Matching: BANDING,
    Index: { ...KEEPING, skipDuplicates: ADDING.skipDuplicates, ...WAITING },
    Output: { removed: ADDING.removed, ...RECEIPTS },
    Running: RUNNING,
  },
  async run([path, ...inputs], options) {
    if (options.removed !== undefined && !options.skipDuplicates && options.onError !== 'skip')
      options.onWarning?.('--removed lists nothing, as every record is added. Pass --skip-duplicates too.');
    return (await Index.addTo(path, inputs, options)).summary;
  },
};
