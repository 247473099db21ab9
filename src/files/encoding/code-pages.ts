// Guesses the code page of words that are not UTF-8.

import { analyse } from 'chardet';
import iconv from 'iconv-lite';

/** From this confidence on chardet is believed. On a few words it reaches none. */
const CONFIDENT = 40;
const LATIN = /^(?:windows-125[024]|iso-8859-[129])$/;
/** The Windows supersets, which are what people have. */
const SUPERSETS: Record<string, string> = {
  'iso-8859-1': 'windows-1252',
  'iso-8859-9': 'windows-1254',
  gb18030: 'gbk',
};

/** What everyday words look like in each, as bytes: well-cased Cyrillic, and the commonest characters. */
const EVERYDAY: Record<string, RegExp> = {
  'windows-1251':
    /(?<![\xa8\xb8\xc0-\xff])(?:[\xa8\xc0-\xdf]?[\xb3\xb8\xba\xbf\xe0-\xff]+|[\xa8\xc0-\xdf]+)(?![\xa8\xb8\xc0-\xff])|[\x85\x96\x97\xab\xbb]/g,
  shift_jis: /[\x81-\x83\x88-\x98][\x40-\xfc]|(?<rare>[\x84-\x9f\xe0-\xfc][\x40-\xfc])/g,
  gbk: /[\xa1\xa3\xb0-\xd7][\xa1-\xfe]|(?<rare>[\x81-\xfe][\x40-\xfe])/g,
};
const LEAST_EVERYDAY = 0.7;

const highBytes = (text: string): number => text.replace(/[^\x80-\xff]/g, '').length;

/** Languages in Latin letters have an accent here and there, and the others whole words of high bytes. */
function looksLatin(text: string): boolean {
  const accents = text.match(
    /(?<![\x80-\xff])(?:[\x80-\xff]|[\x80-\xff]{2,3}(?=[a-z]))(?![\x80-\xff])|(?<=[a-z])[\x80-\xff]{2,3}(?![\x80-\xff])/gi,
  );
  // In Shift_JIS, these three lead the kana, many of whose second bytes are ASCII.
  const kana = text.match(/[\x81-\x83]/g)?.length ?? 0;
  return (accents ?? []).join('').length - 3 * kana >= 0.75 * highBytes(text);
}

function everydayShare(text: string, pattern: RegExp): number {
  let everyday = 0;
  for (const match of text.matchAll(pattern)) if (!match.groups?.rare) everyday += highBytes(match[0]);
  return everyday / highBytes(text);
}

function decodes(sample: Buffer, encoding: string): boolean {
  if (!iconv.encodingExists(encoding)) return false;
  const text = iconv.decode(sample, encoding);
  return text.split('\ufffd').length - 1 <= text.length / 200;
}

export function guessCodePage(sample: Buffer): string | undefined {
  const text = sample.toString('latin1');
  const opinions = analyse(sample).map(({ name, confidence }) => ({
    name: SUPERSETS[name.toLowerCase()] ?? name.toLowerCase(),
    confidence,
  }));
  if (looksLatin(text)) {
    const western = opinions.find(({ name }) => name === 'windows-1252')?.confidence ?? 0;
    const best = opinions.find(({ name }) => LATIN.test(name));
    return best && best.confidence >= CONFIDENT / 2 && best.confidence > 2 * western && text.length > 1000
      ? best.name
      : 'windows-1252';
  }

  const sure = opinions.find(
    ({ name, confidence }) =>
      confidence >= CONFIDENT && !/^utf|^ascii/.test(name) && !LATIN.test(name) && decodes(sample, name),
  );
  if (sure && text.length > 200) return sure.name;
  const [likeliest] = Object.entries(EVERYDAY)
    .map(([name, pattern]) => ({ name, share: decodes(sample, name) ? everydayShare(text, pattern) : 0 }))
    .sort((a, b) => b.share - a.share);
  return likeliest.share >= LEAST_EVERYDAY ? likeliest.name : undefined;
}
