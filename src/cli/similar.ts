import { similar, type SimilarOptions, type WriteOptions } from '../index.js';
import { ALL, COLUMNS, INPUT, MATCHING, OUTPUT, QUERY, RESOURCES, SAMPLING, TEXT } from '../options/catalogue.js';
import { writing, type Definition } from './command.js';

export const similarCommand: Definition<SimilarOptions & WriteOptions> = {
  name: 'similar',
  summary: 'list the records nearest to a record, to a text, or to each record',
  description:
    'Lists the k nearest records, best first, as query_id,id,similarity. They are ranked by cosine, with no threshold. ' +
    'One query is a scan in bounded memory. --all holds every record’s features, and its time grows with the square of their number.',
  examples: [
    'twinsift similar Posts.xml --query-id 42 --text Title,Body --show Title',
    'twinsift similar postings.csv --query-text "night nurse, surgical ward" -k 3',
    'twinsift similar questions.csv --all -k 5 -o neighbours.csv',
  ],
  options: {
    Query: { ...QUERY, ...ALL },
    Input: { ...INPUT, ...SAMPLING },
    Text: TEXT,
    Matching: MATCHING,
    Output: { ...OUTPUT, ...COLUMNS },
    Running: RESOURCES,
  },
  run: writing(similar),
};
