import { report, UsageError, type ReportOptions } from '../index.js';
import { COLUMNS, GROUPING, INPUT, MATCHING, REPORT, RESOURCES, SAMPLING, TEXT } from '../options/catalogue.js';
import type { Definition } from './command.js';

export const reportCommand: Definition<ReportOptions> = {
  name: 'report',
  summary: 'make a page on which to look through the groups',
  description:
    'Writes one HTML file, under 10 MB, that opens offline: the counts, plots of the scores, and the groups with ' +
    'their texts side by side. It holds the records’ text, so share it as you would the input. Memory: as for groups.',
  examples: [
    'twinsift report postings.csv --show title -o report.html',
    'twinsift report Posts.xml --measure cosine --code separate -o report.html',
  ],
  options: {
    Input: { ...INPUT, ...SAMPLING },
    Text: TEXT,
    Matching: { ...MATCHING, ...GROUPING },
    Output: { ...REPORT, ...COLUMNS },
    Running: RESOURCES,
  },
  async run(inputs, options) {
    if (options.output === undefined)
      throw new UsageError('report needs a place for its page.\nPass -o report.html, or -o - for standard output.');
    return (await report(inputs, options)).summary;
  },
};
