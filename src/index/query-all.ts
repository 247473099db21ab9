// Queries of an index as results that can be written: one that the options name, or one for each record of an input.

import type { Input } from '../files/given.js';
import type { TableRow } from '../formats/table.js';
import { Status } from '../kernel/codes.js';
import { measureOf } from '../measures/index.js';
import type { Measure } from '../measures/measure.js';
import { QUERY_TABLE_OPTIONS, type ASKING, type Options, type READING } from '../options/lists.js';
import type { Corpus } from '../records/collection.js';
import { checkOptions } from '../run/plan.js';
import { assertOneQuery, isPage, QUERY_FLAGS, readQueryFile } from '../run/query.js';
import { openInput, scanInput, type ScannedInput } from '../run/read.js';
import { resultsOf, type Neighbour, type Results } from '../run/results.js';
import type { Run } from '../run/run.js';
import { byteSize } from '../wording.js';
import { embedQueries, rowOfVector, type GivenVector } from './embed.js';
import type { EmbeddingSource } from './embedding-source.js';
import { incoming, planInput, recount, startCall, warnOfOtherColumns, widthOf } from './input.js';
import { answer, columnsOf, planQuery, resolveQuery, statusOf, type NamedQuery } from './query.js';
import type { Searcher } from './store/searcher.js';
import type { Store } from './store/store.js';

export type QueryAllOptions = Options<typeof READING & typeof ASKING>;
export type QueryTableOptions = Options<typeof QUERY_TABLE_OPTIONS>;

/** Runs work in a read transaction, after the calls that came before it. */
type InTransaction = <Result>(work: (store: Store) => Result | Promise<Result>) => Promise<Result>;

/** Queries are answered together, up to so many or so much text, as they share a scan. */
const BATCH_QUERIES = 1024;
const BATCH_BYTES = 1 << 22;

/** A measure's own search holds a few numbers for each record, and a byte for each number of its embedding. */
function warnOfMemory({ budget, monitor }: Run, store: Store, { title, saved, embedding }: Measure): void {
  const rows = embedding ? store.state.records * (store.state.embedding!.dimensions ?? 0) : 0;
  const cost = saved ? saved.bytesPerRecord * store.state.records + rows : 0;
  if (cost === 0 || cost <= budget.free) return;
  const needed = byteSize(budget.total - budget.free + cost);
  monitor.warn(
    `${title} on ${store.connection.name} may need ${needed}, which is more than --memory. The other measures keep to it.`,
  );
}

type ScannedQuery = NamedQuery & { vector: GivenVector | undefined };

function* queryBatches(records: Corpus): Generator<ScannedQuery[]> {
  let batch: ScannedQuery[] = [];
  let bytes = 0;
  for (const { position, texts, vector } of incoming(records)) {
    batch.push({ id: records.collection.id(position), texts, vector });
    if ((bytes += texts.length) < BATCH_BYTES && batch.length < BATCH_QUERIES) continue;
    yield batch;
    [batch, bytes] = [[], 0];
  }
  yield batch;
}

/** @internal Without input, the options name the query. */
export function queryTable(
  searcher: Searcher,
  source: EmbeddingSource,
  inTransaction: InTransaction,
  input: Input | undefined,
  options: QueryTableOptions,
): Results<Neighbour> {
  const [settings, monitor] = checkOptions(QUERY_TABLE_OPTIONS, options);
  assertOneQuery({ ...settings, input }, { ...QUERY_FLAGS, input: 'INPUT files' });
  const search = planQuery(searcher.store, source, settings);
  const { criteria } = search;
  const plan = planInput(searcher.store, input ?? [], settings, criteria);
  const call = startCall(searcher.store, search, settings, monitor);
  const { summary } = call;
  summary.neighbours = 0;

  async function rowsFor({ budget }: Run, queries: NamedQuery[]): Promise<TableRow[]> {
    const { rows, scored } = await answer(searcher, queries, search, settings, monitor, budget.free);
    summary.scored += scored;
    summary.neighbours! += rows.length;
    summary.index = { added: 0, replaced: 0, records: searcher.store.state.records };
    return rows;
  }

  async function ofOne(run: Run): Promise<TableRow[]> {
    const { queryId: id, queryText, queryFile } = settings;
    const text =
      queryFile === undefined ? queryText : await readQueryFile(queryFile, run, (await openInput(run, plan)).opening);
    const where = searcher.store.settings.within && settings.where;
    if (settings.where && !where)
      monitor.warn('--where does nothing for one query, as the index was made without --within.');
    const wanted = { text, id, where };
    summary.records = summary.compared = 1;
    return inTransaction(async (store) => {
      const how = { source, criteria, monitor, isPage: isPage(queryFile, store.settings.html) };
      return rowsFor(run, [{ ...(await resolveQuery(store, wanted, how)), id: id ?? 'query' }]);
    });
  }

  async function* ofAll(run: Run, records: ScannedInput): AsyncGenerator<TableRow[]> {
    const count = recount(summary);
    for (const batch of queryBatches(records)) {
      yield await inTransaction(async (store) => {
        store.widen(widthOf(records));
        for (const query of batch) query.row = query.vector && rowOfVector(store, query.vector);
        const statuses = batch.map((query) => statusOf(store, criteria, query));
        for (const status of statuses) count(status);
        const usable = batch.filter((_, i) => statuses[i] === Status.Compared);
        if (measureOf(criteria).embedding?.basisOf(criteria).model !== undefined)
          await embedQueries(store, usable, await source.model(store, monitor), records.pool);
        return rowsFor(run, usable);
      });
    }
  }

  return resultsOf(call, {
    async rows(run) {
      run.outputs.protect([searcher.store.connection.name]);
      const opened = input === undefined ? undefined : await openInput(run, plan);
      const columns = await inTransaction((store) => {
        if (settings.memory !== undefined) warnOfMemory(run, store, measureOf(criteria));
        return columnsOf(store, settings);
      });
      if (!opened) return { columns, batches: [await ofOne(run)] };
      warnOfOtherColumns(opened, searcher.store.state);
      return { columns, batches: ofAll(run, await scanInput(run, opened, { statusOnly: true })) };
    },
  });
}
