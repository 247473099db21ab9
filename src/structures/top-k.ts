import { MatchList, type Matches } from './matches.js';

interface Entry {
  a: number;
  b: number;
  score: number;
}

/** Negative if `one` ranks first. Ties go to the lower position. */
function compare(one: Entry, other: Entry): number {
  return other.score - one.score || one.a - other.a || one.b - other.b;
}

/** The memory of an entry, with the garbage of those that it replaced. */
export const TOP_K_ENTRY_BYTES = 128;

/** Keeps the best pairs that it is offered, in a heap with the worst on top. */
export class TopK {
  readonly #heap: Entry[] = [];
  #list: MatchList | undefined;

  constructor(readonly capacity: number) {}

  get length(): number {
    return this.#heap.length;
  }

  /** No pair that scores less can get in. */
  get floor(): number {
    return this.#heap.length < this.capacity ? 0 : this.#heap[0].score;
  }

  /** Returns whether the pair got in. */
  offer(a: number, b: number, score: number): boolean {
    const heap = this.#heap;
    const entry = { a, b, score };
    let at = heap.length;
    if (at < this.capacity) {
      for (; at > 0 && compare(heap[(at - 1) >> 1], entry) < 0; at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1];
    } else {
      if (compare(entry, heap[0]) >= 0) return false;
      at = 0;
      for (let child = 1; child < heap.length; at = child, child = 2 * child + 1) {
        if (child + 1 < heap.length && compare(heap[child + 1], heap[child]) > 0) child++;
        if (compare(heap[child], entry) <= 0) break;
        heap[at] = heap[child];
      }
    }
    heap[at] = entry;
    return true;
  }

  addAll({ a, b, scores }: Matches): void {
    for (let i = 0; i < a.length; i++) this.offer(a[i], b[i], scores[i]);
  }

  /** Returns the pairs, best first, and starts again. */
  drain(): Entry[] {
    return this.#heap.splice(0).sort(compare);
  }

  drainInto(list: MatchList): MatchList {
    for (const { a, b, score } of this.drain()) list.push(a, b, score);
    return list;
  }

  take(): Matches {
    return this.drainInto((this.#list ??= new MatchList())).take();
  }
}
