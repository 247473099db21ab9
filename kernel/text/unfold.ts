// The way back from offsets in the folded text to those in the text. It passes each cluster once, and adds up their lengths.

import { isSpace } from '../bytes';
import { decode } from '../utf8';
import { foldedLength, skipAttached, wholeWords } from './fold';

let textStart: usize = 0;
let textEnd: usize = 0;
/** The cluster on hand, its offset in the folded text, and the first of the whole words that does not end before it. */
let cluster: usize = 0;
let clusterOffset: usize = 0;
let word = 0;

/** For the text that is folded next. */
export function startUnfolding(start: usize, end: usize): void {
  textStart = cluster = start;
  textEnd = end;
  clusterOffset = word = wholeWords.count = 0;
}

function characterEnd(at: usize): usize {
  return at + (load<i8>(at) < 0 ? decode(at, textEnd) & 7 : 1);
}

function clusterEnd(at: usize): usize {
  return isSpace(load<u8>(at)) ? at + 1 : skipAttached(characterEnd(at), textEnd);
}

/** Within a whole word, clusters that do not add up count as one, as do the pieces of an emoji. */
function joinedEnd(after: usize, wordEnd: usize): usize {
  for (let length = foldedLength(cluster, after); after < wordEnd;) {
    const next = clusterEnd(after);
    const more = foldedLength(after, next);
    if (more > 0) {
      const together = foldedLength(cluster, next);
      if (together == length + more) break;
      length = together;
    }
    after = next;
  }
  return after;
}

/** For a token that has the cluster's folded byte at `byte`. A mark on a separator or a symbol is a token apart. */
function edgeOf(byte: usize, isEnd: bool, after: usize, length: usize): usize {
  const marks = characterEnd(cluster);
  const base = marks < after ? foldedLength(cluster, marks) : length;
  if (isEnd) return byte < base && base < length ? marks : after;
  return byte > 0 && byte >= base ? marks : cluster;
}

/** Where the token that starts or ends at `offset` does so in the text. The offsets must ascend. */
export function unfold(offset: usize, isEnd: bool): usize {
  const byte = offset - usize(isEnd);
  while (cluster < textEnd) {
    while (word < wholeWords.count && wholeWords.end(word) <= cluster) word++;
    const nextWord = word < wholeWords.count ? wholeWords.start(word) : textEnd;
    // ASCII is copied, unless a mark follows it.
    const ascii = ctz(i8x16.bitmask(v128.or(v128.load(cluster), v128.load(cluster, 1))) | 0x10000);
    const copied = cluster < nextWord ? min(min<usize>(ascii, nextWord - cluster), byte - clusterOffset) : 0;
    cluster += copied;
    clusterOffset += copied;
    if (copied) continue;

    const inWord = cluster >= nextWord;
    const after = inWord ? joinedEnd(clusterEnd(cluster), wholeWords.end(word)) : clusterEnd(cluster);
    const isCopied = !inWord && after == cluster + 1 && load<i8>(cluster) >= 0;
    const length = isCopied ? 1 : foldedLength(cluster, after);
    if (clusterOffset + length > byte) return edgeOf(byte - clusterOffset, isEnd, after, length) - textStart;
    cluster = after;
    clusterOffset += length;
  }
  return textEnd - textStart;
}
