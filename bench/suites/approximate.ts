import { count, percentage, medianOf } from '../figures.js';
import { SUMMARY_FILE } from '../job.js';
import { measure, shareOf, type Measurement } from '../measure.js';
import { asLong, cost, within } from '../race.js';
import { STACKSAMPLE_QUESTIONS, type Suite, type Target } from '../suite.js';
import { textsOf } from '../texts.js';
import { twinsift } from '../twinsift.js';

const MEASURES = ['--measure cosine', '--measure meaning'];
const MIN_RECALL = 0.95;
const MAX_GROWTH = 15;
const MAX_BYTES = 4 * 2 ** 30;

export const approximate: Suite = {
  title: 'The ten nearest of every record, approximately',
  async run({ size = 100_000, ...settings }) {
    const texts = await textsOf({ ...settings, size });
    const { path } = await texts.first(texts.size);
    const table: Record<string, string>[] = [];
    const targets: Target[] = [];
    for (const option of [...MEASURES, '--measure meaning --word-weight 0']) {
      const jobs = ['approximate', 'exact'].map((method) =>
        twinsift(`similar --all ${option} --method ${method}`, path),
      );
      const [ours, exact] = await measure(jobs, settings.runs);
      const recall = shareOf(exact, ours);
      table.push({ job: ours.name, ...cost(ours), recall: percentage(recall) }, { job: exact.name, ...cost(exact) });
      // The words of the seeded questions are drawn at random, so their neighbours are near by chance.
      const goal = `${ours.name} finds ${percentage(MIN_RECALL)} of the exact neighbours of real posts`;
      if (settings.verbatim) targets.push({ goal, measured: percentage(recall), met: recall >= MIN_RECALL });
    }
    return { setup: `${count(texts.size)} ${texts.noun}, ${medianOf(settings.runs)}.`, table, targets };
  },
};

export const growth: Suite = {
  title: 'The approximate method on ten times the records',
  async run({ size = STACKSAMPLE_QUESTIONS, ...settings }) {
    const texts = await textsOf({ ...settings, size });
    const sizes = [Math.ceil(texts.size / 10), texts.size];
    const paths = [(await texts.first(sizes[0])).path, (await texts.first(sizes[1])).path];
    const results: Measurement[][] = [];
    for (const option of MEASURES) {
      const jobs = paths.map((path, i) => {
        const job = twinsift(`similar --all ${option} --method approximate --memory 4G`, path);
        const command = [...job.command, '--stats', SUMMARY_FILE];
        return { name: `${job.name} on ${count(sizes[i])}`, command, dropsRows: true };
      });
      results.push(await measure(jobs, settings.runs));
    }
    return {
      setup: `The ten nearest of all ${texts.noun}, ${medianOf(settings.runs)}.`,
      table: results.flat().map((result) => ({
        job: result.name,
        ...cost(result),
        'recall on a sample': percentage(result.summary!.recall!),
      })),
      targets: results.flatMap(([small, large]) => [
        asLong(MAX_GROWTH, large, small),
        within(MAX_BYTES, `${large.name} within its --memory`, large),
      ]),
    };
  },
};
