// Splits a text into its likeliest tokens by the Viterbi algorithm (Kudo 2018), as multilingual models do. The library
// builds a trie of objects on each thread, which takes 400 MB for half a million tokens. This one is shared.

export interface Unigram {
  /** A trie whose edges lie in a hash table. A slot is the parent, a UTF-16 unit, and 1 + the id that ends there. */
  slots: Int32Array;
  scores: Float64Array;
  unknown: number;
  unknownScore: number;
}

const [PARENT, UNIT, TOKEN, SLOT] = [0, 1, 2, 3];
/** Any other node goes by the offset of its slot, which is never 0. */
const ROOT = -1;
const UNKNOWN_PENALTY = 10;

/** The slot that has this edge, or the free one that would. */
function probe(slots: Int32Array, parent: number, unit: number): number {
  const hash = Math.imul(Math.imul(parent, 0x85ebca6b) ^ unit, 0x9e3779b1) >>> 0;
  let at = SLOT * (1 + Math.floor((hash / 2 ** 32) * (slots.length / SLOT - 1)));
  while (slots[at + PARENT] !== 0 && (slots[at + PARENT] !== parent || slots[at + UNIT] !== unit))
    at = at + SLOT < slots.length ? at + SLOT : SLOT;
  return at;
}

export function createUnigram(vocabulary: readonly [token: string, score: number][], unknown: number): Unigram {
  const units = vocabulary.reduce((sum, [token]) => sum + token.length, 0);
  const slots = new Int32Array(new SharedArrayBuffer(4 * SLOT * (Math.ceil(1.25 * units) + 2)));
  const scores = new Float64Array(new SharedArrayBuffer(8 * vocabulary.length));
  vocabulary.forEach(([token, score], id) => {
    let node = ROOT;
    for (let i = 0; i < token.length; i++) {
      const child = probe(slots, node, token.charCodeAt(i));
      slots[child + PARENT] = node;
      slots[child + UNIT] = token.charCodeAt(i);
      node = child;
    }
    if (node !== ROOT) slots[node + TOKEN] = id + 1;
    scores[id] = score;
  });
  return { slots, scores, unknown, unknownScore: scores.reduce((a, b) => Math.min(a, b), Infinity) - UNKNOWN_PENALTY };
}

/** Unknown characters in a row are one token. */
export function unigramIds({ slots, scores, unknown, unknownScore }: Unigram, text: string): number[] {
  // For each end: the score of the best way there, and the start and the id of its last token.
  const best = new Array<number>(text.length + 1).fill(-Infinity);
  const [starts, lastIds] = [new Array<number>(text.length + 1).fill(0), new Array<number>(text.length + 1).fill(0)];
  const offer = (start: number, end: number, id: number, score: number): void => {
    if (best[start] + score <= best[end]) return;
    best[end] = best[start] + score;
    starts[end] = start;
    lastIds[end] = id;
  };
  best[0] = 0;
  for (let start = 0, next; start < text.length; start = next) {
    next = start + (text.codePointAt(start)! > 0xffff ? 2 : 1);
    let isKnown = false;
    for (let end = start + 1, node = ROOT; end <= text.length; end++) {
      node = probe(slots, node, text.charCodeAt(end - 1));
      if (slots[node + PARENT] === 0) break;
      const id = slots[node + TOKEN] - 1;
      if (id < 0) continue;
      offer(start, end, id, scores[id]);
      isKnown ||= end === next;
    }
    if (!isKnown) offer(start, next, unknown, unknownScore);
  }
  const ids: number[] = [];
  for (let end = text.length; end > 0; end = starts[end])
    if (lastIds[end] !== unknown || ids.at(-1) !== unknown) ids.push(lastIds[end]);
  return ids.reverse();
}
