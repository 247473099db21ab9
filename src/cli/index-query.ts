import { Index, type WriteOptions } from '../index.js';
import { RUNNING } from '../index/input.js';
import type { QueryTableOptions } from '../index/query-all.js';
import { shingleOption, split, STORED_OPTIONS, type StoredOptions } from '../index/settings.js';
import { FOR_NEIGHBOURS, measureOf } from '../measures/index.js';
import {
  BANDING,
  INDEX_COLUMNS,
  INDEX_MATCHING,
  INDEX_TEXT,
  INPUT,
  OUTPUT,
  QUERY,
  TEXT,
} from '../options/catalogue.js';
import type { Definition } from './command.js';

export const indexQueryCommand: Definition<QueryTableOptions & StoredOptions & WriteOptions> = {
  name: 'index query',
  summary: 'list the records of an index that are nearest to a text, to one of them, or to each record of a file',
  description:
    'Lists the k nearest records, best first, as query_id,id,similarity, just as similar would. Cosine, the default, first ' +
    'loads every record’s terms into memory. Jaccard, at the index’s threshold or above, reads only its candidates.',
  examples: [
    'twinsift index query jobs.index --query-text "night nurse, surgical ward" -k 3 --show title',
    'twinsift index query jobs.index today.csv --measure jaccard --threshold 0.7',
  ],
  operands: { '<index>': 'the file of the index', '[input...]': 'files in which each record is a query' },
  options: {
    Query: QUERY,
    Input: INPUT,
    Text: { ...TEXT, ...INDEX_TEXT },
    Matching: { ...INDEX_MATCHING, ...BANDING },
    Output: { ...OUTPUT, ...INDEX_COLUMNS },
    Running: RUNNING,
  },
  async run([path, ...inputs], { threshold, shingle, ...options }) {
    const [stored, rest] = split(options, STORED_OPTIONS);
    const [writing, asking] = split(rest, OUTPUT);
    // The threshold is the query's own, and the shingle is that of its measure.
    const option = shingleOption(measureOf({ measure: options.measure ?? FOR_NEIGHBOURS.name }) ?? FOR_NEIGHBOURS);
    const shingles = { [option]: stored[option as 'cosineShingle'] ?? shingle };
    const index = await Index.open(path, { ...stored, ...shingles, readOnly: true });
    try {
      return await index.queryAll(inputs.length > 0 ? inputs : undefined, { ...asking, threshold }).write(writing);
    } finally {
      await index.close();
    }
  },
};
