// Queries of a saved index. 8-bit rows in memory, and the postings of the query's words, bound every record's score.

import type { ByteRows, Estimates } from '../../kernel/byte-rows.js';
import type { Segment } from '../../segments/segment.js';
import { cosineBetween, embeddingsOf } from '../../structures/embeddings.js';
import type { FeatureSets } from '../../structures/feature-sets.js';
import { BoundBuffer, scoreBestFirst } from '../best-first.js';
import { SavedWords } from '../cosine/saved-query.js';
import type { SavedQuery, SavedRecords, SavedSearch } from '../measure.js';
import { NearestRecords } from '../nearest-records.js';
import { Scorer } from '../scorer.js';
import type { Criteria } from '../similarity.js';
import { basisOf } from './options.js';
import { meaningOf, withoutWords } from './similarity.js';

/** So many rows are read, or scored, at a time. */
const TOGETHER = 1024;

/** Makes bounds on the score of those on the words' cosine. `places` has each slot's row, or -1. */
function mix(ofWords: Float32Array, places: Int32Array, estimates: Estimates, weight: number, out: Float32Array): void {
  const { cosines, errors } = estimates;
  for (let slot = 0; slot < out.length; slot++) {
    const place = places[slot];
    out[slot] = place < 0 ? 0 : weight * ofWords[slot] + (1 - weight) * (cosines[place] + errors[place]);
  }
}

function* withoutTexts(all: number[]): Generator<{ positions: number[]; sets: FeatureSets }> {
  for (let first = 0; first < all.length; first += TOGETHER) {
    const positions = all.slice(first, first + TOGETHER);
    yield { positions, sets: withoutWords(1 + positions.length) };
  }
}

export class MeaningSearch implements SavedSearch {
  readonly #buffer = new BoundBuffer();
  readonly #wordBuffer = new BoundBuffer();
  /** The first embedding tells their size. Those of records that were replaced or removed stay. */
  #rows: ByteRows | undefined;
  #count = 0;
  /** The last change that they reflect. */
  #change = 0;
  /** Where the row is of each position, and of each slot of a segment. */
  readonly #places = new Map<number, number>();
  #slotPlaces = new WeakMap<Segment, Int32Array>();

  *nearest(saved: SavedRecords, query: SavedQuery, criteria: Criteria, k: number): Generator<void, NearestRecords> {
    yield* this.#catchUp(saved);
    const nearest = new NearestRecords(k, query.self);
    if (!this.#rows) return nearest;
    const { wordWeight } = basisOf(criteria);
    // A given vector does without words only while those do not count.
    const words = wordWeight > 0 ? new SavedWords(saved, query.texts, criteria) : undefined;
    if (!words) saved.analyser.read(query.texts);
    const scope = saved.analyser.scope();
    const [all, ofWords] = [this.#buffer, this.#wordBuffer].map((buffer) => buffer.of(saved.segments.all));
    for (const { segment, bounds } of ofWords) {
      if (words) words.bound(segment, bounds);
      else bounds.fill(0);
    }
    const estimates = this.#rows.estimate(query.row!);
    all.forEach(({ segment, bounds }, i) =>
      mix(ofWords[i].bounds, this.#placesOf(segment), estimates, wordWeight, bounds),
    );
    // A 16-bit row is read sooner than a text.
    function tighten(index: number, slot: number): number {
      const { segment, bounds } = ofWords[index];
      const both = embeddingsOf([query.row!, saved.rowAt(segment.positions[slot])!]);
      return wordWeight * bounds[slot] + (1 - wordWeight) * cosineBetween(both, 0, 1);
    }
    yield* scoreBestFirst(all, { nearest, criteria, k, scope, tighten: words && tighten }, function* (wanted) {
      for (const { positions, sets } of words ? words.batches(wanted) : withoutTexts(wanted)) {
        const embeddings = embeddingsOf([query.row!, ...positions.map((position) => saved.rowAt(position)!)]);
        const scorer = new Scorer({ ...sets, embeddings }, criteria, meaningOf);
        yield positions.forEach((position, i) => nearest.consider(scorer, 0, 1 + i, position));
      }
    });
    return nearest;
  }

  *#catchUp(saved: SavedRecords): Generator<void> {
    const { changes, records } = saved.state;
    if (this.#change === changes) return;
    if (this.#count > 2 * records + 64) {
      this.#rows?.clear();
      this.#places.clear();
      this.#count = this.#change = 0;
      this.#slotPlaces = new WeakMap();
    }
    for (const { position, row } of saved.rowsAfter(this.#change)) {
      this.#places.set(position, row ? this.#count++ : -1);
      if (row) (this.#rows ??= saved.analyser.kernel.byteRows(row.length)).push(row);
      if (this.#count % TOGETHER === 0) yield;
    }
    this.#change = changes;
  }

  /** A live slot keeps its row, as a record gets a new one only along with a new slot. */
  #placesOf(segment: Segment): Int32Array {
    const places =
      this.#slotPlaces.get(segment) ?? segment.positions.map((position) => this.#places.get(position) ?? -1);
    this.#slotPlaces.set(segment, places);
    return places;
  }
}
