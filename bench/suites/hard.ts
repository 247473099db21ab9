import { cachedCorpus } from '../corpus-cache.js';
import type { Corpus } from '../corpus/records.js';
import { count, medianOf, megabytes, seconds, times } from '../figures.js';
import { measure } from '../measure.js';
import type { Findings, Suite } from '../suite.js';
import { twinsift } from '../twinsift.js';

// No `pairs` where all records match: the answer itself is quadratic.
const GROUPING = ['groups', 'groups --link connected', 'dedup'];

const CASES: { kind: Corpus['kind']; what: string; size: number; calls: string[] }[] = [
  { kind: 'copies', what: 'copies of one text', size: 200_000, calls: GROUPING },
  { kind: 'edits', what: 'light edits of one text', size: 50_000, calls: GROUPING },
  { kind: 'boilerplate', what: 'postings with 80% boilerplate', size: 50_000, calls: ['pairs', 'groups', 'dedup'] },
];

// "Near linear": four times the records take 4 times as long if linear, and 16 times if quadratic.
const MAX_GROWTH = 6;

export const hard: Suite = {
  title: 'Inputs that crowd one bucket',
  async run({ size: givenSize, runs, seed }) {
    const findings: Findings = {
      setup:
        `Each command on a quarter of the records and on all, ${medianOf(runs)}. Linear growth is 4×, quadratic 16×. ` +
        'Memory and result rows are those of the full size; for `dedup`, the rows are the records removed.',
      table: [],
      targets: [],
    };
    for (const { kind, what, size: statedSize, calls } of CASES) {
      const size = givenSize ?? statedSize;
      const small = await cachedCorpus({ kind, size: Math.ceil(size / 4), seed });
      const large = await cachedCorpus({ kind, size, seed });
      let worst = 0;
      for (const call of calls) {
        const [quarter, full] = await measure([twinsift(call, small.path), twinsift(call, large.path)], runs);
        const growth = full.seconds / quarter.seconds;
        worst = Math.max(worst, growth);
        findings.table.push({
          input: `${count(size)} ${what}`,
          command: `\`${call}\``,
          quarter: seconds(quarter.seconds),
          full: seconds(full.seconds),
          growth: times(growth),
          memory: megabytes(full.peakBytes),
          'result rows': count(full.rows.length),
        });
      }
      findings.targets.push({
        goal: `near linear on ${what}: growth of at most ${MAX_GROWTH}×`,
        measured: `${times(worst)} at worst`,
        met: worst <= MAX_GROWTH,
      });
    }
    return findings;
  },
};
