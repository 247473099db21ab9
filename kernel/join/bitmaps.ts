// A bitmap filter (Sandes, Teodoro and Melo, 2020) for weighted terms. Each indexed vector has a bit set for each of its
// terms. The query's terms whose bits are clear add nothing to the cosine, which is at most the length of the rest.
//
// A bitmap has a power of two of cache lines, and that power stands in the low bits of its address. The query's terms
// are laid out so that one shuffle of bytes looks up sixteen of them.

import { Region } from '../region';
import { heapEnd, mostMass, sharedMass, Term, TERM_SIZE, termsEnd, termsStart } from './prefix';

/** The start of a bitmap's first line. No line has bits there. */
@unmanaged
export class Owner {
  record: u32;
  /** The last query that met it. */
  stamp: u32;
}

const LINE: usize = 64;
const LANE: usize = 16;
const OWNER_BITS: u32 = 64;
const LINE_BITS: u32 = 448;
/** So many terms set a third of a line's bits. */
const LINE_TERMS: usize = 180;
const MOST_POWER: usize = 7;
const SLAB: usize = 1 << 18;

/**
 * The query's terms for one line of a bitmap. For each of the line's four lanes there are sixteen bytes that say where
 * a term's bit is, sixteen with that bit, and sixteen with its mass, rounded down.
 */
const CHUNK: usize = 3 * LINE;
const BITS_AT: usize = LINE;
const MASSES_AT: usize = 2 * LINE;
/** There are enough chunks for lanes to have so many terms on average. A term that finds no room is taken as shared. */
const LANE_TERMS: usize = 12;

/** The chunks of the query for the bitmaps of one size, made when the first such is met. */
@unmanaged
class Layout {
  start: usize;
  /** 0 until then. */
  end: usize;
}

const LAYOUTS = memory.data((MOST_POWER + 1) << 3, 8);
/** For each lane, as a u32: how many terms it has been given. */
const LANE_COUNTS = memory.data(16 << MOST_POWER, 4);
const chunks = new Region();
let chunksEnd: usize = 0;
/** A mass of 1, in a chunk. */
let massScale: f64 = 0;

/** The slab that bitmaps are cut from. It starts with the address of the one before. */
let slab: usize = 0;
let slabUsed: usize = 0;

export function ownerOf(bitmap: usize): Owner {
  return changetype<Owner>(bitmap & ~(LINE - 1));
}

/** Reads a word of its first line, and of its second if it has one. */
export function fetchBitmap(bitmap: usize): u32 {
  const first = bitmap & ~(LINE - 1);
  return load<u32>(first) | load<u32>(first + usize(bitmap != first) * LINE);
}

/** A term's bit within its line, which the low bits of its rank choose. */
function bitOf(rank: u32): u32 {
  return OWNER_BITS + ((((rank * 0x9e3779b1) >> 16) * LINE_BITS) >> 16);
}

function allocate(size: usize): usize {
  if (!slab || slabUsed + size > SLAB) {
    const earlier = slab;
    slab = heap.alloc(SLAB);
    store<usize>(slab, earlier);
    slabUsed = LINE - (slab & (LINE - 1));
  }
  const start = slab + slabUsed;
  slabUsed += size;
  memory.fill(start, 0, size);
  return start;
}

export function freeBitmaps(): void {
  while (slab) {
    const earlier = load<usize>(slab);
    heap.free(slab);
    slab = earlier;
  }
}

/** Of the vector on hand. */
export function makeBitmap(record: u32): usize {
  const power = min<usize>(32 - clz((termsEnd - termsStart) / TERM_SIZE / LINE_TERMS), MOST_POWER);
  const start = allocate(LINE << power);
  const lineMask = (1 << power) - 1;
  for (let at = termsStart, end = termsEnd; at < end; at += TERM_SIZE) {
    const rank = changetype<Term>(at).rank;
    const bit = inline.always(bitOf(rank));
    const byte = start + (rank & lineMask) * LINE + (bit >> 3);
    store<u8>(byte, (<u32>load<u8>(byte)) | (1 << (bit & 7)));
  }
  changetype<Owner>(start).record = record;
  return start | power;
}

function rowsFor(power: usize): usize {
  return (termsEnd - termsStart) / TERM_SIZE / ((4 * LANE_TERMS) << power) + 1;
}

/** Makes the vector on hand the query. */
export function openChunks(): void {
  memory.fill(LAYOUTS, 0, (MOST_POWER + 1) << 3);
  let size: usize = 0;
  for (let power: usize = 0; power <= MOST_POWER; power++) size += (rowsFor(power) * CHUNK) << power;
  chunksEnd = chunks.reserve(size);
  massScale = 255 / max<f64>(mostMass, 1e-12);
}

function place(term: Term, start: usize, power: usize, rows: usize): void {
  const rank = term.rank;
  const line = rank & ((1 << power) - 1);
  const bit = inline.always(bitOf(rank));
  const lane = bit >> 7;
  const counter = LANE_COUNTS + (((line << 2) + lane) << 2);
  const count = load<u32>(counter);
  if (count >> 4 >= rows) return;
  store<u32>(counter, count + 1);
  const slot = start + (((count >> 4) << power) + line) * CHUNK + lane * LANE + (count & 15);
  store<u8>(slot, (bit >> 3) & 15);
  store<u8>(slot, (<u32>1) << (bit & 7), BITS_AT);
  store<u8>(slot, <i32>(term.mass * massScale), MASSES_AT);
}

/** Rare terms weigh most and are most often lacking, so they go into the first chunks. */
function layOut(layout: Layout, power: usize): void {
  const rows = rowsFor(power);
  const start = chunksEnd;
  layout.start = start;
  layout.end = chunksEnd += (rows * CHUNK) << power;
  memory.fill(start, 0, chunksEnd - start);
  memory.fill(LANE_COUNTS, 0, 16 << power);
  for (let at = termsEnd - TERM_SIZE; at >= heapEnd; at -= TERM_SIZE)
    inline.always(place(changetype<Term>(at), start, power, rows));
  for (let at = termsStart; at < heapEnd; at += TERM_SIZE)
    inline.always(place(changetype<Term>(at), start, power, rows));
}

/** The masses of the terms that one lane lacks, in eight sums. */
function lackingInLane(lane: usize, terms: usize): v128 {
  const found = v128.and(i8x16.swizzle(v128.load(lane), v128.load(terms)), v128.load(terms, BITS_AT));
  return i16x8.extadd_pairwise_i8x16_u(v128.and(i8x16.eq(found, i8x16.splat(0)), v128.load(terms, MASSES_AT)));
}

function lackingInLine(line: usize, chunk: usize): i32 {
  let sums = i16x8.add(
    i16x8.add(inline.always(lackingInLane(line, chunk)), inline.always(lackingInLane(line + 16, chunk + 16))),
    i16x8.add(inline.always(lackingInLane(line + 32, chunk + 32)), inline.always(lackingInLane(line + 48, chunk + 48))),
  );
  sums = i16x8.add(sums, i64x2.shuffle(sums, sums, 1, 0));
  // The product's top 16 bits are the sum of the four.
  return <i32>((<u64>i64x2.extract_lane(sums, 0) * 0x0001000100010001) >> 48);
}

/** Whether the terms that the query shares with a bitmap's vector may have this much of the query's mass. */
export function mayShare(bitmap: usize, mass: f64): bool {
  const power = bitmap & (LINE - 1);
  const layout = changetype<Layout>(LAYOUTS + (power << 3));
  if (!layout.end) layOut(layout, power);
  const first = bitmap - power;
  const offsetMask = (LINE << power) - 1;
  let spare = (sharedMass - mass) * massScale;
  for (let chunk = layout.start, end = layout.end, offset: usize = 0; chunk < end; chunk += CHUNK, offset += LINE) {
    spare -= <f64>inline.always(lackingInLine(first + (offset & offsetMask), chunk));
    if (spare < 0) return false;
  }
  return true;
}
