// A measure sees the features of the whole collection, and then scores records by position.

import { featurePartsOf, type Text, type TextOptions } from './features.js';

export interface ScoreOptions extends TextOptions {
  measure?: 'jaccard' | 'containment' | 'cosine' | 'coverage';
  tf?: 'log' | 'raw';
  idf?: 'smooth' | 'spark' | 'none';
  /** Containment is of the second record, the one that would go, and not of the smaller. */
  directed?: boolean;
  /** How many of the texts, from the first, count for N and df. The rest are queries from outside. */
  counted?: number;
}

type Score = (a: number, b: number) => number;
type Features = readonly (readonly string[])[];

const rounded = (score: number): number => Math.round(score * 1e9) / 1e9;

function countShared(one: Set<string>, other: Set<string>): number {
  if (one.size > other.size) return countShared(other, one);
  let shared = 0;
  for (const feature of one) if (other.has(feature)) shared++;
  return shared;
}

function overlap(features: Features, { measure, directed }: ScoreOptions): Score {
  const sets = features.map((list) => new Set(list));
  return (a, b) => {
    const shared = countShared(sets[a], sets[b]);
    if (measure === 'coverage') return shared / sets[b].size;
    if (measure !== 'containment') return shared / (sets[a].size + sets[b].size - shared);
    return shared / (directed ? sets[b].size : Math.min(sets[a].size, sets[b].size));
  };
}

function tally(items: readonly string[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  return counts;
}

function cosine(features: Features, { tf = 'log', idf = 'smooth', counted }: ScoreOptions): Score {
  const corpus = features.slice(0, counted).filter((list) => list.length > 0);
  const frequencies = tally(corpus.flatMap((list) => [...new Set(list)]));
  const weightOf = (term: string, count: number): number => {
    const spark = Math.log((corpus.length + 1) / ((frequencies.get(term) ?? 0) + 1));
    return (tf === 'log' ? 1 + Math.log(count) : count) * { smooth: spark + 1, spark, none: 1 }[idf];
  };
  const vectors = features.map((list) => new Map([...tally(list)].map(([term, n]) => [term, weightOf(term, n)])));
  const lengths = vectors.map((vector) => Math.hypot(...vector.values()));
  return (a, b) => {
    let product = 0;
    for (const [term, weight] of vectors[a]) product += weight * (vectors[b].get(term) ?? 0);
    return product === 0 ? 0 : rounded(product / (lengths[a] * lengths[b]));
  };
}

/** A part's score is null if either record lacks it. Unless code is scored apart, all of a text is prose. */
export interface Compared {
  similarity: number;
  prose: number | null;
  code: number | null;
}

export function comparison(texts: readonly Text[], options: ScoreOptions = {}): (a: number, b: number) => Compared {
  const isCosine = options.measure === 'cosine';
  const records = texts.map((text) =>
    featurePartsOf(text, { shingle: isCosine ? 1 : options.measure === 'coverage' ? 5 : 3, ...options }),
  );
  const [scoreProse, scoreCode] = [0, 1].map((part) => {
    const features = records.map((parts) => parts[part]);
    const score = (isCosine ? cosine : overlap)(features, options);
    return (a: number, b: number) => (features[a].length > 0 && features[b].length > 0 ? score(a, b) : null);
  });
  return (a, b) => {
    const prose = scoreProse(a, b);
    const code = scoreCode(a, b);
    if (prose === null || code === null) return { similarity: prose ?? code ?? 0, prose, code };
    return { similarity: prose * code === 0 ? 0 : rounded((2 * prose * code) / (prose + code)), prose, code };
  };
}
