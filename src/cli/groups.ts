import { groups, type GroupsOptions, type WriteOptions } from '../index.js';
import { COLUMNS, GROUPING, INPUT, MATCHING, OUTPUT, RESOURCES, SAMPLING, TEXT } from '../options/catalogue.js';
import { writing, type Definition } from './command.js';

export const groupsCommand: Definition<GroupsOptions & WriteOptions> = {
  name: 'groups',
  summary: 'gather similar records into groups',
  description:
    'Lists the groups of two or more similar records, as group,id,similarity. A group goes by the id of its first ' +
    'record, and each score is to that record. Memory: about 200 bytes a record.',
  examples: [
    'twinsift groups postings.csv --show title',
    'twinsift groups part-1.jsonl part-2.jsonl --link connected -o groups.jsonl',
  ],
  options: {
    Input: { ...INPUT, ...SAMPLING },
    Text: TEXT,
    Matching: { ...MATCHING, ...GROUPING },
    Output: { ...OUTPUT, ...COLUMNS },
    Running: RESOURCES,
  },
  run: writing(groups),
};
