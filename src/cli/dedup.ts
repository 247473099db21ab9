import { dedup, UsageError, type DedupOptions } from '../index.js';
import { AGAINST, COLUMNS, INPUT, MATCHING, OUTPUT, REMOVAL, RESOURCES, SAMPLING, TEXT } from '../options/catalogue.js';
import type { Definition } from './command.js';

export const dedupCommand: Definition<DedupOptions> = {
  name: 'dedup',
  summary: 'copy the input without its near-duplicates',
  description:
    'Copies the input byte for byte, without the records that match an earlier kept one. --removed lists those as ' +
    'id,kept_id,similarity, and --format, --show and --distance apply to that list. Memory: about 200 bytes a record.',
  examples: [
    'twinsift dedup postings.csv -o unique.csv --removed removed.csv',
    'twinsift dedup train.jsonl --threshold 0.8 --shingle 5 -o clean.jsonl',
  ],
  options: {
    Input: { ...INPUT, ...SAMPLING, ...AGAINST },
    Text: TEXT,
    Matching: MATCHING,
    Output: { ...REMOVAL, ...OUTPUT, ...REMOVAL, ...COLUMNS },
    Running: RESOURCES,
  },
  async run(inputs, options) {
    if (options.output === undefined)
      throw new UsageError('dedup needs a place for the kept records.\nPass -o FILE, or -o - for standard output.');
    const idle = (['format', 'show', 'distance'] as const).find((name) => options[name] !== undefined);
    if (idle && options.removed === undefined)
      options.onWarning?.(`--${idle} applies only to the list of removed records. Pass --removed FILE to get it.`);
    return (await dedup(inputs, options, false)).summary;
  },
};
