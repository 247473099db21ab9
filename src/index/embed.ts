// Gives the records and the queries of an index their embeddings.

import { VectorError } from '../errors.js';
import { Status } from '../kernel/codes.js';
import { measureOf } from '../measures/index.js';
import type { SavedRows } from '../measures/measure.js';
import type { Model, ModelInput } from '../models/model.js';
import type { Corpus } from '../records/collection.js';
import type { Pool } from '../records/context.js';
import type { Monitor } from '../runtime/monitor.js';
import { counted, quoted } from '../wording.js';
import type { Texts } from '../segments/texts.js';
import type { Store } from './store/store.js';
import type { Writer } from './store/writer.js';

/** A vector as the user wrote it, and what a message calls it. */
export interface GivenVector {
  text: string;
  subject: string;
  remedy: string;
}

const rowsFor = ({ state }: Store): SavedRows => measureOf(state.embedding!).embedding!.rows;

/** Of the texts that were read last. */
function lastInput(store: Store): ModelInput {
  const { kernel, selection } = store.analysers.titled;
  return rowsFor(store).inputOf(kernel, selection);
}

function inputOf(store: Store, texts: Texts): ModelInput {
  store.analysers.titled.scan(texts);
  return lastInput(store);
}

/** That of the record which the pool's reader is on. Undefined if it has none, or none is asked for. */
export function scannedVector({ collection, pool }: Corpus, position: number): GivenVector | undefined {
  const { selection, bytes } = collection.source(position);
  if (!selection.vectors || [Status.NoVector, Status.TooShort].includes(collection.status(position))) return undefined;
  return {
    text: pool.context.kernel.scanner.value(selection.vectors.field) ?? '',
    subject: `${bytes.name}: the vector of the record ${quoted(collection.id(position))}`,
    remedy: 'Embed it again, or leave its vector empty.',
  };
}

/** The first vector that is added settles how long all are. */
export function rowOfVector(store: Store, { text, subject, remedy }: GivenVector, isAdded = false): Int16Array {
  const parsed = rowsFor(store).ofVector(text);
  if (typeof parsed === 'string') throw new VectorError(`${subject} ${parsed}.\n${remedy}`);
  const embedding = store.state.embedding!;
  if (isAdded) embedding.dimensions ??= parsed.length;
  if (parsed.length === (embedding.dimensions ?? parsed.length)) return parsed.row;
  throw new VectorError(
    `${subject} has ${counted(parsed.length, 'number')}, and those of ${store.connection.name} have ${embedding.dimensions}.\nEmbed all records and queries with one model.`,
  );
}

export function embedQuery(store: Store, texts: Texts, model: Model, monitor: Monitor): Promise<Int16Array> {
  return rowsFor(store).ofOne(store.analysers.titled.kernel, inputOf(store, texts), model, monitor);
}

export async function embedQueries(
  store: Store,
  queries: readonly { texts: Texts; row?: Int16Array | undefined }[],
  model: Model,
  pool: Pool,
): Promise<void> {
  const inputs = queries.map(({ texts }) => inputOf(store, texts));
  let done = 0;
  for await (const row of rowsFor(store).ofAll(pool, inputs, inputs.length, model)) queries[done++].row = row;
}

/** Embeds the stored texts at these ascending positions, or all. Returns how many got an embedding. */
export async function embedRecords(
  store: Store,
  writer: Writer,
  positions: Int32Array | undefined,
  model: Model,
  pool: Pool,
): Promise<number> {
  const underWay: number[] = [];
  function* inputs(): Generator<ModelInput> {
    for (const { position, texts } of store.contents.records(positions)) {
      if (store.analysers.readTitled(texts, false) === Status.Compared) {
        underWay.push(position);
        yield lastInput(store);
      } else writer.embed(position);
    }
  }
  let embedded = 0;
  for await (const row of rowsFor(store).ofAll(pool, inputs(), positions?.length ?? store.state.records, model))
    writer.embed(underWay[embedded++], row);
  return embedded;
}
