// Queries of a saved index. An inverted index scores every record in single precision, and the best are scored in full.
// Most postings are of common terms, which weigh little. They are skipped if they could lift only a few into the best.

import { SLACK, type FeatureSets } from '../../structures/feature-sets.js';
import { accumulate } from '../../structures/sparse-rows.js';
import { TopK } from '../../structures/top-k.js';
import type { SavedQuery, SavedSearch, SavedTerms } from '../measure.js';
import { NearestRecords } from '../nearest-records.js';
import { Scorer } from '../scorer.js';
import { harmonicMean, type Criteria } from '../similarity.js';
import { cosineOf } from './similarity.js';
import { GONE, SavedVectors } from './vectors.js';
import { idfsOf, termWeight, weigh, weightingOf, type Weighting } from './weights.js';

/** For each term, the sets that have it among the first `slots`, and its tf in each. */
interface TfPostings {
  tf: Weighting['tf'];
  slots: number;
  offsets: Int32Array;
  sets: Int32Array;
  tfs: Float32Array;
}

/** What depends on the frequencies, and so on every change. */
interface Weights extends Weighting {
  change: number;
  /** For each part, by term. */
  idfs: Float64Array[];
  /** By set: one over its length, and 0 for a zero vector. */
  scales: Float64Array;
  /** A term is common if more records than this have it. */
  commonAbove: number;
  /** By set: its length on the common terms alone. */
  commonLengths: Float64Array;
}

/** Slots added since the postings were built are scored one by one, until they are this share of all. */
const MAX_UNPOSTED = 1 / 16;
const COMMON_SHARE = 1 / 3;
/** A term of a record takes about as long to read as this many postings. */
const TERM_COST = 3;

function post(vectors: SavedVectors, tf: Weighting['tf']): TfPostings {
  const [lists, items, counts] = [vectors.offsets.view(), vectors.items.view(), vectors.counts.view()];
  const offsets = new Int32Array(vectors.frequencies.length + 1);
  for (let i = 0; i < items.length; i++) offsets[items[i] + 1]++;
  const next = accumulate(offsets).slice();
  const [sets, tfs] = [new Int32Array(items.length), new Float32Array(items.length)];
  for (let set = 0; set + 1 < lists.length; set++) {
    for (let i = lists[set]; i < lists[set + 1]; i++) {
      const at = next[items[i]]++;
      sets[at] = set;
      tfs[at] = termWeight(tf, counts[i]);
    }
  }
  return { tf, slots: vectors.positions.length, offsets, sets, tfs };
}

function reweigh(vectors: SavedVectors, weighting: Weighting): Weights {
  const [offsets, items, counts] = [vectors.offsets.view(), vectors.items.view(), vectors.counts.view()];
  const frequencies = vectors.frequencies.view();
  const idfs = idfsOf(frequencies, vectors.partCounts, weighting);
  const scales = new Float64Array(offsets.length - 1);
  const commonLengths = new Float64Array(scales.length);
  const commonAbove = COMMON_SHARE * Math.max(...vectors.partCounts);
  const { tf } = weighting;
  for (let set = 0; set < scales.length; set++) {
    const idf = idfs[set % idfs.length];
    let squares = 0;
    let commonSquares = 0;
    for (let i = offsets[set], end = offsets[set + 1]; i < end; i++) {
      const weight = termWeight(tf, counts[i]) * idf[items[i]];
      squares += weight * weight;
      commonSquares += weight * weight * +(frequencies[items[i]] > commonAbove);
    }
    scales[set] = squares > 0 ? 1 / Math.sqrt(squares) : 0;
    commonLengths[set] = Math.sqrt(commonSquares);
  }
  return { ...weighting, change: vectors.change, idfs, scales, commonAbove, commonLengths };
}

function addPostings({ offsets, sets, tfs }: TfPostings, term: number, factor: number, sums: Float64Array): void {
  let i = offsets[term];
  const end = offsets[term + 1];
  // Four at a time, as V8 checks the arrays anew in each turn.
  for (; i + 4 <= end; i += 4) {
    sums[sets[i]] += factor * tfs[i];
    sums[sets[i + 1]] += factor * tfs[i + 1];
    sums[sets[i + 2]] += factor * tfs[i + 2];
    sums[sets[i + 3]] += factor * tfs[i + 3];
  }
  for (; i < end; i++) sums[sets[i]] += factor * tfs[i];
}

/** A query's terms by their numbers, laid out as a record's are. */
interface Numbered {
  offsets: Int32Array;
  items: Int32Array;
  counts: Int32Array;
  scope: number;
}

/** The slots that may be among the best by the sums so far, and the least score that gets in. */
interface Contenders {
  slots: number[];
  least: number;
}

export class InvertedIndex implements SavedSearch {
  vectors: SavedVectors;
  /** Made from `vectors` by the first query. */
  #postings!: TfPostings;
  #weights!: Weights;
  /** By set. */
  #sums = new Float64Array();
  /** The query as a dense vector, by term. It is all 0 between uses. */
  #spread = new Float64Array();

  constructor(parts: number) {
    this.vectors = new SavedVectors(parts);
  }

  *update(saved: SavedTerms): Generator<void> {
    if (this.vectors.isWasteful) {
      this.vectors = new SavedVectors(this.vectors.parts);
      this.#postings = this.#weights = undefined!;
    }
    yield* this.vectors.catchUp(saved);
  }

  nearest({ terms, scope, self }: SavedQuery, criteria: Criteria, k: number): NearestRecords {
    const { vectors } = this;
    this.#prepare(weightingOf(criteria));
    const count = (terms.length - 1) / 3;
    const query = {
      offsets: vectors.parts > 1 ? Int32Array.of(0, terms[0], count) : Int32Array.of(0, count),
      items: new Int32Array(count).map((_, i) => vectors.numberOf(terms, i)),
      counts: terms.subarray(1 + 2 * count),
      scope,
    };
    const rank = (most: number): Contenders => this.#contenders(query, self, criteria, most);
    this.#sumProducts(query, rank, k);
    const { slots } = rank(k);
    const scorer = new Scorer(this.#batchOf(query, slots), criteria, cosineOf);
    const nearest = new NearestRecords(k, self);
    const positions = vectors.positions.view();
    slots.forEach((slot, i) => nearest.consider(scorer, 0, i + 1, positions[slot]));
    return nearest;
  }

  #prepare(weighting: Weighting): void {
    const { vectors } = this;
    const { tf, idf } = weighting;
    if (this.#postings?.tf !== tf || this.#postings.slots < vectors.positions.length * (1 - MAX_UNPOSTED))
      this.#postings = post(vectors, tf);
    if (this.#weights?.change === vectors.change && this.#weights.tf === tf && this.#weights.idf === idf) return;
    this.#weights = reweigh(vectors, weighting);
    this.#sums = new Float64Array(vectors.offsets.length - 1);
    this.#spread = new Float64Array(vectors.frequencies.length);
  }

  /** Fills `#sums` with the query's dot product with each set. Only those that may be in the best `k` are complete. */
  #sumProducts(query: Numbered, rank: (most: number) => Contenders, k: number): void {
    const { vectors } = this;
    const [postings, spread, sums] = [this.#postings, this.#spread, this.#sums.fill(0)];
    const { idfs, commonAbove } = this.#weights;
    const unit = weigh(query, query.counts, idfs, this.#weights);
    const common: number[] = [];
    const commonSquares = [0, 0];
    query.items.forEach((term, i) => {
      const part = i < query.offsets[1] ? 0 : 1;
      spread[term] = unit[i] * idfs[part][term];
      if (term + 1 >= postings.offsets.length) return;
      if (vectors.frequencies.at(term) <= commonAbove) return addPostings(postings, term, spread[term], sums);
      common.push(term);
      commonSquares[part] += unit[i] * unit[i];
    });
    for (let slot = postings.slots; slot < vectors.positions.length; slot++) this.#sumWhole(slot);

    // The full scores of the front-runners are close to those of the best, and so rule out most others.
    const frontRunners = rank(4 * k).slots;
    for (const slot of frontRunners) this.#sumWhole(slot);
    const skipped = common.reduce((sum, term) => sum + postings.offsets[term + 1] - postings.offsets[term], 0);
    const open = this.#mayRank(query, commonSquares.map(Math.sqrt), rank(k).least, skipped / TERM_COST);
    if (!open) for (const term of common) addPostings(postings, term, spread[term], sums);
    for (const slot of open ?? frontRunners) this.#sumWhole(slot);
    for (const term of query.items) spread[term] = 0;
  }

  #sumWhole(slot: number): void {
    const { vectors } = this;
    const [spread, { tf }] = [this.#spread, this.#weights];
    for (let set = slot * vectors.parts; set < (slot + 1) * vectors.parts; set++) {
      let sum = 0;
      for (let i = vectors.offsets.at(set), end = vectors.offsets.at(set + 1); i < end; i++)
        sum += spread[vectors.items.at(i)] * termWeight(tf, vectors.counts.at(i));
      this.#sums[set] = sum;
    }
  }

  /** The slots that common terms may lift to `least` (Cauchy and Schwarz), unless they have over `mostTerms` terms. */
  #mayRank(
    { scope }: Numbered,
    queryLengths: readonly number[],
    least: number,
    mostTerms: number,
  ): number[] | undefined {
    const { parts, offsets, scopes } = this.vectors;
    const [sums, { scales, commonLengths }] = [this.#sums, this.#weights];
    const slots: number[] = [];
    for (let set = 0, end = this.#postings.slots * parts; set < end; set++) {
      if ((sums[set] + queryLengths[set & (parts - 1)] * commonLengths[set]) * scales[set] < least) continue;
      const slot = Math.floor(set / parts);
      if (scopes.at(slot) !== scope) continue;
      if ((mostTerms -= offsets.at((slot + 1) * parts) - offsets.at(slot * parts)) < 0) return undefined;
      slots.push(slot);
    }
    return slots;
  }

  #contenders(query: Numbered, self: number | undefined, { threshold, requireCode }: Criteria, k: number): Contenders {
    const { parts, scopes } = this.vectors;
    const [offsets, positions] = [this.vectors.offsets.view(), this.vectors.positions.view()];
    const [sums, { scales }] = [this.#sums, this.#weights];
    const bothHave = (slot: number, part: number): boolean =>
      query.offsets[part + 1] > query.offsets[part] && offsets[2 * slot + part + 1] > offsets[2 * slot + part];
    const partOf = (slot: number, part: number): number =>
      bothHave(slot, part) ? sums[2 * slot + part] * scales[2 * slot + part] : NaN;
    const meanOf = (slot: number): number =>
      requireCode && !bothHave(slot, 1) ? 0 : harmonicMean(partOf(slot, 0), partOf(slot, 1));

    const best = new TopK(k);
    const found: [slot: number, score: number][] = [];
    let least = threshold - SLACK;
    for (let slot = 0; slot < positions.length; slot++) {
      const score = parts > 1 ? meanOf(slot) : sums[slot] * scales[slot];
      if (score < least || score === 0 || positions[slot] === GONE || positions[slot] === self) continue;
      if (scopes.at(slot) !== query.scope) continue;
      found.push([slot, score]);
      best.offer(0, slot, score);
      least = Math.max(threshold, best.floor) - SLACK;
    }
    return { slots: found.filter(([, score]) => score >= least).map(([slot]) => slot), least };
  }

  /** The query and then the slots, as unit vectors. A term is numbered by its place in the query, and is else a singleton. */
  #batchOf(query: Numbered, slots: readonly number[]): FeatureSets {
    const { vectors } = this;
    const { parts } = vectors;
    const [lists, allItems, allCounts] = [vectors.offsets.view(), vectors.items.view(), vectors.counts.view()];
    const offsets = new Int32Array((slots.length + 1) * parts + 1);
    offsets.set(query.offsets);
    for (let set = parts; set + 1 < offsets.length; set++) {
      const list = slots[Math.floor(set / parts) - 1] * parts + (set % parts);
      offsets[set + 1] = offsets[set] + lists[list + 1] - lists[list];
    }
    const total = offsets[offsets.length - 1];
    const [items, counts] = [new Int32Array(total), new Int32Array(total)];
    items.set(query.items);
    counts.set(query.counts);
    slots.forEach((slot, i) => {
      const [from, to] = [lists[slot * parts], lists[(slot + 1) * parts]];
      items.set(allItems.subarray(from, to), offsets[(i + 1) * parts]);
      counts.set(allCounts.subarray(from, to), offsets[(i + 1) * parts]);
    });
    const weights = weigh({ offsets, items }, counts, this.#weights.idfs, this.#weights);

    const places = this.#spread;
    query.items.forEach((term, i) => (places[term] = i + 1));
    for (let i = 0; i < total; i++) items[i] = places[items[i]];
    for (const term of query.items) places[term] = 0;
    return { offsets, items, weights, parts, vocabulary: query.items.length + 1 };
  }
}
