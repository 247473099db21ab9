import { availableParallelism } from 'node:os';
import { cachedCorpus, type CorpusFile } from '../corpus-cache.js';
import { count, medianOf, megabytes, seconds } from '../figures.js';
import { kernelAlone } from '../kernel-alone.js';
import { measure, stepsOf, type Measurement } from '../measure.js';
import { asFast, asLong, cost, within } from '../race.js';
import { STACKSAMPLE_QUESTIONS, type Suite } from '../suite.js';
import { twinsift } from '../twinsift.js';

const STEPS = [100_000, 400_000, STACKSAMPLE_QUESTIONS];
const LAST = STEPS.length - 1;
const MAX_BYTES = 1e9;

// "Proportional to size", with room for noise and for tables that outgrow the processor's cache.
const MAX_SLOWDOWN = 1.25;
const MAX_OVER_KERNEL = 1.7;
const MIN_GAIN_OF_TWO_THREADS = 1.8;

export const scale: Suite = {
  title: 'Time and memory as the input grows',
  async run({ size = STACKSAMPLE_QUESTIONS, runs, seed }) {
    const sizes = STEPS.map((step) => Math.ceil((step * size) / STACKSAMPLE_QUESTIONS));
    const files: CorpusFile[] = [];
    for (const size of sizes) files.push(await cachedCorpus({ kind: 'questions', size, seed }));
    const { path } = files[LAST];

    // On two cores, the plain call is already the one with two threads.
    const threads = availableParallelism() === 2 ? [1] : [1, 2];
    const [onAll, onOne, ...results] = await measure(
      [
        await kernelAlone(path, size, availableParallelism()),
        await kernelAlone(path, size, 1),
        ...files.map((file) => twinsift('pairs', file.path)),
        ...threads.map((number) => twinsift(`pairs --threads ${number}`, path)),
      ],
      runs,
    );
    const [full, one, two = full] = results.slice(LAST);
    const kernels = [onAll, onOne].map((alone) => ({ name: alone.name, seconds: stepsOf(alone).scan }));

    const perRecord = (step: number, name: string) => ({ name, seconds: results[step].seconds / sizes[step] });
    const about = (job: Pick<Measurement, 'name' | 'seconds'>, step: number) => ({
      job: job.name,
      records: count(sizes[step]),
      input: megabytes(files[step].bytes),
      'time per record': `${((job.seconds * 1e6) / sizes[step]).toFixed(1)} µs`,
    });
    return {
      setup:
        `Questions, ${medianOf(runs)}. The kernel alone has the bytes in memory and its threads warm, and takes each ` +
        'record as far as its band keys; it is timed inside its process.',
      table: [
        ...results.map((result, i) => ({ ...about(result, Math.min(i, LAST)), ...cost(result) })),
        ...kernels.map((kernel) => ({ ...about(kernel, LAST), time: seconds(kernel.seconds) })),
      ],
      targets: [
        within(MAX_BYTES, `${count(size)} questions in at most ${megabytes(MAX_BYTES)}`, full),
        asLong(MAX_SLOWDOWN, perRecord(LAST, 'a record of the largest input'), perRecord(0, 'one of the smallest')),
        asLong(MAX_OVER_KERNEL, full, kernels[0]),
        asFast(MIN_GAIN_OF_TWO_THREADS, { ...two, name: 'two threads' }, { ...one, name: 'one' }),
      ],
    };
  },
};
