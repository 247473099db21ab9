// The features, signatures and scores of a few records, under each measure.

import { scorerFor } from '../join/tasks.js';
import type { Analysis } from '../kernel/features.js';
import { heaviestTerms } from '../measures/cosine/weights.js';
import { measureOf, ONE_SIDED, scorerOf, type MeasureName, type MeasureScores } from '../measures/index.js';
import { jaccard } from '../measures/jaccard/index.js';
import type { Measure } from '../measures/measure.js';
import type { Criteria } from '../measures/similarity.js';
import type { Corpus } from '../records/collection.js';
import { createContext } from '../records/context.js';
import { visitOne } from '../records/locations.js';
import type { Run } from '../run/run.js';
import { ThreadPool } from '../runtime/pool.js';
import { shareScope } from '../structures/scopes.js';
import type { Banding } from '../text/banding.js';
import { inspectParts, passagesOf, type InspectedPart } from '../text/inspect.js';
import type { Passage } from '../text/passage.js';

interface ExaminedPart extends InspectedPart {
  /** Heaviest first. */
  terms: { term: string; weight: number }[];
  /** Band after band. */
  signature: number[];
}

export interface Examination {
  records: { passages: Passage[]; parts: ExaminedPart[]; bandKeys: number[] }[];
  /** Takes indexes into `records`. `ruledOut` says what keeps the pair from matching, whatever its score. */
  compare(x: number, y: number): MeasureScores & { wordJaccard: number; ruledOut: string | undefined };
}

export interface ExamineSettings {
  /** If undefined, each measure takes its default. */
  shingle: number | undefined;
  banding: Banding;
  criteria: Criteria;
}

export async function examine(
  run: Run,
  corpus: Corpus,
  wanted: readonly number[],
  { shingle, banding, criteria }: ExamineSettings,
): Promise<Examination> {
  const { setup } = corpus.pool.context;
  const positions = Int32Array.from(wanted);
  const records = corpus.collection.locate(positions);
  /** The records as a measure sees them, or under another analysis. */
  const viewOf = async (measure: Measure, analysis: Partial<Analysis> = { shingle: shingle ?? measure.shingle }) => {
    const changes = { analysis: { ...setup.analysis, ...analysis }, banding: measure.hasBands ? banding : undefined };
    const pool = new ThreadPool(await createContext({ ...setup, ...changes }), run.budget, run.monitor);
    run.onClose(() => pool.close());
    const ownCriteria = { measure: measure.name, threshold: 0, options: criteria.options };
    const sets = await measure.sample({ ...corpus, pool }, positions, ownCriteria);
    const { context } = pool;
    const inspect = (record: number): InspectedPart[] => {
      visitOne(context.reader, records, record);
      return inspectParts(context.kernel, context.setup.analysis);
    };
    return { context, sets, inspect, score: (x: number, y: number) => scorerOf(sets, ownCriteria).score(y, x) || 0 };
  };
  const views = {} as Record<MeasureName, Awaited<ReturnType<typeof viewOf>>>;
  const measures = [...new Set([...ONE_SIDED.filter(({ embedding }) => !embedding), measureOf(criteria)])];
  for (const measure of measures) views[measure.name] = await viewOf(measure);
  const words = await viewOf(jaccard, { shingle: 1, unit: 'word', hashFeatures: 0 });
  const asked = views[measureOf(criteria).name];

  const examined = wanted.map((_, record) => {
    const { kernel } = views.jaccard.context;
    const heaviest = heaviestTerms(views.cosine.sets, record, views.cosine.inspect(record));
    const inspected = asked.inspect(record);
    views.jaccard.inspect(record);
    const parts = inspected.map((part, i) => ({
      ...part,
      terms: heaviest[i],
      signature: kernel.features.signature(i),
    }));
    const bandKeys = parts.some(({ signature }) => signature.length > 0) ? [...kernel.features.bandKeys().keys] : [];
    return { passages: passagesOf(kernel), parts, bandKeys };
  });
  const judge = scorerFor(corpus.pool.context, records, asked.sets, { ...criteria, threshold: 0 });
  const compare: Examination['compare'] = (x, y) => {
    const scores = Object.fromEntries(measures.map(({ name }) => [name, views[name].score(x, y)])) as MeasureScores;
    const obstacle = shareScope(asked.sets, x, y)
      ? '--require-code or --same-code-language rules them out'
      : 'they differ in a column of --within';
    return { ...scores, wordJaccard: words.score(x, y), ruledOut: judge.match(y, x) > 0 ? undefined : obstacle };
  };
  return { records: examined, compare };
}
