// Queries of a saved index. An inverted index scores every record in single precision, and the best are scored in full.
// The postings of common terms are skipped if they could lift only a few into the best.

import { SLACK } from '../../structures/feature-sets.js';
import { TopK } from '../../structures/top-k.js';
import type { SavedQuery, SavedSearch, SavedTerms } from '../measure.js';
import { NearestRecords } from '../nearest-records.js';
import { Scorer } from '../scorer.js';
import { harmonicMean, type Criteria } from '../similarity.js';
import { DotProducts, type Common, type Numbered } from './dot-products.js';
import { cosineOf } from './similarity.js';
import { GONE } from './vectors.js';
import { weightingOf } from './weights.js';

/** The slots that may be among the best by the sums so far, and the least score that gets in. */
interface Contenders {
  slots: number[];
  least: number;
}

export class InvertedIndex implements SavedSearch {
  readonly #products: DotProducts;

  constructor(parts: number) {
    this.#products = new DotProducts(parts);
  }

  *update(saved: SavedTerms): Generator<void> {
    this.#products.dropIfWasteful();
    yield* this.#products.vectors.catchUp(saved);
  }

  nearest({ terms, scope, self }: SavedQuery, criteria: Criteria, k: number): NearestRecords {
    const products = this.#products;
    const query = products.prepare(terms, scope, weightingOf(criteria));
    const rank = (most: number): Contenders => this.#contenders(query, self, criteria, most);
    this.#sumProducts(query, rank, k);
    const { slots } = rank(k);
    const scorer = new Scorer(products.batchOf(query, slots), criteria, cosineOf);
    const nearest = new NearestRecords(k, self);
    const positions = products.vectors.positions.view();
    slots.forEach((slot, i) => nearest.consider(scorer, 0, i + 1, positions[slot]));
    return nearest;
  }

  /** Sums the query's dot product with each set. Only those that may be in the best `k` are complete. */
  #sumProducts(query: Numbered, rank: (most: number) => Contenders, k: number): void {
    const products = this.#products;
    const common = products.start(query);
    // The full scores of the front-runners are close to those of the best, and so rule out most others.
    const frontRunners = rank(4 * k).slots;
    for (const slot of frontRunners) products.sumWhole(slot);
    const open = this.#mayRank(query, common, rank(k).least);
    if (!open) products.addCommon(common);
    for (const slot of open ?? frontRunners) products.sumWhole(slot);
    products.end(query);
  }

  /** The slots that common terms may lift to `least` (Cauchy and Schwarz), unless their postings cost less. */
  #mayRank({ scope }: Numbered, { lengths, cost }: Common, least: number): number[] | undefined {
    const products = this.#products;
    const { parts, scopes } = products.vectors;
    const { sums, scales, commonLengths } = products;
    const slots: number[] = [];
    for (let set = 0, end = products.posted * parts; set < end; set++) {
      if ((sums[set] + lengths[set & (parts - 1)] * commonLengths[set]) * scales[set] < least) continue;
      const slot = Math.floor(set / parts);
      if (scopes.at(slot) !== scope) continue;
      if ((cost -= products.termCount(slot)) < 0) return undefined;
      slots.push(slot);
    }
    return slots;
  }

  #contenders(query: Numbered, self: number | undefined, { threshold, requireCode }: Criteria, k: number): Contenders {
    const { parts, scopes } = this.#products.vectors;
    const [offsets, positions] = [this.#products.vectors.offsets.view(), this.#products.vectors.positions.view()];
    const { sums, scales } = this.#products;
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
}
