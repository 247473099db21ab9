// Looks for the records of an index that are nearest to a text, to one of them, or to each record of an input.

import { EmptyQueryError, InputError, UsageError } from '../errors.js';
import { column, type TableColumn, type TableRow } from '../formats/table.js';
import { Markup, Status } from '../kernel/codes.js';
import { measureOf } from '../measures/index.js';
import type { ASKING } from '../options/lists.js';
import type { Settings } from '../options/settings.js';
import type { Condition } from '../options/values.js';
import { withShown } from '../output/match-rows.js';
import type { Search } from '../pipeline/collapse.js';
import { WHY_NOT } from '../run/query.js';
import { NEIGHBOURS, planSearch, type SearchPlan } from '../run/search-plan.js';
import type { Monitor } from '../runtime/monitor.js';
import { listed, quoted } from '../wording.js';
import { keptName, partColumns } from './add.js';
import { markupOf, withBanding } from './input.js';
import { MAX_BATCH_FEATURES, textsOf } from './store/analyser.js';
import type { IndexSettings } from './store/file.js';
import type { StoredQuery } from './store/scan.js';
import type { Searcher } from './store/searcher.js';
import type { Store } from './store/store.js';
import { withinValues } from './within.js';

export type AskingSettings = Settings<typeof ASKING>;

/** In an index with `within`, a text needs a value for each of those columns. Null or '' is no value. */
export type IndexQuery =
  { text: string; where?: Readonly<Record<string, string | number | boolean | null>> | undefined } | { id: string };
/** With its `query_id`. */
export type NamedQuery = StoredQuery & { id: string };

/** The bands serve only at or above the threshold that they were chosen for. Any other search is exact. */
export function planQuery({ banding, threshold: banded }: IndexSettings, settings: AskingSettings): SearchPlan {
  // The index, and not the call, says whether code is scored apart.
  const plan = planSearch({ ...settings, code: 'separate' }, NEIGHBOURS);
  if (measureOf(plan.criteria).embedding)
    throw new UsageError('this index holds no embeddings.\nUse twinsift similar on the records themselves.');
  const { threshold } = plan;
  const wantsBands = plan.method === 'lsh' || plan.note !== undefined;
  const isBanded = wantsBands && banding && (threshold ?? 1) >= banded;
  const note =
    wantsBands && !isBanded
      ? `the index has no bands for a threshold ${banding ? `below ${banded}` : 'so low'}, so every record was scored.`
      : undefined;
  return withBanding({ ...plan, note }, isBanded ? banding : undefined);
}

/** A query as a program gave it, with its `where` as the command line has it. */
export interface WantedQuery {
  text?: unknown;
  id?: unknown;
  where?: readonly Condition[] | undefined;
}

export function wantedQuery(query: IndexQuery): WantedQuery {
  const { text, id, where = {} } = (query ?? {}) as { text?: unknown; id?: unknown; where?: object };
  const isValue = (value: unknown): boolean =>
    value === null || !['object', 'function', 'undefined'].includes(typeof value);
  if (typeof where !== 'object' || !where || Array.isArray(where) || !Object.values(where).every(isValue))
    throw new UsageError("a query's where is an object of columns and their values, as in { company: 'Acme' }.");
  return { text, id, where: Object.entries(where).map(([name, value]) => [name, String(value ?? '')]) };
}

/** `isPage` says that the text is HTML, whatever the records are. */
export function resolveQuery(store: Store, { text, id, where = [] }: WantedQuery, isPage = false): StoredQuery {
  let query: StoredQuery;
  if (typeof text === 'string' && id === undefined) {
    const markup = isPage ? Markup.Html : markupOf(store.settings, store.state);
    query = { texts: textsOf(text, markup, withinValues(store, where)) };
  } else if (typeof id === 'string' && text === undefined) {
    if (where.length > 0) throw new UsageError('a query by id brings its own values.\nLeave --where out.');
    const self = store.positionOf(id);
    if (self === undefined)
      throw new InputError(
        `no record of ${store.connection.name} has the id ${quoted(id)}.\nCheck it, or look for a text.`,
      );
    query = { texts: store.textsAt(self), self };
  } else throw new UsageError('a query is either { text } or { id }, with a string.');
  const status = store.words.read(query.texts);
  if (status === Status.Compared) return query;
  throw new EmptyQueryError(`the ${typeof id === 'string' ? `record ${quoted(id)}` : 'query'} ${WHY_NOT[status]}`);
}

function shownOf({ state, connection }: Store, show: readonly string[] = []): string[] {
  const names = show.flatMap((item) => (keptName(state, item) === undefined ? item.split(',') : item));
  return names.map((name) => {
    const kept = keptName(state, name);
    if (kept !== undefined) return kept;
    const hint = state.keep.length > 0 ? `It keeps ${listed(state.keep.map(quoted))}.` : 'Add the records with --keep.';
    throw new UsageError(`--show: ${connection.name} keeps no column ${quoted(name)}.\n${hint}`);
  });
}

/** The columns of the results. The first is `query_id`. */
export function columnsOf(store: Store, { show, distance, requireCode }: AskingSettings): TableColumn[] {
  if (requireCode && store.settings.analysis.code !== 'separate')
    throw new UsageError('--require-code needs code to be scored apart.\nBuild the index with --code separate.');
  const scores = ['similarity', ...(distance ? ['distance'] : [])].map((name) => column(name, 'score'));
  const columns = [column('query_id', 'id'), column('id', 'id'), ...scores, ...partColumns(store)];
  return withShown(columns, shownOf(store, show), ['']);
}

export async function answer(
  searcher: Searcher,
  queries: readonly NamedQuery[],
  plan: Search,
  { k, show, distance }: AskingSettings,
  monitor: Monitor,
  limit = MAX_BATCH_FEATURES,
): Promise<{ rows: TableRow[]; scored: number }> {
  const { store } = searcher;
  const shown = shownOf(store, show);
  const found = await monitor.runYielding(searcher.nearest(queries, plan, k, limit));
  const rows = found.flatMap((nearest, i) =>
    nearest.take().map(({ position, similarity, parts }) => {
      const { id, columns } = store.labelsAt(position);
      const values = shown.map((name) => (Object.hasOwn(columns, name) ? columns[name] : null));
      return [queries[i].id, id, similarity, ...(distance ? [1 - similarity] : []), ...parts, ...values];
    }),
  );
  return { rows, scored: found.reduce((sum, { scored }) => sum + scored, 0) };
}
