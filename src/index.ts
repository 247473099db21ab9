// The public API. Every export here is a promise to keep.

export type { Bin, Histogram } from './analysis/histogram.js';
export { buckets, type BucketMember, type BucketsOptions } from './commands/buckets.js';
export { dedup, type DedupOptions, type DedupResult, type MarkOptions, type Marks } from './commands/dedup.js';
export { explain, type ExplainOptions, type Explanation } from './commands/explain.js';
export { groups, type GroupMember, type GroupsOptions } from './commands/groups.js';
export type { AddOptions, AddResult } from './index/add.js';
export { Index } from './index/saved-index.js';
export type {
  AddToOptions,
  IndexOptions,
  Match,
  QueryOptions,
  StoredRecord,
  UpgradeOptions,
} from './index/saved-index.js';
export type { IndexInfo } from './index/info.js';
export type { ColumnValues, IndexQuery } from './index/query.js';
export type { QueryAllOptions } from './index/query-all.js';
export type { ComparedPair, ExplainedPart, ExplainedRecord } from './output/explanation.js';
export type { BandingRow } from './output/tuning.js';
export type { Passage } from './text/passage.js';
export { pairs, type Pair, type PairsOptions } from './commands/pairs.js';
export { passages, type PassagesOptions, type RepeatedPassage } from './commands/passages.js';
export { trim, type Cut, type TrimOptions, type TrimResult } from './commands/trim.js';
export { report, type Report, type ReportOptions } from './commands/report.js';
export type { Neighbour, Removal, Results, Scores, ShownColumns, WriteOptions } from './run/results.js';
export { similar, type SimilarOptions } from './commands/similar.js';
export type { CommonPassage, ExamplePair, InputSummary, PassageSummary, Suggestion, Summary } from './run/summary.js';
export { tune, type TuneOptions, type Tuning } from './commands/tune.js';
export { InputError, TwinsiftError, UsageError } from './errors.js';
export type { Input, Paths, Records, TextRecord } from './files/given.js';
export type { Hooks, Progress } from './runtime/monitor.js';
export { serve, type ServeOptions, type Service } from './server/serve.js';
