// `--ignore accents`.

/** Combining marks, by their blocks. Those of Indic scripts and Japanese lie elsewhere, and are letters in effect. */
const MARKS = [
  // Latin, Greek and Cyrillic, without the stroke that makes ≠ of =.
  '(?!\\u0338)[\\u0300-\\u036f]|[\\u0483-\\u0487]|[\\u1ab0-\\u1aff]|[\\u1dc0-\\u1dff]|[\\ufe20-\\ufe2f]',
  // Hebrew and Arabic.
  '(?=\\p{M})(?:[\\u0591-\\u06ed]|[\\u0897-\\u08ff])',
];
const TATWEEL = '\u0640';

/** The letters that Unicode does not take apart. */
const PLAIN: Record<string, string> = {
  ...{ ß: 'ss', ẞ: 'SS', ı: 'i', ø: 'o', Ø: 'O', ł: 'l', Ł: 'L', đ: 'd', Đ: 'D', ħ: 'h', Ħ: 'H' },
  // Alef wasla, teh marbuta, alef maksura, and the Persian yeh and kaf.
  ...{ '\u0671': '\u0627', '\u0629': '\u0647', '\u0649': '\u064a', '\u06cc': '\u064a', '\u06a9': '\u0643' },
};

let accent: RegExp | undefined;

export function withoutAccents(text: string): string {
  accent ??= new RegExp([...MARKS, TATWEEL, ...Object.keys(PLAIN)].join('|'), 'gu');
  return text
    .normalize('NFD')
    .replace(accent, (found) => PLAIN[found] ?? '')
    .normalize('NFC');
}
