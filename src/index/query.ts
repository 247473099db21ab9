// Looks for the records of an index that are nearest to a text, to one of them, or to each record of an input.

import { EmptyQueryError, InputError, UsageError } from '../errors.js';
import { column, type TableColumn, type TableRow } from '../formats/table.js';
import { Markup, Status } from '../kernel/codes.js';
import { measureOf } from '../measures/index.js';
import type { SavedQuery } from '../measures/measure.js';
import type { Criteria } from '../measures/similarity.js';
import type { ASKING } from '../options/lists.js';
import type { Settings } from '../options/settings.js';
import type { Condition } from '../options/values.js';
import { withShown } from '../output/match-rows.js';
import type { Search } from '../pipeline/collapse.js';
import { WHY_NOT } from '../run/query.js';
import { NEIGHBOURS, planSearch, type SearchPlan } from '../run/search-plan.js';
import type { Monitor } from '../runtime/monitor.js';
import { textsOf } from '../segments/texts.js';
import { parsed } from '../segments/damage.js';
import { listed, quoted } from '../wording.js';
import { keptName, partColumns } from './add.js';
import { embedQuery, rowOfVector } from './embed.js';
import { noEmbeddings, type EmbeddingSource } from './embedding-source.js';
import { markupOf, withBanding } from './input.js';
import type { Searcher } from './store/searcher.js';
import type { Columns, Store } from './store/store.js';
import { withinValues } from './within.js';

export type AskingSettings = Settings<typeof ASKING>;

export type ColumnValues = Readonly<Record<string, string | number | boolean | null>>;

/**
 * In an index with `within`, a text or a vector needs a value for each of those columns. Null or '' is no value.
 * A vector is for an index that was made with `vectors`.
 */
export type IndexQuery =
  | { text: string; where?: ColumnValues | undefined }
  | { vector: ArrayLike<number>; where?: ColumnValues | undefined }
  | { id: string };
/** With its `query_id`. */
export type NamedQuery = SavedQuery & { id: string };

/** The bands serve only at or above the threshold that they were chosen for. Any other search is exact. */
export function planQuery(store: Store, source: EmbeddingSource, settings: AskingSettings): SearchPlan {
  if (settings.method === 'approximate')
    throw new UsageError(
      'an index has no approximate method, as it answers one query at a time.\nLeave out --method, or use similar --all on the files.',
    );
  const { banding, threshold: banded } = store.settings;
  const own = source.criteria(store);
  const measure = measureOf({ measure: settings.measure ?? own?.measure ?? NEIGHBOURS.measure.name });
  if (measure.embedding && !own) throw noEmbeddings(store, measure.name);
  const { wordWeight = own?.options?.wordWeight as number } = settings;
  // The index, and not the call, says where embeddings come from, and whether code is scored apart.
  const stored = measure.embedding ? { ...own!.options, wordWeight } : { code: 'separate' as const };
  const plan = planSearch({ ...settings, ...stored, measure: measure.name }, NEIGHBOURS);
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
  vector?: unknown;
  where?: readonly Condition[] | undefined;
}

export function wantedQuery(query: IndexQuery): WantedQuery {
  const { text, id, vector, where = {} } = (query ?? {}) as Omit<WantedQuery, 'where'> & { where?: object };
  const isValue = (value: unknown): boolean =>
    value === null || !['object', 'function', 'undefined'].includes(typeof value);
  if (typeof where !== 'object' || !where || Array.isArray(where) || !Object.values(where).every(isValue))
    throw new UsageError("a query's where is an object of columns and their values, as in { company: 'Acme' }.");
  return { text, id, vector, where: Object.entries(where).map(([name, value]) => [name, String(value ?? '')]) };
}

/** Whether the measure can compare a query, or why not. */
export function statusOf({ analysers }: Store, criteria: Criteria, { texts, row }: SavedQuery): Status {
  const { embedding } = measureOf(criteria);
  if (!embedding) return analysers.words.read(texts);
  const status = analysers.readTitled(texts, row !== undefined);
  const needsWords = status === Status.Compared && row && embedding.basisOf(criteria).wordWeight > 0;
  return needsWords ? analysers.titled.read(texts) : status;
}

/** A vector, or a text that spells one, as on the command line. Zeros alone stand for none. */
function vectorQuery(store: Store, wordWeight: number, given: unknown): Int16Array | undefined {
  const remedy = 'Send a vector or an id, or pass --measure cosine to look for a text.';
  const text = typeof given === 'string' ? given : `[${Array.from((given ?? []) as unknown[], String).join()}]`;
  const row = rowOfVector(store, {
    text,
    subject: `${store.connection.name} holds given vectors, and the query`,
    remedy,
  });
  if (wordWeight > 0)
    throw new UsageError('a vector from outside has no words.\nPass --word-weight 0, or look for a record by its id.');
  return row.some(Boolean) ? row : undefined;
}

function storedQuery(store: Store, criteria: Criteria, wanted: WantedQuery, isPage: boolean): SavedQuery {
  const { text, id, vector, where = [] } = wanted;
  const basis = measureOf(criteria).embedding?.basisOf(criteria);
  if (
    [text, id, vector].filter((part) => part !== undefined).length !== 1 ||
    typeof (text ?? id ?? (vector && '')) !== 'string'
  )
    throw new UsageError('a query is either { text } or { id }, with a string, or { vector }.');
  if (typeof id === 'string') {
    if (where.length > 0) throw new UsageError('a query by id brings its own values.\nLeave --where out.');
    const self = store.contents.positionOf(id);
    if (self === undefined)
      throw new InputError(
        `no record of ${store.connection.name} has the id ${quoted(id)}.\nCheck it, or look for a text.`,
      );
    return { texts: store.recordAt(self).texts, self, row: basis && store.contents.rowAt(self) };
  }
  const within = withinValues(store, where);
  if (basis?.vectors)
    return { texts: textsOf('', Markup.None, within), row: vectorQuery(store, basis.wordWeight, vector ?? text) };
  if (typeof text !== 'string')
    throw new UsageError(
      'only an index that was made with --vectors takes a vector, and only by its own measure.\nLook for a text or an id.',
    );
  return { texts: textsOf(text, isPage ? Markup.Html : markupOf(store.settings, store.state), within) };
}

/** `isPage` says that the text is HTML, whatever the records are. */
export async function resolveQuery(
  store: Store,
  wanted: WantedQuery,
  {
    source,
    criteria,
    monitor,
    isPage = false,
  }: { source: EmbeddingSource; criteria: Criteria; monitor: Monitor; isPage?: boolean },
): Promise<SavedQuery> {
  const query = storedQuery(store, criteria, wanted, isPage);
  const status = statusOf(store, criteria, query);
  const subject = typeof wanted.id === 'string' ? `record ${quoted(wanted.id)}` : 'query';
  if (status !== Status.Compared) throw new EmptyQueryError(`the ${subject} ${WHY_NOT[status]}`);
  if (query.row || !measureOf(criteria).embedding) return query;
  return { ...query, row: await embedQuery(store, query.texts, await source.model(store, monitor), monitor) };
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
  memory = Infinity,
): Promise<{ rows: TableRow[]; scored: number }> {
  const { store } = searcher;
  const shown = shownOf(store, show);
  const found = await searcher.nearest(queries, plan, k, { monitor, memory });
  const rows = found.flatMap((nearest, i) =>
    nearest.take().map(({ position, similarity, parts }) => {
      const { id, columns: json } = store.recordAt(position);
      const columns = parsed<Columns>(json, store.connection.name);
      const values = shown.map((name) => (Object.hasOwn(columns, name) ? columns[name] : null));
      return [queries[i].id, id, similarity, ...(distance ? [1 - similarity] : []), ...parts, ...values];
    }),
  );
  return { rows, scored: found.reduce((sum, { scored }) => sum + scored, 0) };
}
