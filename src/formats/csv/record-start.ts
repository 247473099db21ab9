// Where a record of CSV, or a line, starts in mid-file.

import { Quoting } from '../../kernel/codes.js';
import type { Dialect } from '../../kernel/scanner.js';
import { CR, LF } from '../../runtime/bytes.js';

const QUOTE = 0x22;
const BACKSLASH = 0x5c;

/**
 * Guesses the first record that starts after `window[0]`, or returns -1. A quote with text on only one side shows
 * whether it opens or closes a field, and counting quotes carries that back to the start (Ge and others, 2019).
 */
export function guessCsvStart(window: Buffer, { delimiter, quoting }: Dialect): number {
  const separator = delimiter.charCodeAt(0);
  const isEdge = (byte: number): boolean => byte === separator || byte === LF || byte === CR;
  const nextQuote = (from: number): number => {
    let at = quoting === Quoting.None ? -1 : window.indexOf(QUOTE, from);
    while (quoting === Quoting.Backslash && at > 0 && window[at - 1] === BACKSLASH) at = window.indexOf(QUOTE, at + 1);
    return at < 0 ? window.length : at;
  };

  let inside = false;
  for (let at = nextQuote(0), odd = false; at < window.length - 1; at = nextQuote(at + 1), odd = !odd) {
    const before = window[at - 1] ?? QUOTE;
    const after = window[at + 1];
    if (before === QUOTE || after === QUOTE || isEdge(before) === isEdge(after)) continue;
    inside = isEdge(after) !== odd;
    break;
  }

  for (let at = 0; at < window.length; inside = !inside) {
    const quote = nextQuote(at);
    const start = inside ? -1 : guessLineStart(window.subarray(at, quote));
    if (start >= 0) return at + start;
    at = quote + 1;
  }
  return -1;
}

/** The first line that starts after `window[0]`, or -1. */
export function guessLineStart(window: Buffer): number {
  const feed = window.indexOf(LF);
  const carriageReturn = window.subarray(0, feed < 0 ? undefined : Math.max(feed - 1, 0)).indexOf(CR);
  if (carriageReturn >= 0) return carriageReturn + 1;
  return feed < 0 ? -1 : feed + 1;
}
