// The vocabulary as a trie of bytes, whose edges lie in a hash table. A slot is two words: its parent and its byte, and
// 1 + the id of the token that ends there. A node goes by the number of its slot, from 2.

export const NO_NODE: u32 = 0;
export const ROOT: u32 = 1;

let slots: usize = 0;
let slotCount: u32 = 0;

export function configureTrie(address: usize, count: u32): void {
  slots = address;
  slotCount = count;
}

function slotOf(node: u32): usize {
  return slots + 8 * (node - 2);
}

/** The node that has this edge, or the free one that would. */
function probe(edge: u32): u32 {
  let index = u32((u64(edge * 0x9e3779b1) * slotCount) >> 32);
  while (true) {
    const found = load<u32>(slotOf(index + 2));
    if (found == edge || found == 0) break;
    if (++index == slotCount) index = 0;
  }
  return index + 2;
}

export function childOf(parent: u32, byte: u32): u32 {
  const node = probe((parent << 8) | byte);
  return load<u32>(slotOf(node)) ? node : NO_NODE;
}

/** The id of the token that ends at a node, or -1. */
export function tokenAt(node: u32): i32 {
  return load<i32>(slotOf(node), 4) - 1;
}

/** Returns the node where the bytes end. With an id of -1, they are only a prefix. */
export function addToTrie(start: usize, length: usize, id: i32): u32 {
  let node = ROOT;
  for (let at = start; at < start + length; at++) {
    const edge = (node << 8) | load<u8>(at);
    node = probe(edge);
    store<u32>(slotOf(node), edge);
  }
  if (id >= 0 && node != ROOT) store<i32>(slotOf(node), id + 1, 4);
  return node;
}
