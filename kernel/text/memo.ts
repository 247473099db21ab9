// Remembers the host's rewrites of short strings, so that each costs one call.

import { Rewrite } from '../../src/kernel/codes';
import { loadFirst } from '../bytes';
import { absorb } from '../hash';
import { rewrite } from '../host';
import { Region } from '../region';

// A slot: 16 bytes of question, u8 kind + 1, u8 question length, u8 answer length, then the answer.
const SLOT_SIZE = 64;
const SLOT_BITS = 15;
const ANSWER = 19;
const SLOTS = memory.data(SLOT_SIZE << SLOT_BITS, 64);

const reply = new Region();

/** The length of the last answer. */
export let answerLength: usize = 0;

export function reserveReply(length: usize): usize {
  return reply.reserve(length);
}

/** For an answer that the caller keeps. Each slot that is first used costs a page fault. */
export function askOnce(kind: Rewrite, start: usize, end: usize): usize {
  answerLength = rewrite(kind, start, end);
  return reply.start;
}

/** Returns where the rewritten text lies, until the next question. */
export function ask(kind: Rewrite, start: usize, end: usize): usize {
  const length = end - start;
  if (length > 16) return askOnce(kind, start, end);
  const question = loadFirst(start, length);
  const tag = <u16>((kind + 1) | (length << 8));
  const slot = SLOTS + <usize>(absorb(tag, question) >> (64 - SLOT_BITS)) * SLOT_SIZE;
  if (load<u16>(slot, 16) != tag || v128.any_true(v128.xor(v128.load(slot), question))) {
    answerLength = rewrite(kind, start, end);
    if (answerLength > <usize>(SLOT_SIZE - ANSWER)) return reply.start;
    v128.store(slot, question);
    store<u16>(slot, tag, 16);
    store<u8>(slot, answerLength, 18);
    memory.copy(slot + ANSWER, reply.start, answerLength);
  }
  answerLength = load<u8>(slot, 18);
  return slot + ANSWER;
}
