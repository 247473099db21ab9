// The character references that XML and HTML share, and the one that dumps write for a line break.

import { AMPERSAND, APOSTROPHE, GREATER, LESS, LF, QUOTE } from './bytes';

// A slot: u64 spelling, u64 mask of its bytes, u32 `character << 3 | size`. The two bytes after `&` tell them apart.
const SLOTS = memory.data(32 << 5, 32);

function slotOf(word: u64): usize {
  return SLOTS + (((((<u32>word) >> 8) ^ ((<u32>word) >> 16)) & 31) << 5);
}

function define(spelling: string, character: u8): void {
  let word: u64 = 0;
  for (let i = spelling.length - 1; i >= 0; i--) word = (word << 8) | spelling.charCodeAt(i);
  store<u64>(slotOf(word), word);
  store<u64>(slotOf(word), (u64(1) << u64(8 * spelling.length)) - 1, 8);
  store<u32>(slotOf(word), ((<u32>character) << 3) | spelling.length, 16);
}

define('&lt;', LESS);
define('&gt;', GREATER);
define('&amp;', AMPERSAND);
define('&quot;', QUOTE);
define('&apos;', APOSTROPHE);
define('&#xA;', LF);

/** The reference that starts at `at`, as `character << 3 | size`, or 0. No branch depends on which it is. */
export function basicReference(at: usize, end: usize): u32 {
  const word = load<u64>(at);
  const slot = slotOf(word);
  const found = load<u32>(slot, 16);
  return (word & load<u64>(slot, 8)) == load<u64>(slot) && at + (found & 7) <= end ? found : 0;
}
