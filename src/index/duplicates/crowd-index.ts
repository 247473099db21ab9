// Prefix filtering for records that come one at a time (Bayardo, Ma and Srikant, 2007; Xiao and others, 2008).
//
// It needs one order of all features, best from rare to common, and no frequencies are known ahead. So the feature that
// was first seen later comes first. That order never changes, and boilerplate is old from its second record on.
//
// The first feature that two matching sets share lies in the prefix of both, and in the head of the smaller. With prose
// and code, at least one part matches by itself.

import type { TermCounts } from '../../kernel/sets.js';
import { Growing } from '../../structures/arrays.js';
import { SLACK } from '../../structures/feature-sets.js';
import { TermTable } from '../../structures/term-table.js';

/** For each distinct feature: its slots in the table while that doubles, and its lists. */
const FEATURE_BYTES = 110;
const POSTING_BYTES = 32;
/** The table's slots have to fit one array. */
const MAX_FEATURES = 1 << 26;
/** A posting's words: the one before it in its list, a position, the size of its set, and how much of that is left. */
const POSTING = 4;
const NONE = 0;

export class CrowdIndex {
  readonly #features = new TermTable();
  /** For each feature, the last posting of those that have it in their head, and in the rest of their prefix. */
  readonly #lasts = new Growing(Int32Array);
  readonly #postings = new Growing(Int32Array);
  readonly #members = new Set<number>();
  /** What share of the two sizes together two sets have in common if they match. */
  readonly #share: number;

  constructor(private readonly threshold: number) {
    this.#share = threshold / (1 + threshold);
    for (let i = 0; i < POSTING; i++) this.#postings.push(NONE);
  }

  get isEmpty(): boolean {
    return this.#features.size === 1;
  }

  hasRoom(memory: number): boolean {
    const { size } = this.#features;
    return size < MAX_FEATURES && FEATURE_BYTES * size + (POSTING_BYTES / POSTING) * this.#postings.length < memory;
  }

  has(position: number): boolean {
    return this.#members.has(position);
  }

  /** Its postings stay, and only make it a candidate in vain. */
  forget(position: number): void {
    this.#members.delete(position);
  }

  add(position: number, terms: TermCounts, scope: number): void {
    this.#members.add(position);
    const postings = this.#postings;
    for (const numbers of this.#numbered(terms, scope, true)) {
      while (this.#lasts.length < 2 * this.#features.size) this.#lasts.push(NONE);
      const lasts = this.#lasts.view();
      const size = numbers.length;
      for (let left = size; left > 0 && left >= this.threshold * size - SLACK; left--) {
        const list = 2 * numbers[left - 1] + Number(!this.#isInHead(left, size));
        postings.push(lasts[list]);
        lasts[list] = postings.length - 1;
        postings.push(position);
        postings.push(size);
        postings.push(left);
      }
    }
  }

  /** Adds to `found` each member that may match, some more than once. */
  gather(terms: TermCounts, scope: number, found: number[]): void {
    const [lasts, postings] = [this.#lasts.view(), this.#postings.view()];
    for (const numbers of this.#numbered(terms, scope, false)) {
      const size = numbers.length;
      // Features that no member has would come first, but are 0 here. So only their number counts.
      const unknown = numbers.lastIndexOf(0) + 1;
      for (let left = size - unknown; left > 0 && left >= this.threshold * size - SLACK; left--) {
        const first = 2 * numbers[unknown + left - 1];
        for (let list = first; list <= first + Number(this.#isInHead(left, size)); list++) {
          for (let at = lasts[list]; at !== NONE; at = postings[at])
            if (Math.min(left, postings[at + 3]) >= this.#share * (size + postings[at + 2]) - SLACK)
              found.push(postings[at + 1]);
        }
      }
    }
  }

  #isInHead(left: number, size: number): boolean {
    return left >= 2 * this.#share * size - SLACK;
  }

  /** For each part, the numbers of its features from old to new. Each scope has features of its own. */
  #numbered(terms: TermCounts, scope: number, adds: boolean): Int32Array[] {
    const features = this.#features;
    const salt = scope | 0;
    const numbers = new Int32Array((terms.length - 1) / 3);
    for (let i = 0; i < numbers.length; i++) {
      const high = terms[2 + 2 * i] ^ salt;
      numbers[i] = adds ? features.add(terms[1 + 2 * i], high, 0) : features.numberOf(terms[1 + 2 * i], high);
    }
    return [numbers.subarray(0, terms[0]).sort(), numbers.subarray(terms[0]).sort()];
  }
}
