/** Priorities are whole numbers below this. */
export const LEVELS = 1024;
export const EMPTY = -1;

/** A priority queue of the numbers below `capacity`, with a linked list for each level. */
export class BucketQueue {
  readonly #heads = new Int32Array(LEVELS).fill(EMPTY);
  readonly #next: Int32Array;
  /** No higher level has anything. */
  #top = 0;

  constructor(readonly capacity: number) {
    this.#next = new Int32Array(capacity);
  }

  /** That of the item popped last. */
  get level(): number {
    return this.#top;
  }

  /** The priority is rounded down, and brought within the levels. */
  push(item: number, priority: number): void {
    const level = priority >= LEVELS ? LEVELS - 1 : priority > 0 ? priority | 0 : 0;
    this.#next[item] = this.#heads[level];
    this.#heads[level] = item;
    if (level > this.#top) this.#top = level;
  }

  /** An item of the highest level, or `EMPTY`. */
  pop(): number {
    const heads = this.#heads;
    while (this.#top > 0 && heads[this.#top] === EMPTY) this.#top--;
    const item = heads[this.#top];
    if (item !== EMPTY) heads[this.#top] = this.#next[item];
    return item;
  }

  clear(): void {
    this.#heads.fill(EMPTY, 0, this.#top + 1);
    this.#top = 0;
  }
}
