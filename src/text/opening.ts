import { decodeHTML } from 'entities/decode';

const LENGTH = 200;

/** The start of a stretch of text on one line, for people to know it by. It may begin and end inside elements. */
export function opening(text: string, isHtml: boolean): string {
  const start = text.slice(0, 20 * LENGTH);
  const line = (isHtml ? decodeHTML(start.replace(/<[a-z/!][^>]*>?/gi, ' ')) : start).replace(/\s+/g, ' ');
  const characters = [...line];
  return characters.length > LENGTH ? `${characters.slice(0, LENGTH).join('')}…` : line;
}
