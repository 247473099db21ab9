// What a tag's name means for the text around it.

import { LOWER } from '../bytes';
import { GOLDEN } from '../hash';

export const enum Tag {
  /** Separates words, as does every name that is not listed here. */
  Block,
  Inline,
  Code,
  Pre,
  /** Its contents are not text. */
  Hidden,
}

// A hash table of names, each read as a u64. SPREAD gives each a slot of its own. A slot: u64 name, u8 Tag.
const SLOT_BITS = 8;
const SLOTS = memory.data(16 << SLOT_BITS, 16);
const SPREAD: u64 = GOLDEN * 47;
const ALL_LOWER: u64 = (<u64>-1 / 0xff) * LOWER;

function slotOf(name: u64): usize {
  return SLOTS + ((<usize>((name * SPREAD) >> (64 - SLOT_BITS))) << 4);
}

function define(tag: Tag, names: string): void {
  let name: u64 = 0;
  for (let i = 0, shift: u64 = 0; i <= names.length; i++) {
    if (i < names.length && names.charCodeAt(i) != 0x20) {
      name |= (<u64>names.charCodeAt(i)) << shift;
      shift += 8;
      continue;
    }
    const slot = slotOf(name);
    if (load<u64>(slot)) abort();
    store<u64>(slot, name);
    store<u8>(slot, tag, 8);
    name = shift = 0;
  }
}

define(Tag.Inline, 'a abbr b bdi bdo big cite data del dfn em font i ins kbd mark q s samp small span strike');
define(Tag.Inline, 'strong sub sup time tt u var wbr');
define(Tag.Code, 'code');
define(Tag.Pre, 'pre');
define(Tag.Hidden, 'script style');

export function tagNamed(start: usize, length: usize): Tag {
  // No listed name has seven letters, so a longer one may be cut to that.
  const name = (load<u64>(start) | ALL_LOWER) & ((u64(1) << (u64(min(length, 7)) << 3)) - 1);
  const slot = slotOf(name);
  return (<i32>load<u8>(slot, 8)) & -i32(load<u64>(slot) == name);
}
