import { cachedCorpus } from '../corpus-cache.js';
import { count, medianOf } from '../figures.js';
import { measure } from '../measure.js';
import { asLong, costs } from '../race.js';
import type { Findings, Suite } from '../suite.js';
import { twinsift } from '../twinsift.js';

const MAX_COST_OF_WITHIN = 1.2;
/** Many records share a score, and hardly two an owner. */
const WITHIN = ['--within Score', '--within OwnerUserId'];
const OTHERS = [
  '--prefer longest',
  '--prefer max:CreationDate',
  '--symbols',
  '--ignore accents,links,mentions,numbers',
];

export const controls: Suite = {
  title: 'Saying what counts and what stays',
  async run({ size = 100_000, runs, seed }) {
    const findings: Findings = { setup: `${count(size)} records, ${medianOf(runs)}.`, table: [], targets: [] };
    for (const kind of ['questions', 'copies'] as const) {
      const { path } = await cachedCorpus({ kind, size, seed });
      const calls = ['groups', ...[...WITHIN, ...OTHERS].map((option) => `groups ${option}`)];
      const [plain, ...others] = await measure(
        calls.map((call) => ({ ...twinsift(call, path), name: `${call}, ${kind}` })),
        runs,
      );
      findings.table.push(...costs([plain, ...others]));
      findings.targets.push(...WITHIN.map((_, i) => asLong(MAX_COST_OF_WITHIN, others[i], plain)));
    }
    return findings;
  },
};
