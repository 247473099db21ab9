// Remembers where the pieces of a rewritten text came from, so that a stretch of it can be found in the original.

import { Region } from './region';

/** Off in every job that reports no offsets. */
export let tracing = false;

export function setTracing(on: bool): void {
  tracing = on;
}

/** Ascending stretches, each a u32 start and a u32 end. */
@unmanaged
export class Ranges {
  count: i32 = 0;
  private bounds: Region = new Region();

  start(index: i32): usize {
    return load<u32>(this.bounds.start + (index << 3));
  }

  end(index: i32): usize {
    return load<u32>(this.bounds.start + (index << 3), 4);
  }

  /** One that touches the last is joined to it. */
  add(start: usize, end: usize): void {
    if (this.count == 0 || start > this.end(this.count - 1)) this.push(start, end);
    else store<u32>(this.bounds.start + ((this.count - 1) << 3), end, 4);
  }

  push(start: usize, end: usize): void {
    const at = this.bounds.reserve((this.count + 1) << 3) + (this.count << 3);
    store<u32>(at, start);
    store<u32>(at, end, 4);
    this.count++;
  }
}

@unmanaged
export class Piece {
  /** In the rewritten text. */
  start: usize;
  end: usize;
  origin: usize;
  /** 0 for a copy, whose bytes can be found one by one. */
  originEnd: usize;
}

/** The pieces ascend. What lies between them came from no text, as the break that stands for a tag. */
@unmanaged
export class Trace {
  count: i32 = 0;
  private pieces: Region = new Region();

  piece(index: i32): Piece {
    return changetype<Piece>(this.pieces.start + index * offsetof<Piece>());
  }

  add(start: usize, length: usize, origin: usize, originEnd: usize = 0): void {
    if (length == 0) return;
    this.pieces.reserve((this.count + 1) * offsetof<Piece>());
    const piece = this.piece(this.count++);
    piece.start = start;
    piece.end = start + length;
    piece.origin = origin;
    piece.originEnd = originEnd;
  }

  /** The index of the first piece that ends after `at`. */
  after(at: usize): i32 {
    let low = 0;
    for (let high = this.count; low < high;) {
      const middle = (low + high) >> 1;
      if (this.piece(middle).end <= at) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** Adds what a stretch of the rewritten text came from. */
  project(start: usize, end: usize, origins: Ranges): void {
    for (let i = this.after(start); i < this.count && this.piece(i).start < end; i++) {
      const piece = this.piece(i);
      const shift = piece.origin - piece.start;
      if (piece.originEnd) origins.add(piece.origin, piece.originEnd);
      else origins.add(max(start, piece.start) + shift, min(end, piece.end) + shift);
    }
  }
}
