// The cosines of one record with others, a pair at a time. Copying the other record in takes less than a loop in
// JavaScript would. That pays where few scores can be given up early.
//
// In the kernel: the rows of two embeddings, and then the weights and items of two records.

import type { Vectors } from './dense-block.js';
import type { KernelInstance } from './instance.js';

/** Where one record's numbers go, in elements. */
interface Slot {
  row: number;
  weights: number;
  items: number;
}

/** A thread can use only its latest. Each method is fastest when `x` stays the same from call to call. */
export class PairProducts {
  readonly #own: Slot;
  readonly #other: Slot;
  #values = new Int16Array();
  #items = new Int32Array();
  #weights = new Float64Array();
  #rowOf = -1;
  /** The set that is spread, and where its items are. */
  #spread = { set: -1, items: 0, count: 0 };

  constructor(
    private readonly kernel: KernelInstance,
    private readonly sets: Vectors,
  ) {
    const { offsets, vocabulary, embeddings } = sets;
    const rowSize = 2 * (embeddings?.dimensions ?? 0);
    let longest = 0;
    for (let set = 1; set < offsets.length; set++) longest = Math.max(longest, offsets[set] - offsets[set - 1]);
    const room = 2 * Math.ceil(longest / 2 + 1);
    const slotSize = rowSize + 12 * room;
    const start = kernel.call.openProducts(vocabulary, 2 * slotSize) >>> 0;
    [this.#own, this.#other] = [start, start + slotSize].map((at) => ({
      row: at / 2,
      weights: (at + rowSize) / 8,
      items: (at + rowSize + 8 * room) / 4,
    }));
  }

  /** Of two sets, summed in the order of `y`'s features. */
  words(x: number, y: number): number {
    const { call } = this.kernel;
    const { offsets } = this.sets;
    const { set, items, count } = this.#spread;
    if (set !== x) {
      call.spreadWeights(items, 0, count, false);
      const spread = (this.#spread = {
        set: x,
        items: this.#copySet(x, this.#own),
        count: offsets[x + 1] - offsets[x],
      });
      call.spreadWeights(spread.items, 8 * this.#own.weights, spread.count, true);
    }
    return call.sparseProduct(this.#copySet(y, this.#other), 8 * this.#other.weights, offsets[y + 1] - offsets[y]);
  }

  /** Of two records' embeddings. */
  embedded(x: number, y: number): number {
    const { dimensions, scales } = this.sets.embeddings!;
    if (this.#rowOf !== x) this.#copyRow((this.#rowOf = x), this.#own);
    this.#copyRow(y, this.#other);
    return (
      this.kernel.call.denseProduct(2 * this.#own.row, 2 * this.#other.row, 2 * dimensions) * (scales[x] * scales[y])
    );
  }

  /** Returns the address of the items. */
  #copySet(set: number, slot: Slot): number {
    const { offsets, items, weights } = this.sets;
    const [from, to] = [offsets[set], offsets[set + 1]];
    // V8 copies shared memory byte by byte, unless both ends lie alike in a word of eight.
    const at = slot.items + (from & 1);
    this.#look();
    this.#items.set(items.subarray(from, to), at);
    this.#weights.set(weights.subarray(from, to), slot.weights);
    return 4 * at;
  }

  #copyRow(record: number, slot: Slot): void {
    const { dimensions, values } = this.sets.embeddings!;
    this.#look();
    this.#values.set(values.subarray(record * dimensions, (record + 1) * dimensions), slot.row);
  }

  /** Growing the memory empties every view. */
  #look(): void {
    if (this.#items.length > 0) return;
    const { buffer } = this.kernel.call.memory;
    [this.#values, this.#items, this.#weights] = [
      new Int16Array(buffer),
      new Int32Array(buffer),
      new Float64Array(buffer),
    ];
  }
}
