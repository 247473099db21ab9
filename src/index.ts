// The public API. Every export here is a promise to keep.

export { dedup, type DedupOptions, type DedupResult, type Removal } from './commands/dedup.js';
export { groups, type GroupMember, type GroupsOptions } from './commands/groups.js';
export { pairs, type Pair, type PairsOptions } from './commands/pairs.js';
export type { Results, WriteOptions } from './commands/results.js';
export type { Summary } from './commands/summary.js';
export { InputError, TwinsiftError, UsageError } from './errors.js';
export type { Input, TextRecord } from './input/given.js';
export type { Progress } from './monitor.js';
