// Stems, which the host works out once for each distinct word.

import { Rewrite } from '../../src/kernel/codes';
import { append } from '../bytes';
import { Region } from '../region';
import { Table } from '../table';
import { answerLength, ask } from './memo';

/** By the word's hash: the value is where its stem lies in `stems`, and the mark its length plus one. */
const known = new Table();
const stems = new Region();
let used: u32 = 0;

/** Where the stem that was returned last ends. */
export let stemEnd: usize = 0;

export function stemOf(hash: u64, start: usize, end: usize): usize {
  known.reserve(1);
  const slot = known.find(hash);
  if (!slot.mark) {
    const stem = ask(Rewrite.Stem, start, end);
    append(stems.reserve(used + answerLength) + used, stem, answerLength);
    known.size++;
    slot.key = hash;
    slot.value = used;
    slot.mark = answerLength + 1;
    used += answerLength;
  }
  stemEnd = stems.start + slot.value + slot.mark - 1;
  return stems.start + slot.value;
}
