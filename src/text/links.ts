// What `--ignore links,mentions` leaves out, for what is shown to people. kernel/text/links.ts does it for the scores.

import type { TokenRules } from './token-rules.js';

const WIDE = '\\u00c0-\\u04ff';
const NAME = `[\\w${WIDE}]`;
const LABEL = `[\\w${WIDE}-]`;
const LOCAL = `[\\w${WIDE}.%+-]`;
const DOMAINS = 'com|org|edu|gov|co|ly|be|gl|me';

const URL_STARTS = [
  '(?:https?|(?<![a-z\\d])(?![a-z\\d]*https?://)[a-z\\d]+)://',
  `(?<![\\w${WIDE}@])www\\.(?=${NAME})`,
  `(?<!${LABEL}\\.?)(?:${LABEL}+\\.)+(?:${DOMAINS})/`,
];
const MENTION = `(?:(?<!${NAME})rt:? *)?(?<!${NAME})@${NAME}+(?:[.@-]${NAME}+)*:?`;
const MAIL_ADDRESS = `(?:mailto:)?(?<!${LOCAL})${LOCAL}+@(?:${LABEL}+\\.)+[a-z${WIDE}]${LABEL}*`;
const IN_URL = /[!#-;=?-~\u00c0-\u04ff]/;

/** A URL that is known to reach `at` ends before a bracket that it did not open, or closing punctuation. */
function urlEnd(text: string, at: number): number {
  let end = at;
  for (let depth = 0; IN_URL.test(text.charAt(at)); at++) {
    if ('(['.includes(text[at])) depth++;
    if (')]'.includes(text[at]) && depth-- === 0) break;
    if (!".,;:!?'".includes(text[at])) end = at + 1;
  }
  return end;
}

function blanked(text: string, source: string, endOf = (_: string, at: number): number => at): string {
  const pattern = new RegExp(source, 'i');
  let done = '';
  for (let match; (match = pattern.exec(text));) {
    const end = endOf(text, match.index + match[0].length);
    done += text.slice(0, match.index).padEnd(end);
    text = text.slice(end);
  }
  return done + text;
}

/** They become spaces, so all else keeps its place. */
export function withoutLinks(text: string, { ignore = [] }: TokenRules): string {
  if (ignore.includes('links')) for (const start of URL_STARTS) text = blanked(text, start, urlEnd);
  if (ignore.includes('mentions')) text = blanked(text, MENTION);
  return ignore.includes('links') ? blanked(text, MAIL_ADDRESS) : text;
}
