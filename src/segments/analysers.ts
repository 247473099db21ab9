// The analysers of one index, and the fields that they fill.
//
// A field has a lexicon of its own. Each part of a record's words is one. Words that count for embeddings are another
// if they differ: a title that was taken along counts for no other measure, and a record without a vector for all others.

import { Status } from '../kernel/codes.js';
import { partCountOf, type FeatureSettings } from '../kernel/features.js';
import type { TextRules } from '../kernel/kernel.js';
import { loadTextRules } from '../text/rules.js';
import { Analyser } from './analyser.js';
import type { Texts } from './texts.js';

/** All that decides a record's terms and keys. It can be posted to a worker. */
export interface Recipe extends FeatureSettings {
  /** What messages call the index. */
  name: string;
  cosineShingle: number;
  within?: readonly string[] | undefined;
  /** The most text values that a record has. */
  width: number;
  embedded?: { titleRepeats: number; hasField: boolean; needsVector: boolean } | undefined;
}

export class Analysers {
  /** For Jaccard, containment and the bands. */
  readonly shingles: Analyser;
  /** For cosine. */
  readonly words: Analyser;
  readonly parts: number;
  #titled: Analyser | undefined;

  static async create(recipe: Recipe): Promise<Analysers> {
    return new Analysers(await loadTextRules(recipe.analysis), recipe);
  }

  private constructor(
    private readonly rules: TextRules,
    public recipe: Recipe,
  ) {
    this.shingles = new Analyser(recipe.name, rules, recipe, recipe.within);
    this.words = this.#forTerms();
    this.parts = partCountOf(recipe.analysis);
    this.follow(recipe);
  }

  /** For an index with embeddings: as `words`, but it reads titles too. */
  get titled(): Analyser {
    return this.#titled!;
  }

  get fields(): number {
    return this.parts + Number(this.recipe.embedded?.hasField ?? false);
  }

  /** How many band keys a record has. */
  get bands(): number {
    return (this.recipe.banding?.bands ?? 0) * this.parts;
  }

  /** Takes over what a write may change. */
  follow({ width, embedded }: Pick<Recipe, 'width' | 'embedded'>): void {
    this.recipe = { ...this.recipe, width, embedded };
    if (embedded) this.#titled ??= this.#forTerms(embedded.titleRepeats);
    for (const analyser of [this.shingles, this.words, this.#titled]) analyser?.widen(width);
  }

  withoutBands(): Analysers {
    return new Analysers(this.rules, { ...this.recipe, banding: undefined });
  }

  /** Whether a record can be compared by its embedding, or why not. `titled` then holds its features. */
  readTitled(texts: Texts, hasVector: boolean): Status {
    const status = this.titled.read(texts);
    if (!this.recipe.embedded!.needsVector || status === Status.TooShort) return status;
    return hasVector ? Status.Compared : Status.NoVector;
  }

  #forTerms(titleRepeats?: number): Analyser {
    const { name, analysis, cosineShingle: shingle, seed, within } = this.recipe;
    const forTerms = { ...analysis, shingle, skipGrams: shingle > 1 ? analysis.skipGrams : 0 };
    return new Analyser(name, this.rules, { analysis: forTerms, banding: undefined, seed }, within, titleRepeats);
  }
}
