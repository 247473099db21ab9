// The character references that XML and HTML share.

import { AMPERSAND, APOSTROPHE, GREATER, LESS, QUOTE } from './bytes';

const LT: u32 = 0x3b746c26; // "&lt;" as it lies in memory
const GT: u32 = 0x3b746726; // "&gt;"
const AMP: u32 = 0x3b706d61; // "amp;"
const QUO: u32 = 0x6f757126; // "&quo"
const UOT: u32 = 0x3b746f75; // "uot;"
const APO: u32 = 0x6f706126; // "&apo"
const POS: u32 = 0x3b736f70; // "pos;"

/** The named reference whose ampersand is at `at`, as `character << 3 | size`, or 0. */
export function basicReference(at: usize, end: usize): u32 {
  const head = load<u32>(at);
  let found: u32 = 0;
  if (head == LT || head == GT) found = ((<u32>(head == LT ? LESS : GREATER)) << 3) | 4;
  else if (load<u32>(at, 1) == AMP) found = ((<u32>AMPERSAND) << 3) | 5;
  else if (head == QUO && load<u32>(at, 2) == UOT) found = ((<u32>QUOTE) << 3) | 6;
  else if (head == APO && load<u32>(at, 2) == POS) found = ((<u32>APOSTROPHE) << 3) | 6;
  return at + (found & 7) <= end ? found : 0;
}
