import { converted, type Ending } from '../conversions.js';
import { cachedCorpus } from '../corpus-cache.js';
import { count, medianOf, megabytes, seconds, times } from '../figures.js';
import { measure } from '../measure.js';
import type { Suite } from '../suite.js';
import { twinsift } from '../twinsift.js';

const QUESTIONS = 200_000;
const MAX_SLOWDOWN = 1.3;

const FORMATS: { name: string; ending?: Ending; hasTarget?: boolean }[] = [
  { name: 'CSV' },
  { name: 'JSON Lines', ending: 'jsonl', hasTarget: true },
  { name: 'dump XML', ending: 'xml', hasTarget: true },
  { name: 'CSV in gzip', ending: 'csv.gz' },
  { name: 'Parquet with Snappy', ending: 'parquet' },
];

export const formats: Suite = {
  title: 'The same questions in each format',
  async run({ size = QUESTIONS, runs, seed }) {
    const csv = await cachedCorpus({ kind: 'questions', size, seed });
    const files: (typeof csv)[] = [];
    for (const { ending } of FORMATS) files.push(ending ? await converted(csv, ending) : csv);
    const jobs = FORMATS.map(({ name }, i) => ({ ...twinsift('pairs', files[i].path), name }));
    const results = await measure(jobs, runs);

    const slowdowns = results.map((result) => result.seconds / results[0].seconds);
    const differing = results.filter(({ rows }) => rows.join('\n') !== results[0].rows.join('\n'));
    return {
      setup: `\`twinsift pairs\` on ${count(size)} questions, ${medianOf(runs)}.`,
      table: results.map((result, i) => ({
        format: result.name,
        input: megabytes(files[i].bytes),
        time: seconds(result.seconds),
        'against CSV': times(slowdowns[i]),
        memory: megabytes(result.peakBytes),
        pairs: count(result.rows.length),
      })),
      targets: [
        {
          goal: 'the same pairs in every format',
          measured: differing.length > 0 ? `others in ${differing.map(({ name }) => name).join(', ')}` : 'the same',
          met: differing.length === 0,
        },
        ...FORMATS.flatMap(({ name, hasTarget }, i) =>
          hasTarget
            ? {
                goal: `${name} in at most ${MAX_SLOWDOWN} times the time of CSV`,
                measured: times(slowdowns[i]),
                met: slowdowns[i] <= MAX_SLOWDOWN,
              }
            : [],
        ),
      ],
    };
  },
};
