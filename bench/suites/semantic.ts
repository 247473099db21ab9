import { count, percentage } from '../figures.js';
import { howOften, measure, shareOf } from '../measure.js';
import { preparePeers } from '../peers.js';
import { asFast, asLong, costs, within } from '../race.js';
import type { Suite } from '../suite.js';
import { textsOf } from '../texts.js';
import { twinsift } from '../twinsift.js';

/** The peer reads the bodies alone. */
const MIXED = 'dedup --measure meaning --text Body -t 0.9';
const EMBEDDED = `${MIXED} --word-weight 0`;
const MIN_SPEED_UP = 10;
const MIN_RECALL = 0.99;
const MAX_COST_OF_WORDS = 2;

export const semantic: Suite = {
  title: 'Removing duplicates by meaning',
  async run({ size = 100_000, ...settings }) {
    const { jobs, platform } = preparePeers(['semantic']);
    const texts = await textsOf({ ...settings, size });
    const { path } = await texts.first(texts.size);
    const calls = [EMBEDDED, `${EMBEDDED} --method exact`, MIXED];
    const results = await measure([...calls.map((call) => twinsift(call, path)), ...jobs(path)], settings.runs);
    const [ours, exact, mixed, peer] = results;
    const recall = shareOf(exact, ours);
    return {
      setup: `${count(texts.size)} ${texts.noun}, ${howOften(results)}. The peer runs on ${platform}.`,
      table: costs(results),
      targets: [
        asFast(MIN_SPEED_UP, ours, peer),
        within((peer.peakBytes ?? 0) / 2, `at most half the memory of ${peer.name}`, ours),
        {
          goal: `${percentage(MIN_RECALL)} of the exact method's pairs`,
          measured: percentage(recall),
          met: recall >= MIN_RECALL,
        },
        asLong(MAX_COST_OF_WORDS, mixed, ours),
      ],
    };
  },
};
