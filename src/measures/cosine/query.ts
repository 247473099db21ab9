// One query by cosine. No score is known before all frequencies are, so the batches wait in a temporary file, which is
// faster than reading the texts again. A quick sweep then finds the few records that are worth weighing and scoring.

import type { Corpus } from '../../records/collection.js';
import type { WorkerContext } from '../../records/context.js';
import { Frequencies, termCounter } from '../../records/frequencies.js';
import { hasRoomForAll } from '../../records/hold.js';
import { loadBatches, loadUncounted } from '../../records/load.js';
import type { Locations } from '../../records/locations.js';
import { readBytes, type Bytes } from '../../runtime/bytes.js';
import { sharedCopy } from '../../structures/arrays.js';
import { SLACK, type CandidateGenerator, type FeatureSets } from '../../structures/feature-sets.js';
import type { Candidates } from '../measure.js';
import type { Criteria } from '../similarity.js';
import { batchIdfs, idfsOf, termWeight, weigh, weightingOf, type Weighting } from './weights.js';

/** A batch as it was put aside: arrays of 32-bit words, end to end. */
export interface StoredBatch {
  bytes: Bytes;
  offset: number;
  /** Of the shared numbers of its features, and where there is room of its offsets, items and counts. */
  lengths: number[];
  scopes: FeatureSets['scopes'];
  idfs: Float64Array[];
  weighting: Weighting;
}

export async function storeBatches(
  corpus: Corpus,
  batches: Iterable<Locations>,
  { total, criteria, known }: { total: number; criteria: Criteria; known: Frequencies | undefined },
): Promise<StoredBatch[]> {
  const { pool, scratch } = corpus;
  const isWhole = hasRoomForAll(corpus);
  const frequencies = known ?? new Frequencies();
  const count = termCounter(pool, frequencies, total);
  const places: Pick<StoredBatch, 'offset' | 'lengths' | 'scopes'>[] = [];
  // The query is first in every batch, and does not count.
  const loading = loadBatches(pool, batches, total, ({ positions }) => ({
    multiples: new Int32Array(positions.length).fill(known ? 0 : 1, 1),
    withCounts: true,
  }));
  async function* chunks(): AsyncGenerator<Uint8Array> {
    let offset = 0;
    for await (const batch of loading) {
      const arrays = [count(batch), ...(isWhole ? [batch.offsets, batch.items, batch.counts] : [])];
      places.push({ offset, lengths: arrays.map(({ length }) => length), scopes: batch.scopes });
      for (const { buffer, byteOffset, byteLength } of arrays) {
        yield new Uint8Array(buffer, byteOffset, byteLength);
        offset += byteLength;
      }
    }
  }
  const bytes = await scratch.store('a temporary file', chunks());
  const weighting = weightingOf(criteria);
  const idfs = idfsOf(frequencies.terms.frequencies(), frequencies.partCounts, weighting).map((idf) =>
    sharedCopy(Float64Array, idf),
  );
  return places.map((place) => ({ ...place, bytes, idfs, weighting }));
}

/** Few terms occur in a text this often. */
const TABULATED = 256;

/** The cosine of one part of each record with the query, up to rounding. For each feature, `table` holds its idf and then the query's weight. */
function sweep(
  { offsets, items, parts }: FeatureSets,
  counts: Int32Array,
  part: number,
  table: Float64Array,
  { tf }: Weighting,
): Float64Array {
  const tfs = Float64Array.from({ length: TABULATED }, (_, count) => termWeight(tf, count));
  const scores = new Float64Array((offsets.length - 1) / parts);
  for (let record = 0, set = part; record < scores.length; record++, set += parts) {
    let squares = 0;
    let sum = 0;
    for (let i = offsets[set], end = offsets[set + 1]; i < end; i++) {
      const at = items[i] << 1;
      const weight = (counts[i] < TABULATED ? tfs[counts[i]] : termWeight(tf, counts[i])) * table[at];
      squares += weight * weight;
      sum += weight * table[at + 1];
    }
    if (sum > 0) scores[record] = sum / Math.sqrt(squares);
  }
  return scores;
}

/** The weights of a record are filled in only when it is a candidate. */
export function restoreBatch(context: WorkerContext, records: Locations, stored: StoredBatch): Candidates {
  const { bytes, offset, lengths, scopes, idfs: sharedIdfs, weighting } = stored;
  const { buffer, byteOffset } = readBytes(bytes, offset, 4 * lengths.reduce((sum, length) => sum + length));
  let at = byteOffset;
  const [numbers, ...rest] = lengths.map((length) => new Int32Array(buffer, (at += 4 * length) - 4 * length, length));
  const { offsets, items, counts } =
    rest.length > 0 ? { offsets: rest[0], items: rest[1], counts: rest[2] } : loadUncounted(context, records);
  const idfs = batchIdfs(numbers, sharedIdfs);
  const parts = idfs.length;
  const weights = new Float64Array(items.length);
  const sets = { offsets, items, weights, parts, scopes, vocabulary: numbers.length };
  const weighRecord = (record: number): void => {
    const rows = { offsets: offsets.subarray(record * parts, (record + 1) * parts + 1), items };
    weigh(rows, counts, idfs, weighting, weights);
  };

  const candidates: CandidateGenerator = (x, consider, floor) => {
    weighRecord(x);
    idfs.forEach((idf, part) => {
      const table = new Float64Array(2 * idf.length);
      for (let feature = 0; feature < idf.length; feature++) table[2 * feature] = idf[feature];
      for (let i = offsets[x * parts + part]; i < offsets[x * parts + part + 1]; i++)
        table[2 * items[i] + 1] = weights[i];
      sweep(sets, counts, part, table, weighting).forEach((score, y) => {
        if (score === 0 || score < floor() - SLACK) return;
        weighRecord(y);
        consider(y);
      });
    });
  };
  return { sets, candidates };
}
