// A query's tf-idf dot products with all records of a saved index, by an inverted index in single precision.
// Most postings are of common terms, which weigh little. They are left out until the caller asks for them.

import type { TermCounts } from '../../kernel/sets.js';
import type { FeatureSets } from '../../structures/feature-sets.js';
import { accumulate } from '../../structures/sparse-rows.js';
import { SavedVectors } from './vectors.js';
import { idfsOf, termWeight, weigh, type Weighting } from './weights.js';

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
const FILTER_SIZE = 1 << 13;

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
export interface Numbered {
  offsets: Int32Array;
  items: Int32Array;
  counts: Int32Array;
  scope: number;
}

/** The query's terms whose postings were skipped. */
export interface Common {
  terms: number[];
  /** For each part, the query's length on these alone. */
  lengths: number[];
  /** Their postings take as long as reading so many terms of records. */
  cost: number;
}

/** A query goes through `prepare`, `start`, any sums, and `end`. Only then can `batchOf` be called. */
export class DotProducts {
  vectors: SavedVectors;
  /** By set. */
  sums = new Float64Array();
  /** Made from `vectors` by the first query. */
  #postings!: TfPostings;
  #weights!: Weights;
  /** The query as a dense vector, by term. It is all 0 between uses. */
  #spread = new Float64Array();
  /** Whether the query may have a term, by the term's low bits. This stays in the cache, as `#spread` does not. */
  readonly #mayHave = new Uint8Array(FILTER_SIZE);

  constructor(parts: number) {
    this.vectors = new SavedVectors(parts);
  }

  /** By set: what turns its sum into a cosine. */
  get scales(): Float64Array {
    return this.#weights.scales;
  }

  get commonLengths(): Float64Array {
    return this.#weights.commonLengths;
  }

  /** The slots from here on have no postings, and `start` sums them whole. */
  get posted(): number {
    return this.#postings.slots;
  }

  /** Returns whether the vectors were dropped, to be loaded anew. */
  dropIfWasteful(): boolean {
    if (!this.vectors.isWasteful) return false;
    this.vectors = new SavedVectors(this.vectors.parts);
    this.#postings = this.#weights = undefined!;
    return true;
  }

  termCount(slot: number): number {
    const { offsets, parts } = this.vectors;
    return offsets.at((slot + 1) * parts) - offsets.at(slot * parts);
  }

  /** Brings the postings and the weights up to date, and numbers a query's terms. */
  prepare(terms: TermCounts, scope: number, weighting: Weighting): Numbered {
    const { vectors } = this;
    const { tf, idf } = weighting;
    if (this.#postings?.tf !== tf || this.#postings.slots < vectors.positions.length * (1 - MAX_UNPOSTED))
      this.#postings = post(vectors, tf);
    if (this.#weights?.change !== vectors.change || this.#weights.tf !== tf || this.#weights.idf !== idf) {
      this.#weights = reweigh(vectors, weighting);
      this.sums = new Float64Array(vectors.offsets.length - 1);
      this.#spread = new Float64Array(vectors.frequencies.length);
    }
    const count = (terms.length - 1) / 3;
    return {
      offsets: vectors.parts > 1 ? Int32Array.of(0, terms[0], count) : Int32Array.of(0, count),
      items: new Int32Array(count).map((_, i) => vectors.numberOf(terms, i)),
      counts: terms.subarray(1 + 2 * count),
      scope,
    };
  }

  /** Fills `sums` from the postings of the terms that are not common. */
  start(query: Numbered): Common {
    const { vectors } = this;
    const [postings, spread, sums] = [this.#postings, this.#spread, this.sums.fill(0)];
    const { idfs, commonAbove } = this.#weights;
    const unit = weigh(query, query.counts, idfs, this.#weights);
    const terms: number[] = [];
    const squares = [0, 0];
    query.items.forEach((term, i) => {
      const part = i < query.offsets[1] ? 0 : 1;
      spread[term] = unit[i] * idfs[part][term];
      this.#mayHave[term & (FILTER_SIZE - 1)] = 1;
      if (term + 1 >= postings.offsets.length) return;
      if (vectors.frequencies.at(term) <= commonAbove) return addPostings(postings, term, spread[term], sums);
      terms.push(term);
      squares[part] += unit[i] * unit[i];
    });
    for (let slot = postings.slots; slot < vectors.positions.length; slot++) this.sumWhole(slot);
    const skipped = terms.reduce((sum, term) => sum + postings.offsets[term + 1] - postings.offsets[term], 0);
    return { terms, lengths: squares.map(Math.sqrt), cost: skipped / TERM_COST };
  }

  addCommon({ terms }: Common): void {
    for (const term of terms) addPostings(this.#postings, term, this.#spread[term], this.sums);
  }

  sumWhole(slot: number): void {
    const { vectors } = this;
    const [spread, mayHave, { tf }] = [this.#spread, this.#mayHave, this.#weights];
    const [items, counts] = [vectors.items.view(), vectors.counts.view()];
    for (let set = slot * vectors.parts; set < (slot + 1) * vectors.parts; set++) {
      let sum = 0;
      for (let i = vectors.offsets.at(set), end = vectors.offsets.at(set + 1); i < end; i++)
        if (mayHave[items[i] & (FILTER_SIZE - 1)]) sum += spread[items[i]] * termWeight(tf, counts[i]);
      this.sums[set] = sum;
    }
  }

  end(query: Numbered): void {
    for (const term of query.items) this.#spread[term] = this.#mayHave[term & (FILTER_SIZE - 1)] = 0;
  }

  /** The query and then the slots, as unit vectors. A term is numbered by its place in the query, and is else a singleton. */
  batchOf(query: Numbered, slots: readonly number[]): FeatureSets {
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
