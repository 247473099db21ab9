// Queries of an index as results that can be written: one that the options name, or one for each record of an input.

import { readFileSync } from 'node:fs';
import { explained } from '../errors.js';
import { readText } from '../formats/documents/index.js';
import type { Input } from '../files/given.js';
import { Status } from '../kernel/codes.js';
import type { Hooks } from '../runtime/monitor.js';
import { QUERY } from '../options/catalogue.js';
import { settle, type Given } from '../options/settings.js';
import type { TableRow } from '../formats/table.js';
import { batchFeatures } from './store/analyser.js';
import type { Query } from './store/scan.js';
import type { Searcher } from './store/searcher.js';
import type { Store } from './store/store.js';
import { byteSize } from '../wording.js';
import { describeSearch, incoming, inputJob, READING, recount, warnOfOtherColumns, widthOf } from './input.js';
import { answer, ASKING, columnsOf, planQuery, resolveQuery } from './query.js';
import { split } from './settings.js';
import type { Job } from '../run/run.js';
import { assertOneQuery } from '../run/query.js';
import { resultsOf, type Results } from '../run/results.js';
import type { Neighbour } from '../commands/similar.js';

const CATALOGUE = { ...READING, ...QUERY, ...ASKING };

export type QueryAllOptions = Given<typeof READING & typeof ASKING> & Hooks;
export type QueryTableOptions = Given<typeof CATALOGUE> & Hooks;

/** Runs work in a transaction, when it is its turn. */
type Reading = <Result>(work: (store: Store) => Result | Promise<Result>) => Promise<Result>;

/** Queries are answered together, up to so many or so much text, as they share a scan. */
const BATCH_QUERIES = 1024;
const BATCH_BYTES = 1 << 22;

async function textIn(path: string, { opening, outputs }: Job): Promise<string> {
  outputs.protect([path]);
  try {
    const memory = readFileSync(path === '-' ? 0 : path);
    return await readText({ name: path, size: memory.length, memory }, opening);
  } catch (error) {
    throw explained(error, 'read', path);
  }
}

/** Cosine holds every record's terms, which take 12 bytes each in the file and about 30 in memory. */
function warnOfMemory({ pool: { budget }, monitor }: Job, { connection }: Store): void {
  const terms = connection.row<[number]>('SELECT total(length(terms)) / 12 FROM vectors')![0];
  if (30 * terms <= budget.free) return;
  const needed = byteSize(budget.total - budget.free + 30 * terms);
  monitor.warn(
    `cosine on ${connection.name} may need ${needed}, which is more than --memory. The other measures keep to it.`,
  );
}

function* batchesOf(job: Job): Generator<(Query & { id: string })[]> {
  let batch: (Query & { id: string })[] = [];
  let bytes = 0;
  for (const { position, texts } of incoming(job)) {
    batch.push({ id: job.collection.id(position), texts });
    if ((bytes += texts.length) < BATCH_BYTES && batch.length < BATCH_QUERIES) continue;
    yield batch;
    [batch, bytes] = [[], 0];
  }
  yield batch;
}

/** @internal Without input, the options name the query. */
export function queryTable(
  searcher: Searcher,
  reading: Reading,
  input: Input | undefined,
  options: QueryTableOptions,
): Results<Neighbour> {
  const { signal, onProgress, onWarning, ...given } = options;
  const settings = settle(CATALOGUE, given);
  const flags = { queryId: '--query-id', queryText: '--query-text', queryFile: '--query-file', input: 'INPUT files' };
  assertOneQuery({ ...settings, input }, flags);
  const { recipe } = searcher.store;
  const plan = planQuery(recipe, settings);
  const job = inputJob(searcher.store, input ?? [], split(settings, READING)[0], { signal, onProgress, onWarning });
  const { summary, monitor } = job;
  describeSearch(job, recipe, plan);
  if (plan.note) monitor.note(plan.note);
  summary.neighbours = 0;

  const rowsFor = async (queries: (Query & { id: string })[]): Promise<TableRow[]> => {
    const limit = batchFeatures(job.pool.budget.free);
    const { rows, scored } = await answer(searcher, queries, plan, settings, monitor, limit);
    summary.scored += scored;
    summary.neighbours! += rows.length;
    summary.index = { added: 0, replaced: 0, records: searcher.store.state.records };
    return rows;
  };

  async function ofOne(): Promise<TableRow[]> {
    const { queryId: id, queryText, queryFile } = settings;
    const text = queryFile === undefined ? queryText : await textIn(queryFile, job);
    const isPage = recipe.html === 'auto' && /\.x?html?$/i.test(queryFile ?? '');
    const wanted = id === undefined ? { text: text! } : { id };
    summary.records = summary.compared = 1;
    return reading((store) => rowsFor([{ ...resolveQuery(store, wanted, isPage), id: id ?? 'query' }]));
  }

  async function* ofAll(): AsyncGenerator<TableRow[]> {
    const count = recount(job);
    for (const batch of batchesOf(job)) {
      yield await reading((store) => {
        store.widen(widthOf(job));
        const statuses = batch.map(({ texts }) => store.words.read(texts));
        statuses.forEach(count);
        return rowsFor(batch.filter((_, i) => statuses[i] === Status.Compared));
      });
    }
  }

  return resultsOf(job, async () => {
    const columns = await reading((store) => {
      if (plan.weighting && settings.memory !== undefined) warnOfMemory(job, store);
      return columnsOf(store, settings);
    });
    if (input === undefined) return { columns, batches: [await ofOne()] };
    warnOfOtherColumns(job, searcher.store.state);
    await job.read();
    return { columns, batches: ofAll() };
  });
}
