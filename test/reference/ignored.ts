// What `--ignore` takes out of a text.

const spaces = (found: string): string => ' '.repeat(found.length);

/** Here `\w` takes in the letters of Latin, Greek and Cyrillic. It stands only within brackets. */
const pattern = ({ source }: RegExp): RegExp => new RegExp(source.replaceAll('\\w', '\\w\\u00c0-\\u04ff'), 'i');

const URL_STARTS = [
  /(?:https?|(?![a-z\d]*https?:\/\/)[a-z\d]+):\/\//,
  /(?<![\w@])www\.(?=[\w])/,
  /(?:[\w-]+\.)+(?:com|org|edu|gov|co|ly|be|gl|me)\//,
].map(pattern);
const MENTION = new RegExp(pattern(/(?<![\w])(?:rt(?=[: ]):? *)?@[\w]+(?:[-.@][\w]+)*:?/), 'gi');
const MAIL_ADDRESS = new RegExp(pattern(/(?:mailto:)?[\w.%+-]+@(?:[\w-]+\.)+(?![\d_])[\w][\w-]*/), 'gi');

function restOfUrl(text: string): string {
  let rest = /^(?:(?!["<>])[!-~\u00c0-\u04ff])*/.exec(text)![0];
  const count = (part: string, brackets: RegExp): number => part.match(brackets)?.length ?? 0;
  for (let end = rest.length; end > 0; end--)
    if (count(rest.slice(0, end), /[)\]]/g) > count(rest.slice(0, end), /[([]/g)) rest = rest.slice(0, end - 1);
  return rest.replace(/[.,;:!?']+$/, '');
}

export function withoutLinks(text: string, ignore: readonly string[]): string {
  for (const start of ignore.includes('links') ? URL_STARTS : []) {
    for (let match; (match = start.exec(text));) {
      const url = match[0] + restOfUrl(text.slice(match.index + match[0].length));
      text = text.slice(0, match.index) + spaces(url) + text.slice(match.index + url.length);
    }
  }
  if (ignore.includes('mentions')) text = text.replace(MENTION, spaces);
  return ignore.includes('links') ? text.replace(MAIL_ADDRESS, spaces) : text;
}

const ACCENTS = [
  [0x300, 0x337],
  [0x339, 0x36f],
  [0x483, 0x487],
  [0x591, 0x6ed],
  [0x897, 0x8ff],
  [0x1ab0, 0x1aff],
  [0x1dc0, 0x1dff],
  [0xfe20, 0xfe2f],
];
const VARIANTS = new Map(
  'ß=ss ẞ=SS ı=i ø=o Ø=O ł=l Ł=L đ=d Đ=D ħ=h Ħ=H ٱ=ا ة=ه ى=ي ی=ي ک=ك ـ='
    .split(' ')
    .map((entry) => [entry[0], entry.slice(2)]),
);

export function withoutAccents(text: string): string {
  const isAccent = (character: string): boolean =>
    /\p{M}/u.test(character) &&
    ACCENTS.some(([from, to]) => character.codePointAt(0)! >= from && character.codePointAt(0)! <= to);
  const kept = [...text.normalize('NFD')].filter((character) => !isAccent(character));
  return kept
    .map((character) => VARIANTS.get(character) ?? character)
    .join('')
    .normalize('NFC');
}
