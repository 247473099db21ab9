// Tokens, by regular expression.

import { withoutAccents, withoutLinks } from './ignored.js';

export interface TokenOptions {
  ignore?: readonly ('accents' | 'links' | 'mentions' | 'numbers')[];
  symbols?: boolean;
}

const SCRIPTS_WITHOUT_SPACES = ['Han', 'Hiragana', 'Katakana', 'Thai', 'Lao', 'Khmer', 'Myanmar'];

const RUN = /[\p{L}\p{M}\p{N}]+/gu;
const CODE_RUN = /[\p{L}\p{M}\p{N}_]+/gu;
const UNSPACED = SCRIPTS_WITHOUT_SPACES.map((script) => `\\p{Script=${script}}`).join('');
/** A character of such a script, with its marks. The group makes `split` keep it. */
const OWN_TOKEN = new RegExp(`((?!\\p{M})[${UNSPACED}]\\p{M}*)`, 'u');

const KEPT_APART = /[\u200b\u200c\u115f\u1160\u3164\uffa0]/;

/** Without what Unicode calls default ignorable, apart from the zero-width space and non-joiner and Hangul's fillers. */
function visible(text: string): string {
  return text.replace(/\p{Default_Ignorable_Code_Point}/gu, (found) => (KEPT_APART.test(found) ? found : ''));
}

function split(runs: readonly string[]): string[] {
  return runs.flatMap((run) => run.split(OWN_TOKEN)).filter((token) => token !== '');
}

const PICTURE = '\\p{Extended_Pictographic}\\p{Emoji_Modifier}?';
const SIGN = `\\p{Regional_Indicator}{2}|${PICTURE}(?:\\u200d${PICTURE})*|(?!\\ufffd)[\\p{S}\\p{P}]`;
const EMOJI_JOINER = /(?<=\p{Extended_Pictographic}\ufe0f?\p{Emoji_Modifier}?)\u200d(?=\p{Extended_Pictographic})/u;

function tokensOf(text: string, isCode: boolean, { ignore = [], symbols }: TokenOptions): string[] {
  text = withoutLinks(text, ignore);
  text = (symbols ? text.split(EMOJI_JOINER).map(visible).join('\u200d') : visible(text)).normalize('NFKC');
  if (!isCode) text = text.toLowerCase();
  if (ignore.includes('accents')) text = withoutAccents(text);
  if (ignore.includes('numbers')) text = text.replace(/\p{Nd}+/gu, '0');
  const { source } = isCode ? CODE_RUN : RUN;
  return split(text.match(new RegExp(symbols ? `${source}|${SIGN}` : source, 'gu')) ?? []);
}

export const tokenise = (text: string, options: TokenOptions = {}): string[] => tokensOf(text, false, options);

/** Code that is scored apart keeps its case and underscores. */
export const tokeniseCode = (text: string, options: TokenOptions = {}): string[] => tokensOf(text, true, options);

/** An entry of several tokens, such as "don't", goes only where all of them stand in a row. The longest wins. */
export function withoutStopwords(
  tokens: readonly string[],
  stopwords: readonly string[],
  options: TokenOptions = {},
): string[] {
  const entries = stopwords.map((entry) => tokenise(entry, options)).sort((a, b) => b.length - a.length);
  const kept: string[] = [];
  for (let at = 0; at < tokens.length;) {
    const entry = entries.find((words) => words.every((word, i) => tokens[at + i] === word));
    if (entry?.length) at += entry.length;
    else kept.push(tokens[at++]);
  }
  return kept;
}
