// Takes a few records apart, under the analysis of each measure.

import { Status } from '../kernel/codes.js';
import type { Banding } from '../text/banding.js';
import { weigh, type Weighting } from '../measures/cosine/similarity.js';
import { Frequencies } from '../measures/cosine/frequencies.js';
import { concatenateLists } from '../structures/sparse-rows.js';
import { DEFAULT_SHINGLES, Scorer, type Criteria, type MeasureName } from '../measures/scorer.js';
import type { FeatureSets } from '../records/feature-sets.js';
import type { Analysis } from '../text/analysis.js';
import { inspectParts, passagesOf, type InspectedPart, type Passage } from '../text/inspect.js';
import { batchesOf } from '../records/batches.js';
import type { Collection } from '../records/collection.js';
import { visitOne, type Locations } from '../records/locations.js';
import { LOAD_BYTES, loadBatches, termCounter } from '../records/matrix.js';
import { Pool } from '../runtime/pool.js';
import { finish } from '../runtime/task.js';
import { loadBatch, scorerFor, type Load } from '../records/load.js';
import { createWorkbench, type Workbench } from '../records/context.js';

interface ExaminedPart extends InspectedPart {
  /** Heaviest first. */
  terms: { term: string; weight: number }[];
  /** Band after band. */
  signature: number[];
}

export interface Examination {
  records: { passages: Passage[]; parts: ExaminedPart[]; bandKeys: number[] }[];
  /** Takes indexes into `records`. `allowed` is false if the criteria rule the pair out whatever its score. */
  compare(x: number, y: number): Record<MeasureName | 'wordJaccard', number> & { allowed: boolean };
}

export interface ExamineSettings {
  /** Unless each measure has its own. */
  shingle: number | undefined;
  banding: Banding;
  weighting: Weighting;
  criteria: Criteria;
}

function setsOf(bench: Workbench, records: Locations): FeatureSets {
  const { offsets, items, frequencies } = finish(loadBatch(bench, { records, withCounts: false }));
  return { offsets, items, parts: bench.parts, vocabulary: frequencies.length };
}

/** The tf-idf vectors of `records`, which takes a pass over the whole collection. */
export async function vectorsOf(
  pool: Pool,
  collection: Collection,
  records: Locations,
  weighting: Weighting,
): Promise<FeatureSets> {
  const compared = collection.positionsWith(Status.Compared);
  const loads = (function* (): Generator<Load> {
    for (const batch of batchesOf(collection, compared, LOAD_BYTES))
      yield { records: collection.locate(batch), withCounts: false };
  })();
  const frequencies = new Frequencies();
  const count = termCounter(pool, frequencies, compared.length);
  for await (const batch of loadBatches(pool, loads, compared.length)) count(batch);
  const parts = [...batchesOf(collection, records.positions, LOAD_BYTES)].map((positions) => {
    const load = {
      records: collection.locate(positions),
      multiples: new Int32Array(positions.length),
      withCounts: true,
    };
    const { offsets, items, counts, ...tally } = finish(loadBatch(pool.bench, load));
    const numbers = frequencies.add(tally);
    return { sets: { offsets, items: items.map((item) => numbers[item]) }, counts: { offsets, items: counts } };
  });
  const sets = concatenateLists(parts.map(({ sets }) => sets));
  const counts = concatenateLists(parts.map(({ counts }) => counts)).items;
  const idfs = frequencies.idfs(weighting);
  const weights = weigh(sets, counts, idfs, weighting, new Float64Array(counts.length));
  return { ...sets, weights, parts: idfs.length, vocabulary: frequencies.size };
}

function signatureOf({ kernel }: Workbench, part: number, { bands, rows }: Banding): number[] {
  if (kernel.call.partStart(part) === kernel.call.partEnd(part)) return [];
  const hashes = kernel.words(kernel.call.makeSignature(part), bands * rows);
  return Array.from(hashes, (_, i) => hashes[(i % rows) * bands + Math.floor(i / rows)]);
}

export async function examine(
  jobPool: Pool,
  collection: Collection,
  positions: readonly number[],
  settings: ExamineSettings,
): Promise<Examination> {
  const { setup } = jobPool;
  const { banding, criteria } = settings;
  const analysisFor = (measure: MeasureName): Analysis => ({
    ...setup.analysis,
    shingle: settings.shingle ?? DEFAULT_SHINGLES[measure],
  });
  const records = collection.locate(Int32Array.from(positions));
  const shingled = await createWorkbench({ ...setup, analysis: analysisFor('jaccard'), banding });
  const worded = await createWorkbench({
    ...setup,
    analysis: { ...setup.analysis, shingle: 1, unit: 'word', hashFeatures: 0 },
  });
  const pool = await Pool.create(
    { ...setup, analysis: analysisFor('cosine'), banding: undefined },
    jobPool.budget,
    jobPool.monitor,
  );
  try {
    pool.grow(jobPool.threads);
    const vectors = await vectorsOf(pool, collection, records, settings.weighting);
    const [shingles, words] = [setsOf(shingled, records), setsOf(worded, records)];
    const examined = positions.map((_, record) => {
      visitOne(pool.bench.reader, records, record);
      const termParts = inspectParts(pool.bench.kernel, pool.setup.analysis);
      visitOne(shingled.reader, records, record);
      const passages = passagesOf(shingled.kernel);
      const parts = inspectParts(shingled.kernel, analysisFor('jaccard')).map((inspected, part) => {
        const weights = vectors.weights!.subarray(vectors.offsets[record * vectors.parts + part]);
        const terms = termParts[part].features
          .map((term, i) => ({ term, weight: weights[i] }))
          .sort((a, b) => b.weight - a.weight);
        const features = criteria.measure === 'cosine' ? termParts[part].features : inspected.features;
        return { ...inspected, features, terms, signature: signatureOf(shingled, part, banding) };
      });
      const hasFeatures = parts.some(({ signature }) => signature.length > 0);
      return {
        passages,
        parts,
        bandKeys: hasFeatures ? [...shingled.kernel.words(shingled.kernel.call.makeBandKeys(), shingled.bands)] : [],
      };
    });

    const score = (sets: FeatureSets, measure: MeasureName, x: number, y: number): number =>
      new Scorer(sets, { measure, threshold: 0 }).score(y, x) || 0;
    const judge = scorerFor(jobPool.bench, records, criteria.measure === 'cosine' ? vectors : shingles, {
      ...criteria,
      threshold: 0,
    });
    return {
      records: examined,
      compare: (x, y) => ({
        jaccard: score(shingles, 'jaccard', x, y),
        containment: score(shingles, 'containment', x, y),
        cosine: score(vectors, 'cosine', x, y),
        wordJaccard: score(words, 'jaccard', x, y),
        allowed: judge.match(y, x) > 0,
      }),
    };
  } finally {
    for (const { reader } of [shingled, worded]) reader.close();
    await pool.close();
  }
}
