// One query by meaning. Each batch's embeddings wait in a temporary file, beside the term counts of cosine.

import { DEFAULT_MODEL, openModel } from '../../models/index.js';
import type { Model } from '../../models/model.js';
import type { Corpus } from '../../records/collection.js';
import type { Locations } from '../../records/locations.js';
import { ByteReader, type Bytes } from '../../runtime/bytes.js';
import { concatenateArrays } from '../../structures/arrays.js';
import { emptyEmbeddings } from '../../structures/embeddings.js';
import { allCandidates } from '../../structures/feature-sets.js';
import { restoreBatch, storeBatches, type StoredBatch } from '../cosine/query.js';
import type { QueryScan } from '../measure.js';
import type { Criteria } from '../similarity.js';
import { embedBatches, warnOfScript } from './load.js';
import { basisOf } from './options.js';
import { withoutWords } from './similarity.js';

/** The values of its embeddings, and then their scales. */
interface StoredEmbeddings {
  bytes: Bytes;
  offset: number;
  dimensions: number;
  scopes: Float64Array | undefined;
}

type Prepared = StoredEmbeddings & { words: StoredBatch | undefined };

/** A transformer ranks so many of the static model's best, or twice the number that is asked for. */
const SHORTLIST = 50;

/** The model that stands in for the job's own while a shortlist is drawn up. */
const standInOf = ({ options }: Criteria): Model | undefined => options?.standIn as Model | undefined;

async function storeEmbeddings(
  corpus: Corpus,
  batches: readonly Locations[],
  model: Model | undefined,
): Promise<StoredEmbeddings[]> {
  const total = batches.reduce((sum, { positions }) => sum + positions.length, 0);
  const places: Omit<StoredEmbeddings, 'bytes'>[] = [];
  async function* chunks(): AsyncGenerator<Uint8Array> {
    let offset = 0;
    for await (const { embeddings, scopes } of embedBatches(corpus, batches, total, { model })) {
      places.push({ offset, dimensions: embeddings.dimensions, scopes });
      for (const { buffer } of [embeddings.values, embeddings.scales]) {
        yield new Uint8Array(buffer);
        offset += buffer.byteLength;
      }
    }
  }
  const bytes = await corpus.scratch.store('a temporary file', chunks());
  return places.map((place) => ({ ...place, bytes }));
}

export const meaningQuery: QueryScan<Prepared> = {
  batchRecords: ({ setup: { model } }, criteria) =>
    model?.kind === 'transformer' && !standInOf(criteria) ? 16 : Infinity,

  async shortlist({ context, monitor }, criteria, k, total) {
    const size = Math.max(SHORTLIST, 2 * k);
    if (context.setup.model?.kind !== 'transformer' || total <= 2 * size) return undefined;
    const standIn = await openModel(DEFAULT_MODEL, monitor);
    monitor.note(`the model ranked only the best ${size} by ${DEFAULT_MODEL}; --method exact has it rank all records.`);
    return { size, criteria: { ...criteria, threshold: 0, options: { ...criteria.options, standIn } } };
  },

  async prepare(corpus, lazyBatches, request) {
    const { criteria } = request;
    const batches = [...lazyBatches];
    const records = batches.map(({ positions }) => positions.subarray(1));
    warnOfScript(corpus, concatenateArrays(Int32Array, records));
    const words = basisOf(criteria).wordWeight > 0 ? await storeBatches(corpus, batches, request) : [];
    const stored = await storeEmbeddings(corpus, batches, standInOf(criteria));
    return stored.map((embeddings, i) => ({ ...embeddings, words: words.at(i) }));
  },

  load(context, records, { bytes, offset, dimensions, scopes, words }) {
    const { positions } = records;
    const embeddings = emptyEmbeddings(positions.length, dimensions);
    const reader = new ByteReader(bytes);
    reader.readInto(new Uint8Array(embeddings.values.buffer), offset);
    reader.readInto(new Uint8Array(embeddings.scales.buffer), offset + embeddings.values.byteLength);
    reader.close();
    const restored = words && restoreBatch(context, records, words);
    // This weighs every record that shares a word with the query.
    restored?.candidates(
      0,
      () => {},
      () => 0,
    );
    const sets = { ...(restored?.sets ?? withoutWords(positions.length)), embeddings, scopes };
    return { sets, candidates: allCandidates(sets) };
  },
};
