// The terms of one field of a segment, with their frequencies and their postings.
//
// A page is the u32 number of its terms, and then the arrays of `TermLists`. A long list has a page of its own. Its
// term's list is then the u32 number of that page, and a byte that makes it odd, which no real list is. The directory
// has the last term of each page, and terms that share their high half share a page.

import type { TermLists } from '../kernel/postings.js';
import { Growing } from '../structures/arrays.js';
import { MANY_PAGES } from './key-table.js';
import { asWords, copyBytes, firstPairAtLeast, keyOf, Kind, PAGE_SIZE, type Pages } from './pages.js';

const TERM_SIZE = 16;
const LONGEST_INLINE = 128;
const REFERENCE_SIZE = 5;

const inlineSize = (length: number): number => (length > LONGEST_INLINE ? REFERENCE_SIZE : length);

function parse(bytes: Uint8Array): TermLists {
  const { buffer, byteOffset } = bytes;
  const [count] = new Uint32Array(buffer, byteOffset, 1);
  return {
    terms: new Uint32Array(buffer, byteOffset + 4, 2 * count),
    frequencies: new Int32Array(buffer, byteOffset + 4 + 8 * count, count),
    ends: new Uint32Array(buffer, byteOffset + 4 + 12 * count, count),
    bytes: bytes.subarray(4 + TERM_SIZE * count),
  };
}

const startOf = ({ ends }: TermLists, index: number): number => (index > 0 ? ends[index - 1] : 0);

function listAt(lists: TermLists, index: number): Uint8Array {
  return lists.bytes.subarray(startOf(lists, index), lists.ends[index]);
}

const referenceIn = (list: Uint8Array): number | undefined =>
  list.length === REFERENCE_SIZE ? list[0] | (list[1] << 8) | (list[2] << 16) | (list[3] << 24) : undefined;

const asIs = (bytes: Uint8Array): Uint8Array => bytes;

export class Lexicon {
  #directory: Uint32Array | undefined;
  /** The page that `#find` looked at last. */
  #page!: TermLists;

  constructor(
    private readonly pages: Pages,
    private readonly field: number,
  ) {}

  /** What this segment adds to the term's document frequency. The halves are unsigned. */
  frequencyOf(low: number, high: number): number {
    const index = this.#find(low, high);
    return index < 0 ? 0 : this.#page.frequencies[index];
  }

  /** Undefined if no slot has the term. */
  listOf(low: number, high: number): Uint8Array | undefined {
    const index = this.#find(low, high);
    if (index < 0) return undefined;
    const list = listAt(this.#page, index);
    const number = referenceIn(list);
    if (number !== undefined) return this.pages.cached(this.#key(Kind.Lists, number), asIs);
    return list.length > 0 ? list : undefined;
  }

  /** For a merge: all terms with their real lists. Pages are dropped as it goes, so that it can use their room. */
  *drain(): Generator<TermLists> {
    const { pages } = this;
    for (let page = 0, longLists = 0; 2 * page < this.#lastTerms().length; page++) {
      const stored = parse(pages.read(this.#key(Kind.Terms, page)));
      if (stored.ends.every((end) => end % 2 === 0)) yield stored;
      else {
        const lists = Array.from(stored.ends, (_, index) => {
          const list = listAt(stored, index);
          return referenceIn(list) === undefined ? list : pages.read(this.#key(Kind.Lists, longLists++));
        });
        let end = 0;
        yield { ...stored, ends: stored.ends.map((_, i) => (end += lists[i].length)), bytes: Buffer.concat(lists) };
      }
      if ((page + 1) % MANY_PAGES > 0) continue;
      pages.drop(this.#key(Kind.Terms, 0), this.#key(Kind.Terms, page + 1));
      pages.drop(this.#key(Kind.Lists, 0), this.#key(Kind.Lists, longLists));
    }
  }

  #key(kind: Kind, number: number): number {
    return keyOf(kind, number, this.field);
  }

  #lastTerms(): Uint32Array {
    return (this.#directory ??= asWords(this.pages.read(this.#key(Kind.Field, 0))));
  }

  #find(low: number, high: number): number {
    const directory = this.#lastTerms();
    const page = firstPairAtLeast(directory, high);
    if (2 * page === directory.length) return -1;
    const { terms } = (this.#page = this.pages.cached(this.#key(Kind.Terms, page), parse));
    for (let i = firstPairAtLeast(terms, high); 2 * i < terms.length && terms[2 * i + 1] === high; i++)
      if (terms[2 * i] === low) return i;
    return -1;
  }
}

export class LexiconWriter {
  readonly #directory = new Growing(Uint32Array);
  #longLists = 0;

  constructor(
    private readonly pages: Pages,
    private readonly field: number,
  ) {}

  /** The next terms. None has the high half of an earlier one. */
  add(lists: TermLists): void {
    const { terms, ends } = lists;
    for (let first = 0, end = 0; first < ends.length; first = end) {
      let size = 4;
      for (; end < ends.length; end++) {
        const more = TERM_SIZE + inlineSize(ends[end] - startOf(lists, end));
        if (size + more > PAGE_SIZE && terms[2 * end + 1] !== terms[2 * end - 1]) break;
        size += more;
      }
      this.#writePage(lists, first, end, size);
    }
  }

  close(): void {
    this.pages.write(keyOf(Kind.Field, 0, this.field), this.#directory.view());
  }

  #writePage(lists: TermLists, first: number, end: number, size: number): void {
    const { pages, field } = this;
    const bytes = new Uint8Array(size);
    new Uint32Array(bytes.buffer, 0, 1)[0] = end - first;
    const page = parse(bytes);
    page.terms.set(lists.terms.subarray(2 * first, 2 * end));
    page.frequencies.set(lists.frequencies.subarray(first, end));
    for (let i = first, filled = 0; i < end; i++) {
      const start = startOf(lists, i);
      const length = lists.ends[i] - start;
      if (length > LONGEST_INLINE) {
        pages.write(keyOf(Kind.Lists, this.#longLists, field), listAt(lists, i));
        for (let byte = 0; byte < 4; byte++) page.bytes[filled + byte] = this.#longLists >> (8 * byte);
        this.#longLists++;
      } else copyBytes(lists.bytes, start, start + length, page.bytes, filled);
      page.ends[i - first] = filled += inlineSize(length);
    }
    pages.write(keyOf(Kind.Terms, this.#directory.length / 2, field), bytes);
    for (const word of page.terms.subarray(-2)) this.#directory.push(word);
  }
}
