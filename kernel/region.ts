/** Vector loops may read and write this far past the bytes they were given. */
const PADDING: usize = 128;
/** The allocator has no block over a gigabyte. */
const MAX_CAPACITY: usize = (1 << 30) - 1024;

/** A stretch of memory that grows on demand. Growing moves it, so take `start` again after `reserve`. */
@unmanaged
export class Region {
  start: usize = heap.alloc(PADDING);
  capacity: usize = 0;

  /** Makes room for `size` bytes, keeps the contents, and returns the start. */
  reserve(size: usize): usize {
    if (size > this.capacity) {
      this.capacity = max(size, min(this.capacity + (this.capacity >> 1), MAX_CAPACITY));
      this.start = heap.realloc(this.start, this.capacity + PADDING);
    }
    return this.start;
  }

  /** Makes room for `size` more bytes at `cursor`, and returns where the cursor is now. */
  extend(cursor: usize, size: usize): usize {
    const used = cursor - this.start;
    return this.reserve(used + size) + used;
  }
}
