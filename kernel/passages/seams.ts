// What a cut brings together. A symbol or a character of Chinese is a token by itself, so words can touch a passage.

import { Rewrite } from '../../src/kernel/codes';
import { isDigit, isLetter } from '../bytes';
import { answerLength, ask } from '../text/memo';
import { decode, isContinuation } from '../utf8';

function isOfToken(folded: u32): bool {
  return folded > 0x7f || isLetter(folded) || isDigit(folded);
}

/** Whether a token can go on across the start of the character at `at`, or with `atEnd` across its end. */
function isOpen(at: usize, end: usize, atEnd: bool): bool {
  if (load<i8>(at) >= 0) return isOfToken(load<u8>(at));
  const folded = ask(Rewrite.Fold, at, at + (decode(at, end) & 7));
  return answerLength > 0 && isOfToken(load<u8>(atEnd ? folded + answerLength - 1 : folded));
}

/** Whether two words become one if the text from `start` to `end` loses what lies from `from` to `to`. */
export function joinsWords(start: usize, from: usize, to: usize, end: usize): bool {
  if (from <= start || !isOpen(to, end, false)) return false;
  let last = from - 1;
  while (last > start && isContinuation(load<u8>(last))) last--;
  return isOpen(last, from, true);
}
