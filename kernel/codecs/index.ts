// A small kernel of its own, for what packed and binary files need. src/kernel/codecs.ts declares the same for TypeScript.

export { escapeJson } from './escape';
export { decodeBlock, startFrame } from './sequences';
export { hashStripes, lowHash, startHash } from './xxhash';

/** All memory from here on is the host's. */
export function hostStart(): usize {
  return __heap_base;
}
