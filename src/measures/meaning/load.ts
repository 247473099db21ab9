// Has records embedded on all threads, and tells the user what they need to know of that.

import { InputError } from '../../errors.js';
import { fewForeignWarning, scriptWarning } from '../../models/index.js';
import type { Model } from '../../models/model.js';
import { batchesOf, LOAD_BYTES } from '../../records/batches.js';
import type { Corpus, Locatable } from '../../records/collection.js';
import type { Pool } from '../../records/context.js';
import { visitSelections, type Locations } from '../../records/locations.js';
import type { Monitor } from '../../runtime/monitor.js';
import { paceWatcher } from '../../runtime/time-left.js';
import { copyRows, emptyEmbeddings, type Embeddings } from '../../structures/embeddings.js';
import { OUTSIDE_QUERY } from '../../structures/matches.js';
import { counted, quoted } from '../../wording.js';
import { EMBED, modelInputOf, type EmbeddedBatch } from './embed.js';

/** By the kind of model: the most records in a batch, and how many are worth starting a thread. */
const SIZES = {
  static: { batch: 2048, perThread: 4000 },
  transformer: { batch: 4, perThread: 30 },
};
/** How many records show which script the texts are in. */
export const SCRIPT_SAMPLE = 200;
/** From so many seconds on, the user is told how long embedding will take. */
const LONG = 30;
/** The pace is measured for so many seconds, as the first few go to threads that load the network. */
const MEASURED = 10;

export const sizesFor = (model: Model | undefined): (typeof SIZES)['static'] => SIZES[model?.kind ?? 'static'];

export function batchesToEmbed(
  records: Locatable,
  positions: Int32Array,
  model: Model | undefined,
): Iterable<Locations> {
  return batchesOf(records, positions, LOAD_BYTES, sizesFor(model).batch);
}

/** Looks at a sample. Returns whether it warned. */
export function warnOfScript({ pool, collection }: Corpus<Locatable>, positions: Int32Array): boolean {
  const { kernel, reader, setup } = pool.context;
  if (!setup.model) return false;
  const step = Math.ceil(positions.length / SCRIPT_SAMPLE);
  const sample = collection.locate(positions.filter((_, i) => i % step === 0));
  const inputs = Array.from(visitSelections(reader, sample), (selection) => modelInputOf(kernel, selection));
  const warning = scriptWarning(setup.model, inputs);
  if (warning) pool.monitor.warnOnce(warning);
  return warning !== undefined;
}

/** Returns a function that refuses a batch with a bad vector, or with another length than the first batch had. */
function vectorCheck(collection: Locatable): (batch: EmbeddedBatch, records: Locations) => void {
  const nameOf = (position: number): string =>
    position === OUTSIDE_QUERY ? 'the query' : `the record ${quoted(collection.id(position))}`;
  let first: { length: number; position: number } | undefined;
  return ({ length, fault }, { positions, runs }) => {
    first ??= { length, position: positions[0] };
    if (length !== first.length && fault?.record !== 0) fault = { record: 0, cause: length };
    if (!fault) return;
    const { record, cause } = fault;
    const { name } = runs.find(({ end }) => record < end)!.source.bytes;
    const subject = `${positions[record] === OUTSIDE_QUERY ? '' : `${name}: `}the vector of ${nameOf(positions[record])}`;
    throw new InputError(
      typeof cause === 'string'
        ? `${subject} ${cause}.\nEmbed it again, or leave its vector empty.`
        : `${subject} has ${counted(cause, 'number')}, and that of ${nameOf(first.position)} has ${first.length}.\nEmbed all records with one model.`,
    );
  };
}

/** How many threads have room for a transformer's network, beside `cost`. */
function threadsWithRoom({ budget }: Pool, model: Model | undefined, cost: number): number {
  if (model?.kind !== 'transformer') return Infinity;
  budget.caution(cost + model.memory, `the model ${model.name}`);
  return Math.max(Math.floor((budget.free - cost) / model.memory), 1);
}

/**
 * Starts the threads that are worth it. `cost` is what the job holds meanwhile. Returns how many threads may embed, and
 * a function to call with the number of records done.
 */
export function startEmbedding(
  pool: Pool,
  total: number,
  model: Model | undefined,
  cost = 0,
): { threads: number; report: (done: number) => void } {
  const threads = threadsWithRoom(pool, model, cost);
  pool.grow(Math.min(total / sizesFor(model).perThread, threads));
  const remedy = model?.kind === 'transformer' ? 'A static model, such as the default, is far faster.' : undefined;
  const watch = paceWatcher(pool.monitor, total, { what: 'embedding', long: LONG, measured: MEASURED, remedy });
  const report = (done: number): void => {
    pool.monitor.progress({ stage: 'embedding', unit: 'records', done, total });
    watch(done);
  };
  return { threads, report };
}

/** Yields the batches in order. They have `total` records. `model` replaces the job's own. */
export async function* embedBatches(
  { pool, collection }: Corpus<Locatable>,
  batches: Iterable<Locations>,
  total: number,
  { model, cost }: { model?: Model | undefined; cost?: number },
): AsyncGenerator<EmbeddedBatch> {
  const { threads, report } = startEmbedding(pool, total, model ?? pool.context.setup.model, cost);
  function* tasks(): Generator<{ records: Locations; model: Model | undefined }> {
    for (const records of batches) yield { records, model };
  }
  const check = vectorCheck(collection);
  let done = 0;
  for await (const [batch, { records }] of pool.map(EMBED, tasks(), { threads })) {
    check(batch, records);
    yield batch;
    done = Math.min(done + records.positions.length, total);
    report(done);
  }
}

export function warnOfUnknown(monitor: Monitor, count: number): void {
  if (count > 0)
    monitor.warnOnce(
      `${counted(count, 'text has', 'texts have')} no word that the model knows, and so no embedding. Only copies and shared words find those.`,
    );
}

/** In memory that all threads share. `cost` is what the job holds beside them. */
export async function loadEmbeddings(
  corpus: Corpus<Locatable>,
  positions: Int32Array,
  cost = 0,
): Promise<{ embeddings: Embeddings; scopes: Float64Array | undefined }> {
  const { pool, collection } = corpus;
  const { model } = pool.context.setup;
  const hasWarned = warnOfScript(corpus, positions);
  const foreign: string[] = [];
  const costWith = (dimensions = 0): number => cost + 2 * dimensions * positions.length;
  let embeddings = emptyEmbeddings(0, 1);
  let scopes: Float64Array | undefined;
  let done = 0;
  const batches = batchesToEmbed(collection, positions, model);
  for await (const batch of embedBatches(corpus, batches, positions.length, { cost: costWith(model?.dimensions) })) {
    if (done === 0) {
      const needed = costWith(batch.embeddings.dimensions);
      pool.budget.require(needed, 'holding the embeddings of all these texts needs', ', or take a --sample');
      embeddings = emptyEmbeddings(positions.length, batch.length, SharedArrayBuffer);
      scopes = batch.scopes && new Float64Array(positions.length);
    }
    copyRows(batch.embeddings, embeddings, done);
    scopes?.set(batch.scopes!, done);
    done += batch.embeddings.scales.length;
    if (!hasWarned) foreign.push(...(batch.foreign ?? []));
  }
  const warning = model && fewForeignWarning(model, foreign);
  if (warning) pool.monitor.warnOnce(warning);
  warnOfUnknown(pool.monitor, embeddings.scales.filter((scale) => scale === 0).length);
  return { embeddings, scopes };
}
