import { SPELLINGS, translated, type Language } from '../derived/scripts.js';
import { count, megabytes } from '../figures.js';
import { howOften, measure } from '../measure.js';
import { asLong, cost } from '../race.js';
import type { Suite } from '../suite.js';
import { twinsift } from '../twinsift.js';

const MAX_SLOWDOWN = 2;

export const scripts: Suite = {
  title: 'The same questions in other scripts',
  async run({ size = 100_000, runs, seed }) {
    const files = [];
    for (const name of Object.keys(SPELLINGS) as Language[])
      files.push({ name, ...(await translated(name, size, seed)) });
    const results = await measure(
      files.map(({ name, path }) => ({ ...twinsift('pairs', path), name })),
      runs,
    );
    const perToken = files.map(({ name, tokens }, i) => ({
      name: `a token of ${name}`,
      seconds: results[i].seconds / tokens,
    }));
    return {
      setup:
        `\`twinsift pairs\` on ${count(size)} questions, ${howOften(results)}. Each word is spelled in Cyrillic for ` +
        'Russian, and as one or two Han characters, with Chinese punctuation and no spaces, for Chinese.',
      table: files.map(({ name, bytes, tokens }, i) => ({
        text: name,
        input: megabytes(bytes),
        tokens: count(tokens),
        'time per token': `${(perToken[i].seconds * 1e9).toFixed(1)} ns`,
        ...cost(results[i]),
      })),
      targets: perToken.slice(1).map((other) => asLong(MAX_SLOWDOWN, other, perToken[0])),
    };
  },
};
