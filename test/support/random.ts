/** Seeded numbers: a Weyl sequence through MurmurHash3's finaliser. */
export class Random {
  #state: number;

  constructor(seed: number) {
    this.#state = seed;
  }

  /** A whole number from 0 to `limit - 1`. */
  below(limit: number): number {
    let x = (this.#state = (this.#state + 0x9e3779b9) | 0);
    x = Math.imul(x ^ (x >>> 16), 0x85ebca6b);
    x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
    return Math.floor((((x ^ (x >>> 16)) >>> 0) / 2 ** 32) * limit);
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.below(items.length)];
  }

  words(count: number, vocabulary = 1e9): string[] {
    return times(count, () => `w${this.below(vocabulary).toString(36)}`);
  }

  /** Replaces, adds or drops a word, `edits` times. */
  edited(words: readonly string[], edits: number): string[] {
    const copy = [...words];
    for (let i = 0; i < edits; i++) {
      const [dropped, added] = this.pick([
        [1, 1],
        [0, 1],
        [1, 0],
      ]);
      copy.splice(this.below(copy.length), dropped, ...this.words(added));
    }
    return copy;
  }

  shuffled<Item>(items: readonly Item[]): Item[] {
    return items
      .map((item) => ({ item, key: this.below(2 ** 32) }))
      .sort((a, b) => a.key - b.key)
      .map(({ item }) => item);
  }
}

export function times<Item>(count: number, make: (index: number) => Item): Item[] {
  return Array.from({ length: count }, (_, index) => make(index));
}
