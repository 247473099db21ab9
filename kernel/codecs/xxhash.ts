// XXH64 with a seed of 0, whose low half is the checksum of a Zstandard frame.

// In halves, because JavaScript tools read a longer number as a float.
const P1: u64 = ((<u64>0x9e3779b1) << 32) | 0x85ebca87;
const P2: u64 = ((<u64>0xc2b2ae3d) << 32) | 0x27d4eb4f;
const P3: u64 = ((<u64>0x165667b1) << 32) | 0x9e3779f9;
const P4: u64 = ((<u64>0x85ebca77) << 32) | 0xc2b2ae63;
const P5: u64 = ((<u64>0x27d4eb2f) << 32) | 0x165667c5;

const LANES = memory.data(32, 8);
let hashed: u64 = 0;

function round(lane: u64, input: u64): u64 {
  return rotl<u64>(lane + input * P2, 31) * P1;
}

export function startHash(): void {
  store<u64>(LANES, P1 + P2);
  store<u64>(LANES, P2, 8);
  store<u64>(LANES, 0, 16);
  store<u64>(LANES, 0 - P1, 24);
  hashed = 0;
}

/** Takes in all whole stripes of 32 bytes, and returns where the rest starts. */
export function hashStripes(at: usize, end: usize): usize {
  let a = load<u64>(LANES);
  let b = load<u64>(LANES, 8);
  let c = load<u64>(LANES, 16);
  let d = load<u64>(LANES, 24);
  hashed += (end - at) & ~31;
  for (; at + 32 <= end; at += 32) {
    a = inline.always(round(a, load<u64>(at)));
    b = inline.always(round(b, load<u64>(at, 8)));
    c = inline.always(round(c, load<u64>(at, 16)));
    d = inline.always(round(d, load<u64>(at, 24)));
  }
  store<u64>(LANES, a);
  store<u64>(LANES, b, 8);
  store<u64>(LANES, c, 16);
  store<u64>(LANES, d, 24);
  return at;
}

/** Takes in the rest. */
export function lowHash(at: usize, end: usize): i32 {
  let hash = P5;
  if (hashed > 0) {
    hash = rotl<u64>(load<u64>(LANES), 1) + rotl<u64>(load<u64>(LANES, 8), 7);
    hash += rotl<u64>(load<u64>(LANES, 16), 12) + rotl<u64>(load<u64>(LANES, 24), 18);
    for (let lane: usize = 0; lane < 32; lane += 8) hash = (hash ^ round(0, load<u64>(LANES + lane))) * P1 + P4;
  }
  hash += hashed + (end - at);
  for (; at + 8 <= end; at += 8) hash = rotl<u64>(hash ^ round(0, load<u64>(at)), 27) * P1 + P4;
  for (; at + 4 <= end; at += 4) hash = rotl<u64>(hash ^ (<u64>load<u32>(at) * P1), 23) * P2 + P3;
  for (; at < end; at++) hash = rotl<u64>(hash ^ (<u64>load<u8>(at) * P5), 11) * P1;
  hash = (hash ^ (hash >> 33)) * P2;
  hash = (hash ^ (hash >> 29)) * P3;
  return <i32>(hash ^ (hash >> 32));
}
