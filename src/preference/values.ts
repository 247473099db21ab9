// The values that a rule of `--prefer` goes by.

import type { WorkerContext } from '../records/context.js';
import { visitSelections, type Locations } from '../records/locations.js';
import type { ColumnRule } from './rules.js';

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

/** As JSON from Python, and CSV from pandas or R, spell it. A perplexity often is. */
const INFINITY = /^[-+]?inf(inity)?$/i;

export const isNumber = (value: string): boolean => NUMBER.test(value) || INFINITY.test(value);

export function parseNumber(value: string): number {
  if (!INFINITY.test(value)) return Number(value);
  return value.startsWith('-') ? -Infinity : Infinity;
}

/** Each record's value in the rule's column. One that is blank counts as none. */
export function* valuesOf(
  { reader }: WorkerContext,
  records: Locations,
  { index }: ColumnRule,
): Generator<string | undefined> {
  for (const { prefer } of visitSelections(reader, records))
    yield reader.scanner.value(prefer![index])?.trim() || undefined;
}
