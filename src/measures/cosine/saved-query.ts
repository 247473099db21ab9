// The words of one query of a saved index. Its postings bound each record's cosine from above, closely. A true cosine
// takes the record's text, and the frequencies of all its terms.

import { LEVEL_STEP } from '../../segments/lengths.js';
import type { Texts } from '../../segments/texts.js';
import type { Segment } from '../../segments/segment.js';
import type { FeatureSets } from '../../structures/feature-sets.js';
import type { SavedRecords } from '../measure.js';
import { harmonicMean, type Criteria } from '../similarity.js';
import { idfsOf, inverseFrequency, termWeight, weigh, weightingOf, type Weighting } from './weights.js';

/** What single precision may take off a sum for each term, as a share of it. */
const ROUNDING = 2 ** -22;

interface Term {
  low: number;
  high: number;
  /** In the query's unit vector, times its idf once more for the record. */
  weight: number;
}

function multiply(sums: Float32Array, scales: Float32Array, out: Float32Array): void {
  for (let slot = 0; slot < out.length; slot++) out[slot] = sums[slot] * scales[slot];
}

export class SavedWords {
  readonly #weighting: Weighting;
  /** For each part. */
  readonly #terms: Term[][];

  constructor(
    private readonly saved: SavedRecords,
    private readonly texts: Texts,
    private readonly criteria: Criteria,
  ) {
    const { analyser, segments, firstField } = saved;
    const weighting = (this.#weighting = weightingOf(criteria));
    analyser.read(texts);
    const all = analyser.terms();
    const ends = [0, all[0], (all.length - 1) / 3];
    this.#terms = Array.from({ length: analyser.kernel.features.parts }, (_, part) => {
      const field = firstField + part;
      const terms: Term[] = [];
      let squares = 0;
      for (let i = ends[part]; i < ends[part + 1]; i++) {
        const [low, high] = [all[1 + 2 * i] >>> 0, all[2 + 2 * i] >>> 0];
        const idf = inverseFrequency(weighting, segments.countOf(field), segments.frequencyOf(field, low, high));
        const weight = termWeight(weighting.tf, all[1 + 2 * ends[2] + i]) * idf;
        squares += weight * weight;
        terms.push({ low, high, weight: weight * idf });
      }
      const scale = squares > 0 ? (1 + ROUNDING * (terms.length + 1)) / Math.sqrt(squares) : 0;
      for (const term of terms) term.weight *= scale;
      return terms;
    });
  }

  /** Bounds the score of each slot. With one part, that is NaN for a slot without words. */
  bound(segment: Segment, bounds: Float32Array): void {
    this.#boundPart(segment, 0, bounds);
    if (this.#terms.length === 1) return;
    const code = new Float32Array(bounds.length);
    this.#boundPart(segment, 1, code);
    const { requireCode } = this.criteria;
    for (let slot = 0; slot < code.length; slot++)
      bounds[slot] = requireCode && Number.isNaN(code[slot]) ? 0 : harmonicMean(bounds[slot], code[slot]);
  }

  /** Some of these records at a time, after the query, as unit vectors. */
  *batches(positions: readonly number[]): Generator<{ positions: number[]; sets: FeatureSets }> {
    const { saved } = this;
    const { analyser, segments, firstField } = saved;
    function* read(): Generator<{ position: number; texts: Texts }> {
      for (const position of positions) yield { position, texts: saved.textsAt(position) };
    }
    for (const { records, sets } of analyser.batches([{ texts: this.texts }], read(), saved.limit, true)) {
      const { offsets, items, parts, vocabulary } = sets;
      const { counts, terms } = analyser.kernel.sets.countsUpTo(items.length);
      const frequencies = new Int32Array(vocabulary);
      // Terms are numbered as they come.
      for (let set = 0, next = 1; set + 1 < offsets.length; set++) {
        for (let i = offsets[set]; i < offsets[set + 1]; i++) {
          if (items[i] < next) continue;
          frequencies[next] = segments.frequencyOf(firstField + (set % parts), terms[2 * next], terms[2 * next + 1]);
          next++;
        }
      }
      const partCounts = this.#terms.map((_, part) => segments.countOf(firstField + part));
      const weights = weigh(sets, counts, idfsOf(frequencies, partCounts, this.#weighting), this.#weighting);
      yield { positions: records.map(({ position }) => position), sets: { ...sets, weights } };
    }
  }

  #boundPart(segment: Segment, part: number, out: Float32Array): void {
    const terms = this.#terms[part];
    if (terms.length === 0 || segment.size === 0) return void out.fill(NaN);
    const { segments, firstField } = this.saved;
    const { tf, idf } = this.#weighting;
    const field = firstField + part;
    function* lists(): Generator<[Uint8Array, number]> {
      for (const { low, high, weight } of terms) {
        const list = weight > 0 && segment.lexicons[field].listOf(low, high);
        if (list) yield [list, weight];
      }
    }
    // A term's idf is `top` less its level, or up to a step more. Only Spark's can then be below 0, and so be too long.
    const top = inverseFrequency(this.#weighting, segments.countOf(field), 0);
    const step = idf === 'none' ? 0 : LEVEL_STEP;
    const plain = top * top - (idf === 'spark' ? step * step : 0);
    const scales = segment.lengths[field].scales(tf, [plain, -2 * top * step, step * step]);
    multiply(segments.postings.sum(lists(), segment.size, tf), scales, out);
  }
}
