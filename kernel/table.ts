/** An entry of a `Table`. It is free until `mark` is above the table's `stale`. */
@unmanaged
export class Slot {
  key: u64;
  value: u32;
  mark: u32;
}

const SLOT_SIZE: usize = 16;
const FIRST_SIZE: usize = SLOT_SIZE << 10;
const LARGE: usize = SLOT_SIZE << 14;

/** An open hash table of well-mixed 64-bit keys, at most half full. */
@unmanaged
export class Table {
  /** Whoever fills a free slot counts it here. */
  size: u32 = 0;
  stale: u32 = 0;
  private slots: usize = 0;
  private mask: usize = 0;

  /** Empties it, and keeps as much room as it last needed. */
  clear(): void {
    let bytes = FIRST_SIZE;
    while (bytes < this.size * SLOT_SIZE * 2) bytes <<= 1;
    if (this.slots) heap.free(this.slots);
    this.allocate(bytes);
    this.size = this.stale = 0;
  }

  /** Empties it at no cost, where no mark so far is above `highest`, and all later ones will be. */
  forget(highest: u32): void {
    this.size = 0;
    this.stale = highest;
  }

  /**
   * Makes room for `count` more keys, which moves the slots. It is not expected to get more than `most` keys, nor to
   * grow faster than in the `share` of its work that is done.
   */
  reserve(count: u32, most: u32 = u32.MAX_VALUE, share: f64 = 0): void {
    if (!this.slots) this.clear();
    while ((this.size + count) * SLOT_SIZE * 2 > this.mask) {
      const old = this.slots;
      const oldSize = this.mask + SLOT_SIZE;
      // Outgrown slots leave a hole, so the last steps are taken as one.
      const isNearlyFull = oldSize > LARGE && oldSize / SLOT_SIZE > most / 4;
      const foreseen = <u32>min<f64>(most, <f64>(this.size + 1) / share);
      this.allocate(isNearlyFull ? max(SLOT_SIZE << (33 - clz(foreseen)), oldSize << 1) : oldSize << 1);
      for (let at = old; at < old + oldSize; at += SLOT_SIZE) {
        const slot = changetype<Slot>(at);
        if (slot.mark > this.stale) v128.store(changetype<usize>(this.find(slot.key)), v128.load(at));
      }
      heap.free(old);
    }
  }

  /** The slot that has the key, or the free one where it belongs. */
  find(key: u64): Slot {
    let offset = (<usize>key) & this.mask;
    let slot = changetype<Slot>(this.slots + offset);
    while (slot.key != key && slot.mark > this.stale) {
      offset = (offset + SLOT_SIZE) & this.mask;
      slot = changetype<Slot>(this.slots + offset);
    }
    return slot;
  }

  private allocate(bytes: usize): void {
    this.slots = heap.alloc(bytes);
    memory.fill(this.slots, 0, bytes);
    this.mask = bytes - SLOT_SIZE;
  }
}
