// Queries of a saved index. 8-bit rows and the postings of rare terms bound every record's score from both sides. Only
// the records whose upper bound reaches the k-th best lower bound are read from the file, and scored in full.

import type { ByteRows, Estimates } from '../../kernel/byte-rows.js';
import type { Kernel } from '../../kernel/kernel.js';
import { embeddingsOf } from '../../structures/embeddings.js';
import { SLACK } from '../../structures/feature-sets.js';
import { TopK } from '../../structures/top-k.js';
import { DotProducts, type Numbered } from '../cosine/dot-products.js';
import { GONE } from '../cosine/vectors.js';
import { weightingOf } from '../cosine/weights.js';
import type { SavedQuery, SavedSearch, SavedTerms } from '../measure.js';
import { NearestRecords } from '../nearest-records.js';
import { Scorer } from '../scorer.js';
import type { Criteria } from '../similarity.js';
import { basisOf } from './options.js';
import { meaningOf, withoutWords } from './similarity.js';

/** So many times k records are looked at first, to learn what score it takes. */
const FRONT_RUNNERS = 4;
/** Where very many records tie, so many are in memory at a time. */
const SCORED_TOGETHER = 1024;

/** One query's view of the records, by slot. */
interface Field extends Estimates {
  wordWeight: number;
  takesPart: (slot: number) => boolean;
}

export class MeaningSearch implements SavedSearch {
  readonly #words = new DotProducts(1);
  /** By slot. The first record tells their size. */
  #rows: ByteRows | undefined;
  #saved!: SavedTerms;
  /** By slot. `SLACK` covers their rounding. */
  #upperBounds = new Float32Array();

  constructor(private readonly kernel: Kernel) {}

  *update(saved: SavedTerms): Generator<void> {
    this.#saved = saved;
    if (this.#words.dropIfWasteful()) this.#rows?.clear();
    yield* this.#words.vectors.catchUp(saved, ({ row }) =>
      (this.#rows ??= this.kernel.byteRows(row!.length)).push(row!),
    );
  }

  nearest({ terms, row, scope, self }: SavedQuery, criteria: Criteria, k: number): NearestRecords {
    const nearest = new NearestRecords(k, self);
    if (!this.#rows) return nearest;
    const words = this.#words;
    const { wordWeight } = basisOf(criteria);
    const { offsets, scopes, positions } = words.vectors;
    const takesPart = (slot: number): boolean =>
      positions.at(slot) !== GONE &&
      positions.at(slot) !== self &&
      scopes.at(slot) === scope &&
      // A given vector does without words only while those do not count.
      (wordWeight === 0 || offsets.at(slot + 1) > offsets.at(slot));
    const field = { ...this.#rows.estimate(row!), wordWeight, takesPart };
    if (this.#upperBounds.length !== positions.length) this.#upperBounds = new Float32Array(positions.length);

    const query = wordWeight > 0 ? words.prepare(terms, scope, weightingOf(criteria)) : undefined;
    const slots = query ? this.#byBoth(field, query, criteria, k) : this.#byEmbeddings(field, criteria, k);
    for (let first = 0; first < slots.length; first += SCORED_TOGETHER) {
      const some = slots.slice(first, first + SCORED_TOGETHER);
      const embeddings = embeddingsOf([row!, ...some.map((slot) => this.#saved.rowAt!(positions.at(slot))!)]);
      const sets = query ? words.batchOf(query, some) : withoutWords(1 + some.length);
      const scorer = new Scorer({ ...sets, embeddings }, criteria, meaningOf);
      some.forEach((slot, i) => nearest.consider(scorer, 0, 1 + i, positions.at(slot)));
    }
    return nearest;
  }

  #byEmbeddings(field: Field, { threshold }: Criteria, k: number): number[] {
    const { cosines, errors, takesPart } = field;
    const best = new TopK(k);
    for (let slot = 0, floor = 0; slot < cosines.length; slot++) {
      this.#upperBounds[slot] = cosines[slot] + errors[slot];
      if (cosines[slot] - errors[slot] <= floor || !takesPart(slot)) continue;
      best.offer(0, slot, cosines[slot] - errors[slot]);
      floor = best.floor;
    }
    return this.#reaching(field, Math.max(threshold, best.floor));
  }

  #byBoth(field: Field, query: Numbered, { threshold }: Criteria, k: number): number[] {
    const words = this.#words;
    const common = words.start(query);
    const frontRunners = this.#bound(field, common.lengths[0], FRONT_RUNNERS * k);
    const floor = Math.max(threshold, this.#tighten(field, frontRunners, k));
    let slots = this.#reaching(field, floor);
    if (slots.reduce((sum, slot) => sum + words.termCount(slot), 0) > common.cost) {
      // The front-runners now count these terms twice, which only raises their bounds.
      words.addCommon(common);
      this.#bound(field, 0, 1);
      slots = this.#reaching(field, floor);
    }
    const least = Math.max(floor, this.#tighten(field, slots, k)) - SLACK;
    words.end(query);
    return slots.filter((slot) => this.#upperBounds[slot] >= least);
  }

  /** Bounds all slots from above, with the query's length on the skipped terms. Returns the `count` that look best. */
  #bound({ cosines, errors, wordWeight, takesPart }: Field, commonLength: number, count: number): number[] {
    const { sums, scales, commonLengths } = this.#words;
    const upperBounds = this.#upperBounds;
    const best = new TopK(count);
    for (let slot = 0, floor = 0; slot < cosines.length; slot++) {
      const weight = wordWeight * scales[slot];
      const known = (1 - wordWeight) * cosines[slot] + weight * sums[slot];
      upperBounds[slot] = known + (1 - wordWeight) * errors[slot] + weight * commonLength * commonLengths[slot];
      if (known <= floor || !takesPart(slot)) continue;
      best.offer(0, slot, known);
      floor = best.floor;
    }
    return best.drain().map(({ b }) => b);
  }

  /** Bounds these slots by all their terms. Returns a score that `k` of them reach. */
  #tighten({ cosines, errors, wordWeight }: Field, slots: readonly number[], k: number): number {
    const words = this.#words;
    const best = new TopK(k);
    for (const slot of slots) {
      words.sumWhole(slot);
      const score = (1 - wordWeight) * cosines[slot] + wordWeight * words.sums[slot] * words.scales[slot];
      const error = (1 - wordWeight) * errors[slot];
      this.#upperBounds[slot] = score + error;
      if (score - error > best.floor) best.offer(0, slot, score - error);
    }
    return best.floor;
  }

  /** A score of 0 never matches. */
  #reaching({ takesPart }: Field, floor: number): number[] {
    const [upperBounds, least] = [this.#upperBounds, Math.max(floor - SLACK, Number.MIN_VALUE)];
    const slots: number[] = [];
    for (let slot = 0; slot < upperBounds.length; slot++)
      if (upperBounds[slot] >= least && takesPart(slot)) slots.push(slot);
    return slots;
  }
}
