// The columns of `--within` in an index: their names, and their values for a text that comes without a record.

import { UsageError } from '../errors.js';
import { plainName } from '../formats/column-names.js';
import type { Condition } from '../options/values.js';
import { listed, quoted } from '../wording.js';
import type { Store } from './store/store.js';

/** An index may be made before it sees any input, so a comma always separates names. */
export function withinNames(items: readonly string[] = []): string[] {
  const names = items.flatMap((item) => item.split(','));
  if (names.some((name) => !plainName(name))) throw new UsageError('--within has an empty name.\nCheck its commas.');
  return names.filter((name, i) => names.findIndex((other) => plainName(other) === plainName(name)) === i);
}

export function areSameColumns(some: readonly string[], others: readonly string[]): boolean {
  const keyOf = (names: readonly string[]): string => names.map(plainName).sort().join();
  return keyOf(some) === keyOf(others);
}

/** One for each of the index's columns, in their order. */
export function withinValues({ settings: { within = [] }, connection }: Store, where: readonly Condition[]): string[] {
  const made = `${connection.name} was made ${within.length > 0 ? `with --within ${within.join()}` : 'without --within'}`;
  const other = where.find(([name]) => !within.some((column) => plainName(column) === plainName(name)));
  if (other) throw new UsageError(`${made}, so a query can give no value for ${quoted(other[0])}.\nLeave it out.`);
  const values = within.map((column) => [
    ...new Set(where.filter(([name]) => plainName(name) === plainName(column)).map(([, value]) => value)),
  ]);
  const unclear = within.filter((_, i) => values[i].length !== 1);
  if (unclear.length === 0) return values.flat();
  const flags = unclear.map((column) => `--where ${column}=VALUE`).join(' ');
  const field = JSON.stringify(Object.fromEntries(unclear.map((column) => [column, 'VALUE'])));
  throw new UsageError(
    `${made}, so a text to look for needs one value for ${listed(unclear.map(quoted))}.\n` +
      `Pass ${flags}, or from a program "where": ${field}. An empty value finds the records that have none.`,
  );
}
