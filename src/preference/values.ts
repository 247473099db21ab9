// The values that a rule of `--prefer` goes by.

import type { WorkerContext } from '../records/context.js';
import { visitSelections, type Locations } from '../records/locations.js';
import type { ColumnRule } from './rules.js';

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

export const isNumber = (value: string): boolean => NUMBER.test(value);

/** Each record's value in the rule's column. One that is blank counts as none. */
export function* valuesOf(
  { reader }: WorkerContext,
  records: Locations,
  { index }: ColumnRule,
): Generator<string | undefined> {
  for (const { prefer } of visitSelections(reader, records))
    yield reader.scanner.value(prefer![index])?.trim() || undefined;
}
