import { records } from '../corpus/records.js';
import { asLong, duel } from '../race.js';
import { STACKSAMPLE_QUESTIONS, type Suite } from '../suite.js';
import { twinsift } from '../twinsift.js';

const MAX_SLOWDOWN = 2;

export const query: Suite = {
  title: 'The ten nearest of one record',
  run(settings) {
    const [first] = records({ kind: 'questions', size: 1, seed: settings.seed });
    return duel(
      { size: STACKSAMPLE_QUESTIONS, ...settings },
      {
        jobs: (path) => [twinsift(`similar --query-id ${first.Id}`, path), twinsift('pairs', path)],
        target: (ours, base) => asLong(MAX_SLOWDOWN, ours, base),
      },
    );
  },
};
