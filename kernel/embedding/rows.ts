// The weighted sum of the rows of a text's tokens. Its time goes into waiting for rows, so each is read only once, from
// end to end, and four at a time.

import { IDS, PLACE_BITS, PLACES, SUM, TERMS } from '../../src/kernel/workspace';

/** A term is the address of a row, and its weight. */
const TERM: usize = 8;

let known: usize = 0;

/**
 * Lists the terms of the ids, merges those of one row, and returns their end. PLACES need not be cleared: a row that is
 * in the list has written its place during this call, so that earlier texts change nothing.
 */
function listTerms(workspace: usize, count: usize, tokens: usize): usize {
  let end = workspace + TERMS;
  known = 0;
  for (let at = workspace + IDS; at < workspace + IDS + 4 * count; at += 4) {
    const token = tokens + TERM * load<u32>(at);
    const row = load<u32>(token);
    if (!row) continue;
    known++;
    const place = workspace + PLACES + 4 * ((row * 0x9e3779b1) >> (32 - PLACE_BITS));
    const earlier = load<usize>(place);
    const isListed = (earlier < end) & (load<u32>(earlier) == row);
    const term = select<usize>(earlier, end, isListed);
    store<u64>(end, u64(row));
    store<f32>(term, load<f32>(term, 4) + load<f32>(token, 4), 4);
    store<usize>(place, term);
    end += select<usize>(0, TERM, isListed);
  }
  return end;
}

/**
 * Adds the rows of the workspace's first `count` ids to its sum, and returns how many of them have a row. `tokens` holds
 * the term of each id. Floats past the end of a row are added to floats past the end of the sum.
 */
export function addRows(workspace: usize, count: usize, tokens: usize, rowSize: usize): usize {
  const end = listTerms(workspace, count, tokens);
  // Terms without weight fill the last four.
  for (let at = end; at < end + 3 * TERM; at += TERM) store<u64>(at, u64(load<u32>(workspace + TERMS)));
  const sum = workspace + SUM;
  for (let at = workspace + TERMS; at < end; at += 4 * TERM) {
    const a = load<usize>(at);
    const b = load<usize>(at, TERM);
    const c = load<usize>(at, 2 * TERM);
    const d = load<usize>(at, 3 * TERM);
    const weightA = v128.load32_splat(at, 4);
    const weightB = v128.load32_splat(at, TERM + 4);
    const weightC = v128.load32_splat(at, 2 * TERM + 4);
    const weightD = v128.load32_splat(at, 3 * TERM + 4);
    for (let i: usize = 0; i < rowSize; i += 16) {
      const first = f32x4.add(f32x4.mul(v128.load(a + i), weightA), f32x4.mul(v128.load(b + i), weightB));
      const second = f32x4.add(f32x4.mul(v128.load(c + i), weightC), f32x4.mul(v128.load(d + i), weightD));
      v128.store(sum + i, f32x4.add(v128.load(sum + i), f32x4.add(first, second)));
    }
  }
  return known;
}
