import { converted, type Ending } from '../derived/formats.js';
import { count, medianOf, megabytes, times } from '../figures.js';
import { measure } from '../measure.js';
import { asLong, cost, sameResults } from '../race.js';
import type { Suite } from '../suite.js';
import { textsOf } from '../texts.js';
import { twinsift } from '../twinsift.js';

const QUESTIONS = 200_000;
const MAX_SLOWDOWN = 1.3;

const FORMATS: { name: string; ending?: Ending; hasTarget?: boolean }[] = [
  { name: 'CSV' },
  { name: 'JSON Lines', ending: 'jsonl', hasTarget: true },
  { name: 'dump XML', ending: 'xml', hasTarget: true },
  { name: 'CSV in gzip', ending: 'csv.gz' },
];

export const formats: Suite = {
  title: 'The same questions in each format',
  async run(settings) {
    const { runs } = settings;
    const { size, noun, first } = await textsOf({ size: QUESTIONS, ...settings });
    const csv = await first(size);
    const files: (typeof csv)[] = [];
    for (const { ending } of FORMATS) files.push(ending ? await converted(csv, ending) : csv);
    const jobs = FORMATS.map(({ name }, i) => ({ ...twinsift('pairs', files[i].path), name }));
    const results = await measure(jobs, runs);

    return {
      setup: `\`twinsift pairs\` on ${count(size)} ${noun}, ${medianOf(runs)}.`,
      table: results.map((result, i) => ({
        format: result.name,
        input: megabytes(files[i].bytes),
        'against CSV': times(result.seconds / results[0].seconds),
        ...cost(result),
      })),
      targets: [
        sameResults('the same pairs in every format', results),
        ...results.filter((_, i) => FORMATS[i].hasTarget).map((result) => asLong(MAX_SLOWDOWN, result, results[0])),
      ],
    };
  },
};
