// Guesses the code page of text that is not UTF-8. jschardet scores each by the byte pairs of its languages.

import iconv from 'iconv-lite';
import { chardet } from 'jschardet';
import { THIN_EVIDENCE } from './utf8.js';

export interface Guess {
  encoding: string;
  isWeak: boolean;
  /** One that fits about as well, and gives other words. */
  rival?: string | undefined;
}

/** Each stands for its subsets too, as Windows-1252 does for Latin-1 and GB18030 for GBK. Ties go to the earlier. */
const COMMON = [
  ...[1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 1258, 874].map((number) => `windows-${number}`),
  ...['gb18030', 'shift_jis', 'euc-jp', 'euc-kr', 'big5', 'koi8-r', 'koi8-u', 'iso-8859-2', 'iso-8859-7'],
];
const RARE = [
  ...[15, 13, 5, 6, 8, 4, 3, 16].map((number) => `iso-8859-${number}`),
  ...['cp850', 'cp852', 'cp866', 'macintosh'],
];
const CODE_PAGES = [...COMMON, ...RARE];

/** What jschardet calls the code page that iconv-lite reads under each name, where the two differ by more than spelling. */
const DETECTOR_NAMES: Record<string, string> = {
  shift_jis: 'cp932',
  'euc-jp': 'euc_jis_2004',
  'euc-kr': 'cp949',
  big5: 'big5hkscs',
  macintosh: 'mac-roman',
};
const detectorName = (encoding: string): string =>
  DETECTOR_NAMES[encoding] ?? encoding.replace('windows-', 'cp').replace('iso-', 'iso');

/** A rare code page has to fit clearly better to be chosen. */
const RARE_WEIGHT = 0.98;
/** A code page that scores this share of the best is a rival. */
const CLOSE = 0.99;
/** An accent or two tell little, and most come from this code page. It is then taken at this share of the best. */
const WESTERN = 'windows-1252';
const PLAUSIBLE = 0.8;
/** The share of the bytes outside ASCII that may read as flaws in a firm guess. */
const MOST_FLAWS = 0.1;
/** Random bytes score up to this. */
const NO_LANGUAGE = 0.05;
/** The sample is scored in pieces of this size, as one damaged byte rules a code page out for its piece. */
const PIECE_SIZE = 4096;
const SPACE = Buffer.from(' ');

function* piecesOf(samples: readonly Buffer[]): Generator<Buffer> {
  let piece: Buffer[] = [];
  let size = 0;
  for (const [i, sample] of samples.entries()) {
    piece.push(sample, SPACE);
    size += sample.length;
    if (size < PIECE_SIZE && i < samples.length - 1) continue;
    yield Buffer.concat(piece);
    [piece, size] = [[], 0];
  }
}

/** Best first. A score is a mean of confidences, from 0 to 1. */
function rank(pieces: readonly Buffer[]): { encoding: string; score: number }[] {
  const options = { includeEncodings: CODE_PAGES.map(detectorName), compatNames: false, ignoreThreshold: true };
  const size = pieces.reduce((sum, { length }) => sum + length, 0);
  const scores = new Map<string | null, number>();
  for (const piece of pieces) {
    for (const { encoding, confidence } of chardet.detectAll(piece, options))
      scores.set(encoding, (scores.get(encoding) ?? 0) + (confidence * piece.length) / size);
  }
  return CODE_PAGES.map((encoding) => ({
    encoding,
    score: (scores.get(detectorName(encoding)) ?? 0) * (RARE.includes(encoding) ? RARE_WEIGHT : 1),
  })).sort((a, b) => b.score - a.score);
}

/** What writers do not write, and a related code page makes of their letters. */
const FLAWS = new RegExp(
  [
    '[\\x80-\\x9f\\ufffd]',
    '(?<=\\p{L})[¢¤¥¦§¨¬¯±¶¸¹¼½¾÷ˇ˘˙˛˝]|[¢¤¥¦§¨¬¯±¶¸¹¼½¾÷ˇ˘˙˛˝³](?=\\p{L})',
    '(?<=\\p{Ll})(?![A-Z])\\p{Lu}',
    '(?<!\\p{L})’(?=\\p{sc=Greek})',
  ].join('|'),
  'gu',
);

const wordsOf = (text: string): string => text.replace(/[^\p{L}\p{M}\p{N}]+/gu, ' ');

/** Quotes, dashes, prices and the like where Windows has them. They tell no language. */
const SIGN =
  /[’–—…\xa0]|(?<!\p{L})(?![£½]\p{L})[“‘«€£•§©°±·×½¼¾](?!(?!\xa0)\P{ASCII})|(?<!\P{ASCII})[”»€®™°²](?!\p{L})/gu;

const hasOnlySigns = (sample: Buffer): boolean => /^\p{ASCII}*$/u.test(iconv.decode(sample, WESTERN).replace(SIGN, ''));

const highBytes = (bytes: Buffer): number => bytes.filter((byte) => byte >= 0x80).length;

/** Undefined if the samples read as no language in any code page. */
export function guessCodePage(samples: readonly Buffer[]): Guess | undefined {
  const whole = Buffer.concat([...piecesOf(samples)]);
  const high = highBytes(whole);
  const pieces = [...piecesOf(samples.filter((sample) => !hasOnlySigns(sample)))];
  const western = { encoding: WESTERN, isWeak: high < THIN_EVIDENCE };
  if (pieces.length === 0) return western;

  const ranked = rank(pieces);
  const [{ score: top }] = ranked;
  const isThin = highBytes(Buffer.concat(pieces)) < THIN_EVIDENCE;
  // A few accents among plain words score low in any code page.
  const isMostlyAscii = high < whole.length / 3;
  if (top <= (isMostlyAscii ? 0 : NO_LANGUAGE)) return undefined;
  const isPlausible = ranked.some(({ encoding, score }) => encoding === WESTERN && score >= PLAUSIBLE * top);
  if (isThin && isMostlyAscii && isPlausible) return western;

  const [best, ...others] = ranked
    .filter(({ score }) => score >= CLOSE * top)
    .map(({ encoding }) => {
      const text = iconv.decode(whole, encoding);
      return { encoding, words: wordsOf(text), flaws: text.match(FLAWS)?.length ?? 0 };
    })
    .sort((a, b) => a.flaws - b.flaws);
  const rival = others.find(({ words, flaws }) => words !== best.words && flaws <= 2 * best.flaws)?.encoding;
  // Of code pages that give the same words, the commonest is named.
  const alike = [best, ...others.filter(({ words, flaws }) => words === best.words && flaws === best.flaws)];
  const encoding = CODE_PAGES.find((name) => alike.some(({ encoding }) => encoding === name))!;
  return { encoding, rival, isWeak: isThin || rival !== undefined || best.flaws > MOST_FLAWS * high };
}
