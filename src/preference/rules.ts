// `--prefer`: the rules that say which record of a group stays.

import { quoted } from '../wording.js';
import type { DateOrder } from './dates.js';

/** How a column's values are compared. */
export type Comparison = 'numbers' | DateOrder | 'text';

export type Rule = { greatestFirst: boolean } & (
  | { by: 'position' | 'tokens' }
  /** `index` counts the rules that name a column. The comparison is known once the column has been surveyed. */
  | { by: 'column'; column: string; index: number; comparison?: Comparison }
);

export type ColumnRule = Extract<Rule, { by: 'column' }>;

const NAMED: Record<string, Rule> = {
  first: { by: 'position', greatestFirst: false },
  last: { by: 'position', greatestFirst: true },
  longest: { by: 'tokens', greatestFirst: true },
  shortest: { by: 'tokens', greatestFirst: false },
};

export const RULE = /^(first|last|longest|shortest|(max|min):.+)$/s;
/** A column's name may hold a comma, so only one before a rule parts two rules. */
export const BETWEEN_RULES = /,(?=(?:first|last|longest|shortest)(?:,|$)|(?:max|min):)/;

/** Takes words that fit `RULE`. Undefined if they come down to the order of position. */
export function parseRules(words: readonly string[] = []): Rule[] | undefined {
  let columns = 0;
  const rules = words.map(
    (word): Rule =>
      NAMED[word] ?? { by: 'column', column: word.slice(4), index: columns++, greatestFirst: word.startsWith('max') },
  );
  return words.every((word) => word === 'first') ? undefined : rules;
}

export function columnRules(rules: readonly Rule[] = []): ColumnRule[] {
  return rules.filter((rule) => rule.by === 'column');
}

const EXTREMES = {
  numbers: ['lowest number', 'highest number'],
  dates: ['earliest date', 'latest date'],
  text: ['first text in alphabetical order', 'last text in alphabetical order'],
};

/** As in "the latest date in posted". */
export function describeRule(rule: Rule): string {
  if (rule.by !== 'column') return `the ${Object.keys(NAMED).find((name) => isSame(NAMED[name], rule))}`;
  const kind = rule.comparison === 'numbers' || rule.comparison === 'text' ? rule.comparison : 'dates';
  return `the ${EXTREMES[kind][Number(rule.greatestFirst)]} in ${quoted(rule.column)}`;
}

const isSame = (one: Rule, other: Rule): boolean => one.by === other.by && one.greatestFirst === other.greatestFirst;
