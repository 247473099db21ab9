// What an engine has to offer. Each runs the pipeline's stages in its own way, and gives the same rows.

import type { Table } from '../formats/table.js';
import type { QUERY } from '../options/catalogue.js';
import type { Settings } from '../options/settings.js';
import type { KeptPlace } from '../output/kept.js';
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
}

export interface Engine {
  /** Returns `Parts` if it will write to this path by itself. Refuses a bad path before any work is done. */
  claim?(run: Run, path: string, content: string, style?: TableStyle): Parts | undefined;
  pairs(run: Run, plan: Plan, top: number | undefined, parts?: Parts): Rows;
  groups(run: Run, plan: Plan, link: Link, parts?: Parts): Rows;
  /** Of every record, unless `query` names one. */
  nearest(run: Run, plan: Plan, query: Settings<typeof QUERY>, parts?: Parts): Rows;
  buckets(run: Run, plan: Plan, parts?: Parts): Rows;
  /** An engine that takes records from the caller's memory also says which of them are kept. */
  dedup(
    run: Run,
    plan: Plan,
    request: DedupRequest,
  ): Promise<{ receipts?: Table; isKept?: (position: number) => boolean }>;
}
