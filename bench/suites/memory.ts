import { cachedCorpus } from '../corpus-cache.js';
import { cachedTitles } from '../derived/titles.js';
import { count, medianOf, megabytes } from '../figures.js';
import { measure } from '../measure.js';
import { asLong, costs, sameResults, within } from '../race.js';
import { STACKSAMPLE_QUESTIONS, type Findings, type Suite } from '../suite.js';
import { twinsift } from '../twinsift.js';

const BUDGET = '512M';
const BUDGET_BYTES = 512 * 2 ** 20;
const MAX_SLOWDOWN = 2;

const TITLES = 10_000_000;
/** All of them match, which makes twenty million pairs. */
const EDITS = 6400;

export const memory: Suite = {
  title: 'Within a memory budget',
  async run({ size = TITLES, runs, seed }) {
    const questions = Math.ceil((STACKSAMPLE_QUESTIONS * size) / TITLES);
    const edits = Math.ceil(EDITS * Math.sqrt(size / TITLES));
    const cases = [
      { input: `${count(size)} titles`, file: () => cachedTitles(size, seed), isTimed: true },
      {
        input: `${count(questions)} questions`,
        file: () => cachedCorpus({ kind: 'questions', size: questions, seed }),
        isTimed: true,
      },
      { input: `${count(edits)} edits of one text`, file: () => cachedCorpus({ kind: 'edits', size: edits, seed }) },
    ];
    const findings: Findings = {
      setup: `\`twinsift pairs\` with \`--memory ${BUDGET}\` (${megabytes(BUDGET_BYTES)}) and without, ${medianOf(runs)}.`,
      table: [],
      targets: [],
    };
    for (const { input, file, isTimed } of cases) {
      const { path } = await file();
      const [bounded, free] = await measure(
        [
          { ...twinsift(`pairs --memory ${BUDGET}`, path), name: `${input} in ${BUDGET}`, dropsRows: true },
          { ...twinsift('pairs', path), name: `${input} unbounded`, dropsRows: true },
        ],
        runs,
      );
      // A bound must hold every time, so it is the worst run that counts.
      const worst = bounded.runs.reduce((a, b) => ((b.peakBytes ?? 0) > (a.peakBytes ?? 0) ? b : a));
      findings.table.push(...costs([bounded, free]));
      findings.targets.push(
        within(BUDGET_BYTES, `${input} within ${BUDGET} in every run`, worst),
        ...(isTimed ? [asLong(MAX_SLOWDOWN, bounded, { ...free, name: 'unbounded' })] : []),
        sameResults(`${input} give the same bytes either way`, [free, bounded]),
      );
    }
    return findings;
  },
};
