// What an engine has to offer. Each runs the pipeline's stages in its own way, and gives the same rows.

import type { Table } from '../formats/table.js';
import type { QUERY } from '../options/catalogue.js';
import type { Settings } from '../options/settings.js';
import type { KeptPlace } from '../output/kept.js';
import type { Mark, Marking } from '../output/marks.js';
import type { TableStyle } from '../output/results.js';
import type { Plan } from '../run/plan.js';
import type { Parts } from '../run/results.js';
import type { Run } from '../run/run.js';
import type { Link } from '../structures/matches.js';

/** Rows are returned, unless they went to the `Parts` that the engine claimed. */
type Rows = Promise<Table | undefined>;

export interface DedupRequest {
  kept: Parts | KeptPlace | undefined;
  /** Undefined if nobody wants them. */
  receipts: Parts | 'returned' | undefined;
  /** With it, near-duplicates stay in `kept`. The summary and the receipts are as if they went. */
  marking: Marking | undefined;
}

export interface Deduplicated {
  receipts?: Table;
  /** Only from an engine that takes records from the caller's memory. */
  isKept?: (position: number) => boolean;
  markAt?: (position: number) => Mark | undefined;
}

export interface Engine {
  /** Returns `Parts` if it will write to this path by itself. Refuses a bad path before any work is done. */
  claim?(run: Run, path: string, content: string, style?: TableStyle): Parts | undefined;
  pairs(run: Run, plan: Plan, top: number | undefined, parts?: Parts): Rows;
  groups(run: Run, plan: Plan, link: Link, parts?: Parts): Rows;
  /** Of every record, unless `query` names one. */
  nearest(run: Run, plan: Plan, query: Settings<typeof QUERY>, parts?: Parts): Rows;
  buckets(run: Run, plan: Plan, parts?: Parts): Rows;
  dedup(run: Run, plan: Plan, request: DedupRequest): Promise<Deduplicated>;
}
