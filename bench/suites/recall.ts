import { cachedCorpus } from '../corpus-cache.js';
import { count, megabytes, seconds } from '../figures.js';
import { measure } from '../measure.js';
import type { Suite } from '../suite.js';
import { twinsift } from '../twinsift.js';

const MIN_RECALL = 0.99;

export const recall: Suite = {
  title: 'Recall against brute force',
  async run({ size = 10_000, seed }) {
    const { path, bytes } = await cachedCorpus({ kind: 'questions', size, seed });
    // One run: the pairs are the same every time, and brute force is slow.
    const [ours, brute] = await measure([twinsift('pairs', path), twinsift('pairs --method brute', path)], 1);

    // Whole rows are compared, so a pair counts only with its true score.
    const truth = new Set(brute.rows);
    const untrue = ours.rows.find((row) => !truth.has(row));
    if (untrue) throw new Error(`twinsift pairs gave the row ${untrue} for ${path}, and brute force did not.`);
    const found = new Set(ours.rows).size;

    return {
      setup: `${count(size)} questions (${megabytes(bytes)}), one run.`,
      table: [ours, brute].map((method) => ({
        command: `\`${method.name}\``,
        time: seconds(method.seconds),
        pairs: count(method.rows.length),
      })),
      targets: [
        {
          goal: `recall of ${MIN_RECALL} or more`,
          ...(truth.size === 0
            ? { measured: 'no pairs to find', met: undefined }
            : {
                measured: `${(found / truth.size).toFixed(4)} (${count(found)} of ${count(truth.size)})`,
                met: found / truth.size >= MIN_RECALL,
              }),
        },
      ],
    };
  },
};
