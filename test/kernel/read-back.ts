// Gets a scanner's values out through the public API. Every record has the column `key`, which holds the same word.
// So all form one group, and `show` lists their other columns.

import { groups, InputError, type GroupsOptions } from '../../src/index.js';
import { tokenise } from '../reference/tokens.js';

export const KEY = 'same';

export type Value = string | null;

/** How many records there are, and the columns `a` and `b` of those whose key is intact. */
export type Reading = { records: number; values: Value[][] } | 'broken';

/** The document must start with two sound records, so that there is a group. */
export async function readBack(path: string, options: GroupsOptions = {}): Promise<Reading> {
  const results = groups(path, { text: 'key', show: ['a', 'b'], html: 'off', threshold: 1, ...options });
  try {
    const members = await results.toArray();
    const values = members.filter(({ group }) => group === '1').map(({ a, b }) => [a, b] as Value[]);
    return { records: results.summary.records, values };
  } catch (error) {
    if (error instanceof InputError) return 'broken';
    throw error;
  }
}

/** What `readBack` should give for the records that another parser found. */
export function readingOf(records: Partial<Record<'key' | 'a' | 'b', Value>>[]): Reading {
  const intact = records.filter(({ key }) => tokenise(key ?? '').join(' ') === KEY);
  return { records: records.length, values: intact.map(({ a, b }) => [a ?? null, b ?? null]) };
}
