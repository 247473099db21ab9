// The measures. A new one is a folder beside these, and a line in this list.

import type { FeatureSets } from '../structures/feature-sets.js';
import { listed } from '../wording.js';
import { containment } from './containment/index.js';
import { cosine } from './cosine/index.js';
import { coverage } from './coverage/index.js';
import { jaccard } from './jaccard/index.js';
import { meaning } from './meaning/index.js';
import type { Embedding, Lookup, Measure } from './measure.js';
import { Scorer } from './scorer.js';
import type { Criteria } from './similarity.js';

export const MEASURES = [jaccard, containment, cosine, coverage, meaning] as const;

export type MeasureName = (typeof MEASURES)[number]['name'];

/** A pair's scores by the measures' names. One that needs `--against` or a model may be lacking. */
export type MeasureScores = Record<Exclude<MeasureName, OnRequest>, number> & Partial<Record<OnRequest, number>>;
type OnRequest = Extract<(typeof MEASURES)[number], { lookup: Lookup } | { embedding: Embedding }>['name'];

export const MEASURE_NAMES = MEASURES.map(({ name }) => name);

/** Those that can compare the records of one collection. */
export const ONE_SIDED = MEASURES.filter(({ lookup }) => !lookup);

/** The defaults: for finding matches, and for ranking neighbours. */
export const FOR_MATCHES: Measure<MeasureName> = jaccard;
export const FOR_NEIGHBOURS: Measure<MeasureName> = cosine;

export function measureOf({ measure }: { measure: string }): Measure<MeasureName> {
  return MEASURES.find(({ name }) => name === measure)!;
}

/** The measures that have a trait, for a sentence. */
export function measuresWith(trait: (measure: Measure) => unknown, conjunction = 'and'): string {
  const titles = MEASURES.filter(trait).map(({ title }) => title);
  return listed(titles, conjunction);
}

export function scorerOf(sets: FeatureSets, criteria: Criteria, languageOf?: Scorer['languageOf']): Scorer {
  return new Scorer(sets, criteria, measureOf(criteria).similarity, languageOf);
}
