// Finds tokens again in the column's own value, by going back through each step that made them.

import { Cell, Markup } from '../../src/kernel/codes';
import { Field } from '../scan/record';
import { htmlTrace } from '../text/html';
import { markdownTrace, rewritten } from '../text/markdown';
import { readsMarkdown } from '../text/markup';
import { unitEnd, unitStart } from '../text/units';
import { Ranges } from '../trace';
import { decode } from '../utf8';

/** The addresses of the text that was located last, without the markup in between. */
export const located = new Ranges();
const inHtml = new Ranges();

/** For the tokens from `first` up to `end`. Within a column, the calls must ascend. */
export function locate(field: Field, markup: Markup, first: i32, end: i32): void {
  const from = unitStart(first);
  const to = unitEnd(end - 1);
  located.count = 0;
  if (field.kind == Cell.List) located.add(from, to);
  else if (readsMarkdown) {
    inHtml.count = 0;
    htmlTrace.project(from, to, inHtml);
    for (let i = 0; i < inHtml.count; i++)
      markdownTrace.project(inHtml.start(i) - rewritten.start, inHtml.end(i) - rewritten.start, located);
  } else if (markup == Markup.Html) htmlTrace.project(from, to, located);
  else located.add(field.start + from, field.start + to);
}

/** A byte that is not UTF-8 counts as one. */
export function countCodePoints(at: usize, end: usize): i32 {
  let count = 0;
  while (at < end) {
    const ascii = min<usize>(ctz(i8x16.bitmask(v128.load(at)) | 0x10000), end - at);
    count += ascii ? ascii : 1;
    at += ascii ? ascii : decode(at, end) & 7;
  }
  return count;
}
