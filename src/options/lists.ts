// The options that each call takes. Its type, its checks, its flags and its help all come from this one list.

import type { Hooks } from '../runtime/monitor.js';
import * as all from './catalogue.js';
import type { Given } from './settings.js';

/** What a caller may pass to a call with this list. */
export type Options<List> = Given<List> & Hooks;

function without<List extends object, Name extends keyof List>(list: List, ...names: Name[]): Omit<List, Name> {
  return Object.fromEntries(Object.entries(list).filter(([name]) => !names.includes(name as Name))) as Omit<List, Name>;
}

const { COMMON, INPUT, SAMPLING, TEXT, BANDING, MATCHING, OUTPUT, RESOURCES } = all;
const { measure, tf, idf, model, vectors, wordWeight, requireCode, method, threshold } = MATCHING;
const { output, format, rawCells, stats } = OUTPUT;
const { show, distance } = all.COLUMNS;
const SCANNING = { ...INPUT, ...SAMPLING, ...TEXT, ...all.SCOPING, ...RESOURCES };
/** What says how two records are scored. */
export const MEASURING = { measure, tf, idf, model, vectors, wordWeight };
const SCORING = { measure, tf, idf, requireCode, method, threshold };

export const PAIRS_OPTIONS = { ...COMMON, ...all.AGAINST, ...all.TOP };
export const GROUPS_OPTIONS = { ...COMMON, ...all.GROUPING, ...all.PREFERRING };
export const DEDUP_OPTIONS = {
  ...COMMON,
  ...all.AGAINST,
  ...all.PREFERRING,
  ...OUTPUT,
  ...all.REMOVAL,
  ...all.MARKING,
};
export const SIMILAR_OPTIONS = { ...COMMON, ...all.QUERY, ...all.ALL };
export const BUCKETS_OPTIONS = { ...SCANNING, ...BANDING, show };
export const EXPLAIN_OPTIONS = {
  ...SCANNING,
  ...MATCHING,
  ...all.AGAINST,
  ...all.PREFERRING,
  output,
  ...all.EXPLANATION,
  stats,
};
export const TUNE_OPTIONS = {
  ...INPUT,
  ...all.AGAINST,
  ...TEXT,
  ...MEASURING,
  ...BANDING,
  ...all.SCOPING,
  ...all.TUNING,
  ...OUTPUT,
  ...RESOURCES,
};
export const REPORT_OPTIONS = { ...GROUPS_OPTIONS, ...all.AGAINST, ...all.REPORT, rawCells, stats };

/** A passage is made of tokens, and has no features. */
const TOKENS = without(TEXT, 'shingle', 'skipGrams', 'hashFeatures', 'unit');
const SEARCHED = { ...INPUT, ...SAMPLING, seed: BANDING.seed, ...TOKENS, ...all.AGAINST };
export const PASSAGES_OPTIONS = { ...SEARCHED, ...all.PASSAGES, ...all.SCOPING, ...RESOURCES };
export const TRIM_OPTIONS = { ...PASSAGES_OPTIONS, ...OUTPUT, ...all.REMOVAL, ...all.TRIMMING };

/** What an index stores when it is made. */
export const STORED_OPTIONS = { ...TEXT, ...all.INDEX_TEXT, ...BANDING, ...all.SCOPING };
/** An index is a file on one machine, so it has no engine to choose. */
export const READING = { ...INPUT, ...all.RUNNING };
export const ASKING = { k: all.QUERY.k, ...SCORING, wordWeight, ...all.INDEX_COLUMNS, distance };
export const USUAL_COLUMNS = { text: INPUT.text, id: INPUT.id, ...all.KEEPING };
export const WRITER_OPTIONS = { ...STORED_OPTIONS, ...all.INDEX_EMBEDDING, ...all.WAITING };
const RECEIPTS = { removed: all.REMOVAL.removed, format, rawCells, stats };

export const OPEN_OPTIONS = { ...WRITER_OPTIONS, ...USUAL_COLUMNS, ...all.OPENING };
export const ADD_OPTIONS = { ...READING, ...all.KEEPING, ...all.ADDING, ...RECEIPTS };
export const UPGRADE_OPTIONS = { threads: all.RUNNING.threads, memory: all.RUNNING.memory };
export const QUERY_TABLE_OPTIONS = { ...READING, ...all.QUERY, ...ASKING };
export const SERVE_OPTIONS = { ...all.SERVING, ...WRITER_OPTIONS, ...all.KEEPING };
