import type { Suite } from '../suite.js';
import { approximate, growth } from './approximate.js';
import { controls } from './controls.js';
import { cosine } from './cosine.js';
import { dedup } from './dedup.js';
import { duplicates } from './duplicates.js';
import { exact } from './exact.js';
import { formats } from './formats.js';
import { hard } from './hard.js';
import { languages } from './languages.js';
import { leaks } from './leaks.js';
import { memory } from './memory.js';
import { nearest } from './nearest.js';
import { passages, repeats } from './passages.js';
import { peers } from './peers.js';
import { query } from './query.js';
import { precision, ranking, transformer } from './ranking.js';
import { recall } from './recall.js';
import { openIndex, savedIndex, skipping } from './saved-index.js';
import { scale } from './scale.js';
import { scripts } from './scripts.js';
import { semantic } from './semantic.js';
import { service } from './service.js';
import { parquetPeers, shards } from './shards.js';
import { mllib, spark } from './spark.js';
import { start } from './start.js';
import { titles } from './titles.js';
import { top } from './top.js';

export const SUITES = {
  peers,
  recall,
  hard,
  formats,
  shards,
  parquet: parquetPeers,
  scripts,
  start,
  dedup,
  controls,
  leaks,
  scale,
  titles,
  memory,
  exact,
  cosine,
  nearest,
  approximate,
  growth,
  semantic,
  query,
  top,
  passages,
  repeats,
  index: savedIndex,
  'open-index': openIndex,
  skipping,
  spark,
  mllib,
  duplicates,
  ranking,
  transformer,
  precision,
  languages,
  service,
} satisfies Record<string, Suite>;

export type SuiteName = keyof typeof SUITES;

/** The others write gigabytes of corpora, wait long for a peer, or need dumps. */
export const DEFAULT_SUITES: SuiteName[] = ['peers', 'recall', 'hard', 'formats'];
