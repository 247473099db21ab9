// Adds up the rows of a text's tokens, on one thread.

import { instantiate, LOCKS, WORKSPACES, type EmbeddingExports, type TokenTable } from './token-table.js';
import { IDS, MOST_IDS, MOST_UNITS, SUM, TEXT } from './workspace.js';

export class TokenSum {
  /** How many of the tokens so far had a row. */
  count = 0;
  /** How many more tokens the text may have. */
  #room = 0;
  #workspace = 0;
  readonly #call: EmbeddingExports;
  readonly #bytes: Buffer;
  readonly #words: Int32Array;
  readonly #floats: Float32Array;

  /** `wordsOf` gives the normalised words of a text, for a table with WordPiece. */
  constructor(
    private readonly table: TokenTable,
    private readonly wordsOf: (text: string) => string[] = () => [],
  ) {
    const { memory, wordPiece } = table;
    const bytes = (this.#bytes = Buffer.from(memory.buffer));
    this.#words = new Int32Array(memory.buffer);
    this.#floats = new Float32Array(memory.buffer);
    this.#call = instantiate(table, (start, end, words) =>
      bytes.write([...wordsOf(bytes.toString('utf8', start, end)), ''].join(' '), words),
    );
    if (!wordPiece) return;
    this.#call.configureTrie(wordPiece.trie, wordPiece.slots);
    this.#call.configureWordPiece(
      wordPiece.continuation,
      wordPiece.unknown,
      wordPiece.maxWordLength,
      wordPiece.lowercases,
    );
  }

  /**
   * All other calls belong in `work`. Workspaces are borrowed, not owned, as threads come and go while a model stays.
   * What one keeps between loans is only a cache.
   */
  withWorkspace(work: () => void): void {
    const locks = this.#words.subarray(LOCKS >> 2);
    let index = 0;
    while (Atomics.compareExchange(locks, index, 0, 1) !== 0) index = (index + 1) % WORKSPACES;
    this.#workspace = this.table.workspaces + index * this.table.workspaceSize;
    try {
      work();
    } finally {
      Atomics.store(locks, index, 0);
    }
  }

  /** Starts a text, of which only the first `maxTokens` count. Returns a view of its sum. */
  start(maxTokens: number): Float32Array {
    this.count = 0;
    this.#room = maxTokens;
    const first = (this.#workspace + SUM) >> 2;
    return this.#floats.subarray(first, first + this.table.dimensions).fill(0);
  }

  addIds(ids: readonly number[]): void {
    for (let first = 0; first < ids.length; first += MOST_IDS) {
      const some = ids.slice(first, first + MOST_IDS);
      this.#words.set(some, (this.#workspace + IDS) >> 2);
      this.#addRows(some.length);
    }
  }

  /** Needs a table with WordPiece. */
  addText(text: string): void {
    const workspace = this.#workspace;
    const write = (piece: string): number => this.#bytes.write(piece, workspace + TEXT, 3 * MOST_UNITS);
    if (text.length <= MOST_UNITS)
      return this.#addRows(this.#call.tokenizeText(workspace, write(text), Math.min(this.#room, MOST_IDS)));
    // A word that is cut short here is still too long to be known.
    for (const word of this.wordsOf(text)) this.#addRows(this.#call.tokenizeWord(workspace, write(word)));
  }

  #addRows(idCount: number): void {
    const { tokens, dimensions } = this.table;
    const taken = Math.min(idCount, this.#room);
    this.#room -= taken;
    this.count += this.#call.addRows(this.#workspace, taken, tokens, 4 * dimensions);
  }
}
