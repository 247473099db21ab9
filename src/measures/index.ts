// The measures. A new one is a folder beside these, and a line in this list.

import type { FeatureSets } from '../structures/feature-sets.js';
import { containment } from './containment/index.js';
import { cosine } from './cosine/index.js';
import { jaccard } from './jaccard/index.js';
import type { Measure } from './measure.js';
import { Scorer } from './scorer.js';
import type { Criteria } from './similarity.js';

export const MEASURES = [jaccard, containment, cosine] as const;

export type MeasureName = (typeof MEASURES)[number]['name'];

export const MEASURE_NAMES = MEASURES.map(({ name }) => name);

/** The defaults: for finding matches, and for ranking neighbours. */
export const FOR_MATCHES: Measure<MeasureName> = jaccard;
export const FOR_NEIGHBOURS: Measure<MeasureName> = cosine;

export function measureOf({ measure }: { measure: string }): Measure<MeasureName> {
  return MEASURES.find(({ name }) => name === measure)!;
}

export function scorerOf(sets: FeatureSets, criteria: Criteria, languageOf?: Scorer['languageOf']): Scorer {
  return new Scorer(sets, criteria, measureOf(criteria).similarity, languageOf);
}
