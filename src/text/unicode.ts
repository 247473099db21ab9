// Unicode's rules for tokens. The kernel asks once for each character or cluster, and remembers.

import { CharContext } from '../kernel/codes.js';
import { withoutAccents } from './accents.js';
import type { TokenRules } from './token-rules.js';

export const UNSPACED = ['Han', 'Hiragana', 'Katakana', 'Thai', 'Lao', 'Khmer', 'Myanmar']
  .map((name) => `\\p{sc=${name}}`)
  .join('');

const PICTOGRAPH = '\\p{Extended_Pictographic}\\ufe0f?\\p{Emoji_Modifier}?';
/** A flag, an emoji with its skin tone and what is joined to it, or one sign. A bad byte is none. */
export const SYMBOL = `\\p{Regional_Indicator}{2}|${PICTOGRAPH}(?:\\u200d${PICTOGRAPH})*|(?!\\ufffd)[\\p{S}\\p{P}]`;
const SEPARATOR = '[^\\p{L}\\p{M}\\p{N}_]';
/** Separates tokens. It is no white space, by which the kernel finds its way back in a folded text, and no symbol. */
const GAP = '\x01';

// Built on first use: compiling these takes longer than a small ASCII job does.
let separator: RegExp | undefined;
let ownToken: RegExp | undefined;
let attaching: RegExp | undefined;
let invisible: RegExp | undefined;
let symbolOrSeparator: RegExp | undefined;
let digit: RegExp | undefined;
let joining: RegExp | undefined;
let invisibleOrJoiner: RegExp | undefined;

/**
 * Unicode's default ignorable code points: soft hyphen, joiners, variation selectors, direction marks and their kin.
 * The zero-width space and non-joiner stand where others type a space, and Hangul's fillers are letters.
 */
export const INVISIBLE = '(?![\\u200b\\u200c\\u115f\\u1160\\u3164\\uffa0])\\p{Default_Ignorable_Code_Point}';

export function withoutInvisible(text: string): string {
  return text.replace((invisible ??= new RegExp(INVISIBLE, 'gu')), '');
}

/** The same, but a joiner stays between the pieces of an emoji. */
export function withoutInvisibleBesideEmoji(text: string): string {
  invisibleOrJoiner ??= new RegExp(`(${PICTOGRAPH}\\u200d(?=\\p{Extended_Pictographic}))|${INVISIBLE}`, 'gu');
  return text.replace(invisibleOrJoiner, (_, joined = '') => (joined as string).replace('\ufe0f', ''));
}

/** NFKC and lower case, less what is ignored. Code keeps its case. The tokeniser makes one digit of each run. */
export function normalised(text: string, isCode: boolean, { ignore }: TokenRules): string {
  text = text.normalize('NFKC');
  if (!isCode) text = text.toLowerCase();
  if (ignore?.includes('accents')) text = withoutAccents(text);
  return ignore?.includes('numbers') ? text.replace((digit ??= new RegExp('\\p{Nd}', 'gu')), '0') : text;
}

/** Normalised, with a gap for each separator and around each character that is its own token. */
export function fold(text: string, isCode: boolean, rules: TokenRules): string {
  ownToken ??= new RegExp(`(?!\\p{M})[${UNSPACED}]\\p{M}*`, 'gu');
  const normal = normalised(text, isCode, rules);
  return (rules.symbols ? withSymbolsApart(normal) : withGaps(normal)).replace(ownToken, `${GAP}$&${GAP}`);
}

/** Underscores stay for the tokeniser to judge. */
function withGaps(text: string): string {
  return text.replace((separator ??= new RegExp(SEPARATOR, 'gu')), GAP);
}

function withSymbolsApart(text: string): string {
  symbolOrSeparator ??= new RegExp(`(?!_)(${SYMBOL})|${SEPARATOR}`, 'gu');
  return text.replace(symbolOrSeparator, (_, symbol?: string) => (symbol ? GAP + symbol + GAP : GAP));
}

/** Whether a character can make one emoji with its neighbours. */
export function joinsEmoji(character: string): boolean {
  return (joining ??= new RegExp('\\u200d|\\p{Emoji_Modifier}|\\p{Regional_Indicator}', 'u')).test(character);
}

export function contextOf(codePoint: number): CharContext {
  // Marks, and the letters that compose with what precedes them: Hangul vowels and finals, Kirat Rai vowels.
  attaching ??= new RegExp('^[\\p{M}\\u1160-\\u11ff\\u{16d67}]', 'u');
  const decomposed = String.fromCodePoint(codePoint).normalize('NFKD');
  if (attaching.test(decomposed)) return CharContext.Attaches;
  return decomposed.includes('Σ') ? CharContext.Word : CharContext.Free;
}
