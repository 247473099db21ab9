import { cachedCorpus } from '../corpus-cache.js';
import { records } from '../corpus/records.js';
import { count, medianOf, megabytes } from '../figures.js';
import { measure } from '../measure.js';
import { asLong, costs } from '../race.js';
import type { Suite } from '../suite.js';
import { twinsift } from '../twinsift.js';

const MAX_SLOWDOWN = 2;

export const query: Suite = {
  title: 'The ten nearest of one record',
  async run({ size = 1_264_000, runs, seed }) {
    const { path, bytes } = await cachedCorpus({ kind: 'questions', size, seed });
    const [first] = records({ kind: 'questions', size: 1, seed });
    const [ours, base] = await measure(
      [twinsift(`similar --query-id ${first.Id}`, path), twinsift('pairs', path)],
      runs,
    );
    return {
      setup: `${count(size)} questions (${megabytes(bytes)}), ${medianOf(runs)}.`,
      table: costs([ours, base]),
      targets: [asLong(MAX_SLOWDOWN, ours, base)],
    };
  },
};
