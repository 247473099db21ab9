import { describe, expect, test } from 'vitest';
import { passages, trim, type PassagesOptions } from '../../src/index.js';
import { IGNORABLE } from '../../src/text/token-rules.js';
import { referencePassages, type Rules } from '../reference/passages.js';
import { temporaryFolder } from '../support/folder.js';
import { Random, times } from '../support/random.js';
import { quotingTexts } from './texts.js';

const folder = temporaryFolder();
const STOPWORDS = ['the', 'of', '中'];
const stopwords = folder.write('stop.txt', STOPWORDS.join('\n'));
const ROUNDS = 24 * Number(process.env.TWINSIFT_EFFORT ?? 1);

describe.each(['earlier', 'boilerplate', 'against'])('%s', (mode) => {
  test.each(times(ROUNDS, (i) => i + 1))('passages and trim agree with the definition, seed %i', async (seed) => {
    const random = new Random(seed * 7 + mode.length);
    const html = seed % 2 === 0;
    const names = ['a', 'b', 'c'].slice(0, 1 + random.below(3));
    const texts = quotingTexts(seed, 24 * names.length, html);
    const all = times(24, (i) => texts.slice(i * names.length, (i + 1) * names.length));
    const [values, others] = mode === 'against' ? [all.slice(0, 20), all.slice(20)] : [all, undefined];
    const recordOf = (row: string[], id: number) => ({
      id: `r${id}`,
      ...Object.fromEntries(names.map((name, i) => [name, row[i]])),
    });
    const rules: Rules = {
      minLength: random.pick([1, 2, 3, 5, 8, 13, 20, 33]),
      html,
      symbols: seed % 3 === 0,
      ...(seed % 5 < 2 && { ignore: random.shuffled(IGNORABLE).slice(random.below(4)) }),
      ...(html && { code: random.pick(['keep', 'keep', 'drop', 'only'] as const) }),
      ...(mode === 'boilerplate' && { boilerplate: 2 + random.below(5) }),
      ...(random.below(3) === 0 && { stopwords: STOPWORDS }),
    };
    const options: PassagesOptions = {
      ...rules,
      html: html ? 'on' : 'off',
      stopwords: rules.stopwords && stopwords,
      text: names,
      against: others?.map((row, i) => recordOf(row, values.length + i)),
      show: 'passage',
      splitSize: random.pick(['300', '3K', '4M']),
      threads: 1,
    };
    const expected = referencePassages(values, rules, others);
    const rows = expected.passages.map(({ record, column, source, text, ...place }) => ({
      id: `r${record}`,
      ...place,
      sourceId: `r${source}`,
      ...(names.length > 1 && { column: names[column] }),
      passage: text,
    }));

    const found = passages(values.map(recordOf), options);
    expect(await found.toArray()).toEqual(rows);
    expect(found.summary.passages).toMatchObject({
      count: rows.length,
      records: new Set(rows.map(({ id }) => id)).size,
      tokens: expected.tokens,
      repeatedTokens: rows.reduce((sum, { tokens }) => sum + tokens, 0),
    });

    const { kept, removed } = await trim(values.map(recordOf), options);
    expect(kept).toEqual(expected.trimmed.flatMap((row, id) => (row ? [recordOf(row, id)] : [])));
    const outcomes = expected.passages.map(({ record }) => (expected.trimmed[record] ? 'trimmed' : 'dropped'));
    expect(removed).toEqual(rows.map((row, i) => ({ ...row, outcome: outcomes[i] })));
  });
});
