import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { cachedCorpus } from '../corpus-cache.js';
import { count, medianOf } from '../figures.js';
import { runJob } from '../job.js';
import { measure } from '../measure.js';
import { CACHE, CLI } from '../paths.js';
import { asLong, costs } from '../race.js';
import type { Suite } from '../suite.js';
import { twinsift } from '../twinsift.js';

const MAX_SLOWDOWN = 10;

export const top: Suite = {
  title: 'The best pairs by cosine',
  async run({ size = 100_000, runs, seed }) {
    const { path } = await cachedCorpus({ kind: 'questions', size, seed });
    const distinct = join(CACHE, `distinct-${process.pid}.csv`);
    try {
      // Copies score 1, and would fill the list before any search began.
      const { rows: copies } = await runJob({
        name: 'twinsift dedup',
        command: [process.execPath, CLI, 'dedup', path, '-t', '1', '-o', distinct, '--removed', 'removed.csv'],
        resultFile: 'removed.csv',
      });
      const jobs = ['pairs --measure cosine --top 100', 'pairs'].map((call) => twinsift(call, distinct));
      const [ours, base] = await measure(jobs, runs);
      return {
        setup: `${count(size)} questions, less the ${count(copies.length)} copies that \`dedup -t 1\` removes, ${medianOf(runs)}.`,
        table: costs([ours, base]),
        targets: [asLong(MAX_SLOWDOWN, ours, base)],
      };
    } finally {
      await rm(distinct, { force: true });
    }
  },
};
