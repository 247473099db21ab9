// Seeded texts that quote each other, with the same words spelt and marked up in different ways.

import { Random, times } from '../support/random.js';

/** Each list is one or more tokens, in all its spellings. */
const WORDS = [
  ['the', 'The', 'ｔｈｅ'],
  ['of', 'OF'],
  ['office', 'oﬃce', 'of\u00adfice', 'office\u00ad'],
  ['café', 'cafe\u0301', 'CAFÉ'],
  ['𝐛𝐨𝐥𝐝', 'bold'],
  ['𠮷', '𠮷\ufe0f'],
  ['中文', '中 文', '中，文'],
  ['ｶﾞｽ', 'ガス'],
  ['οδός', 'ΟΔΌΣ'],
  ['İz', 'i\u0307z'],
  ['слово', 'СЛОВО'],
  ['½', '1/2'],
  ['㍿', '株式会社'],
  ['한글', '한글'.normalize('NFD')],
  ['averyveryverylongwordofmanybytes'],
  ['2024', '7', '٣٤'],
  ['👩\u200d🚀🇩🇪🇫🇷+👍🏽', '👩\u200d🚀 🇩🇪 🇫🇷 + 👍🏽'],
  ['ΩΣ,C++', 'ως , c + +'],
  ['see https://example.org/é', 'see @someone'],
  ...times(12, (i) => [`w${i}`]),
];
const GAPS = [' ', ' ', ' ', ' ', ', ', '\n', '\r\n', ' — ', ' 😀 ', '\u00a0 ', '" ', ' "', '\\ ', ' \\', '\t ', " '"];
const TAGS = [
  ...[
    '<p>',
    '</p> ',
    '<br/>',
    ' <b>',
    '</b> ',
    ' <a href="x>y" title=\'é\'>',
    ' <!-- w1 😀 -->',
    ' <code>',
    '</code> ',
  ],
  ...[' &amp; ', '&nbsp; ', ' &#x1F600;', ' < ', ' & ', '<script>w1 w2</script>', '<pre>', '</pre>', ' &lt;'],
];

function markedUp(word: string, random: Random): string {
  const [first, ...rest] = word;
  const spellings = [
    `&#${first.codePointAt(0)};${rest.join('')}`,
    `<i>${first}</i>${rest.join('')}`,
    word.replace('é', '&eacute;'),
  ];
  return spellings[random.below(12)] ?? word;
}

export function quotingTexts(seed: number, count: number, html: boolean): string[] {
  const random = new Random(seed);
  const vocabulary = random.shuffled(WORDS).slice(0, random.pick([2, 6, WORDS.length, WORDS.length]));
  const fresh = (most: number): string[][] => times(random.below(most), () => random.pick(vocabulary));
  const quotes = times(4, () => fresh(60));
  const part = (): string[][] => {
    const quote = random.pick(quotes);
    const from = random.below(2) * random.below(quote.length);
    return random.below(3) ? quote.slice(from, quote.length - random.below(3)) : fresh(20);
  };
  return times(count, () =>
    times(random.below(4), part)
      .flat()
      .map((spellings) => (html ? markedUp(random.pick(spellings), random) : random.pick(spellings)))
      .map((word) => word + random.pick(html && random.below(4) === 0 ? TAGS : GAPS))
      .join('')
      .trimEnd(),
  );
}
