// Where an index gets embeddings from: the model or the column that it stores, as far as a call names no other.

import { InputError, UsageError } from '../errors.js';
import { measureOf, MEASURES } from '../measures/index.js';
import type { Criteria } from '../measures/similarity.js';
import type { Model } from '../models/model.js';
import { INDEX_EMBEDDING } from '../options/catalogue.js';
import { validate, type Settings } from '../options/settings.js';
import { MATCHES, planSearch } from '../run/search-plan.js';
import type { Monitor } from '../runtime/monitor.js';
import { conflict, split } from './settings.js';
import type { Store } from './store/store.js';

/** The measure that `--model` and `--vectors` imply. */
const IMPLIED = MEASURES.find(({ embedding }) => embedding)!.name;

export function noEmbeddings({ connection, settings }: Store, measure: string): UsageError {
  const { name } = connection;
  return new UsageError(
    settings.analysis.legacyText
      ? `${name} was made in format 1, which holds no embeddings.\nAdd the records to a new index with --measure ${measure}.`
      : `${name} holds no embeddings.\nEmbed its texts first: twinsift index add ${name} --measure ${measure}`,
  );
}

export class EmbeddingSource {
  readonly #named: Settings<typeof INDEX_EMBEDDING>;
  /** Opened when a text first needs it. */
  #model: Model | undefined;

  constructor(options: object) {
    const named = validate(INDEX_EMBEDDING, split(options, INDEX_EMBEDDING)[0]);
    this.#named = { ...named, measure: named.measure ?? ((named.model ?? named.vectors) ? IMPLIED : undefined) };
    planSearch(this.#named, MATCHES);
  }

  /** Whether the options ask for embeddings. */
  get isNamed(): boolean {
    return this.#named.measure !== undefined;
  }

  /** Undefined for an index without embeddings. */
  criteria({ state }: Store): Criteria | undefined {
    if (!state.embedding) return undefined;
    const { measure, model, vectors, wordWeight } = state.embedding;
    const options = { model: this.#model?.name ?? model, vectors: this.#named.vectors ?? vectors, wordWeight };
    return { measure, threshold: 0, options };
  }

  /** Only the options that were given count. */
  async assertAgrees(store: Store, monitor: Monitor): Promise<void> {
    const { measure, model, vectors, wordWeight } = this.#named;
    const { embedding } = store.state;
    const { name } = store.connection;
    if (measure === undefined) return;
    if (!embedding) throw noEmbeddings(store, measure);
    if (model !== undefined && embedding.model === undefined) throw conflict(name, 'model', undefined);
    if (vectors !== undefined && embedding.vectors === undefined) throw conflict(name, 'vectors', undefined);
    if ((wordWeight ?? embedding.wordWeight) !== embedding.wordWeight)
      throw conflict(name, 'wordWeight', String(embedding.wordWeight));
    if (model !== undefined) await this.model(store, monitor);
  }

  /** The index must have one. Rows of another model could not be compared with its own. */
  async model({ state, connection }: Store, monitor: Monitor): Promise<Model> {
    const { measure, model: stored, digest } = state.embedding!;
    if (this.#model && this.#model.digest === digest) return this.#model;
    const { model: name = stored } = this.#named;
    const criteria = { measure, threshold: 0, options: { model: name } };
    const model = await measureOf(criteria)
      .embedding!.open(criteria, monitor)
      .catch((error: unknown) => {
        if (!(error instanceof InputError) || name !== stored) throw error;
        const [cause] = error.message.split('\n');
        throw new InputError(
          `${connection.name} needs its model: ${cause}\nPass --model with the folder where it is now.`,
          { cause: error },
        );
      });
    if (model!.digest === digest) return (this.#model = model!);
    throw new InputError(
      `${connection.name} was made with ${model!.name === stored ? `other files of the model ${stored}` : `the model ${stored}, and ${name} is another`}.\n` +
        'Pass --model with a folder that holds the one it was made with, or build a new index.',
    );
  }

  /** In a write: notes where the model is now, or gives the index embeddings. Returns whether its records need them. */
  async apply(store: Store, monitor: Monitor): Promise<boolean> {
    const { state, settings, connection } = store;
    const { measure } = this.#named;
    if (measure === undefined) return false;
    if (state.embedding) {
      await this.assertAgrees(store, monitor);
      if (this.#named.model !== undefined) state.embedding.model = this.#model!.name;
      return false;
    }
    if (settings.analysis.legacyText) throw noEmbeddings(store, measure);
    const { criteria } = planSearch({ ...this.#named, code: settings.analysis.code }, MATCHES);
    const embedding = measureOf(criteria).embedding!;
    const { vectors, wordWeight } = embedding.basisOf(criteria);
    if (vectors !== undefined && state.records > 0)
      throw new UsageError(
        `the records of ${connection.name} have no vectors.\nAdd them to a new index with --vectors.`,
      );
    const model = (this.#model = await embedding.open(criteria, monitor));
    const source = model ? { model: model.name, digest: model.digest, dimensions: model.dimensions } : { vectors };
    state.embedding = { measure, ...source, wordWeight };
    store.widen(1);
    return true;
  }
}
