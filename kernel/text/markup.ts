// The text of a value without its markup.

import { Markup, Part } from '../../src/kernel/codes';
import { stripHtml, stripped } from './html';
import { markdownToHtml, rewritten } from './markdown';

export let readsMarkdown = false;

/** The length of the text that was returned last. */
export let cleanLength: usize = 0;

export function configureMarkup(markdown: bool): void {
  readsMarkdown = markdown;
}

export function cleanText(text: usize, end: usize, markup: Markup, part: Part): usize {
  if (readsMarkdown) {
    const length = markdownToHtml(text, end, markup == Markup.Html);
    text = rewritten.start;
    end = text + length;
  } else if (markup == Markup.None) {
    cleanLength = part == Part.Code ? 0 : end - text;
    return text;
  }
  cleanLength = stripHtml(text, end, part);
  return stripped.start;
}
