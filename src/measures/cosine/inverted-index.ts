// Queries of a saved index by cosine.

import { BoundBuffer, scoreBestFirst } from '../best-first.js';
import type { SavedQuery, SavedRecords, SavedSearch } from '../measure.js';
import { NearestRecords } from '../nearest-records.js';
import { Scorer } from '../scorer.js';
import type { Criteria } from '../similarity.js';
import { SavedWords } from './saved-query.js';
import { cosineOf } from './similarity.js';

export class InvertedIndex implements SavedSearch {
  readonly #buffer = new BoundBuffer();

  *nearest(saved: SavedRecords, query: SavedQuery, criteria: Criteria, k: number): Generator<void, NearestRecords> {
    const words = new SavedWords(saved, query.texts, criteria);
    const scope = saved.analyser.scope();
    const all = this.#buffer.of(saved.segments.all);
    for (const { segment, bounds } of all) words.bound(segment, bounds);
    const nearest = new NearestRecords(k, query.self);
    yield* scoreBestFirst(all, { nearest, criteria, k, scope }, function* (wanted) {
      for (const { positions, sets } of words.batches(wanted)) {
        const scorer = new Scorer(sets, criteria, cosineOf);
        yield positions.forEach((position, i) => nearest.consider(scorer, 0, 1 + i, position));
      }
    });
    return nearest;
  }
}
