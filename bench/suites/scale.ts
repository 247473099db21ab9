import { cachedCorpus, type CorpusFile } from '../corpus-cache.js';
import { count, medianOf, megabytes, seconds, times } from '../figures.js';
import { measure } from '../measure.js';
import type { Suite } from '../suite.js';
import { twinsift } from '../twinsift.js';

const STACKSAMPLE_QUESTIONS = 1_264_000;
const STEPS = [100_000, 400_000, STACKSAMPLE_QUESTIONS];
const MAX_BYTES = 1e9;

// "Proportional to size", with room for noise and for tables that outgrow the processor's cache.
const MAX_SLOWDOWN = 1.25;

export const scale: Suite = {
  title: 'Time and memory as the input grows',
  async run({ size = STACKSAMPLE_QUESTIONS, runs, seed }) {
    const sizes = STEPS.map((step) => Math.ceil((step * size) / STACKSAMPLE_QUESTIONS));
    const files: CorpusFile[] = [];
    for (const size of sizes) files.push(await cachedCorpus({ kind: 'questions', size, seed }));
    const jobs = files.map(({ path }) => twinsift('pairs', path));
    const results = await measure(jobs, runs);

    const microseconds = results.map((result, i) => (result.seconds * 1e6) / sizes[i]);
    const last = STEPS.length - 1;
    const slowdown = microseconds[last] / microseconds[0];
    const { peakBytes } = results[last];
    return {
      setup: `\`twinsift pairs\` on questions, ${medianOf(runs)}.`,
      table: results.map((result, i) => ({
        records: count(sizes[i]),
        input: megabytes(files[i].bytes),
        time: seconds(result.seconds),
        'time per record': `${microseconds[i].toFixed(1)} µs`,
        memory: megabytes(result.peakBytes),
        pairs: count(result.rows.length),
      })),
      targets: [
        {
          goal: `${count(size)} questions in at most ${megabytes(MAX_BYTES)}`,
          measured: megabytes(peakBytes),
          met: peakBytes === undefined ? undefined : peakBytes <= MAX_BYTES,
        },
        {
          goal: `time per record at most ${MAX_SLOWDOWN} times that of the smallest input`,
          measured: times(slowdown),
          met: slowdown <= MAX_SLOWDOWN,
        },
      ],
    };
  },
};
