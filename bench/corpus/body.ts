import { identifiers, sourceCode } from './code.js';
import type { Random } from './random.js';
import { capitalise, rareWord, stockPhrase, word, words } from './vocabulary.js';

const ACCENTED = ['café', 'naïve', 'résumé', 'Zürich', 'señor', 'façade', 'Ångström'];
const STOPS = ['.', '.', '.', '.', '?', '?', ':', '!'];

function link(random: Random): string {
  const address = `https://${rareWord(random)}.example/${word(random)}/${rareWord(random)}`;
  return `<a href="${address}" rel="nofollow">${words(random, random.between(1, 3))}</a>`;
}

/** What a sentence holds besides plain words, each with its weight. */
const ORNAMENTS: [number, (random: Random, names: string[]) => string][] = [
  [300, (random) => stockPhrase(random)],
  [160, (random) => `${word(random)},`],
  [150, (random) => capitalise(word(random))],
  [130, (random, names) => random.pick(names)],
  [90, (random) => word(random).toUpperCase()],
  [50, (random) => `${word(random)}'s`],
  [35, (random, names) => `<code>${random.pick(names)}</code>`],
  [30, (random) => `(${word(random)} ${word(random)})`],
  [28, link],
  [25, (random) => String(random.between(0, 2020))],
  [17, (random) => `<strong>${word(random)} ${word(random)}</strong>`],
  [15, (random) => `"${word(random)}"`],
  [11, (random) => `<em>${word(random)}</em>`],
  [10, (random) => `${word(random)} &amp; ${word(random)}`],
  [1, (random) => (random.chance(0.6) ? `“${word(random)}”` : random.pick(ACCENTED))],
];
const ornaments = ORNAMENTS.flatMap(([weight, make]) => Array<typeof make>(weight).fill(make));

function sentence(random: Random, names: string[]): string {
  let text = capitalise(word(random));
  for (let left = random.between(3, 18); left > 0; left--) {
    text += ' ' + (random.chance(0.22) ? random.pick(ornaments)(random, names) : word(random));
  }
  return text + random.pick(STOPS);
}

function paragraph(random: Random, names: string[]): string {
  let text = sentence(random, names);
  while (random.chance(0.5)) text += ' ' + sentence(random, names);
  return `<p>${text}</p>\n`;
}

function list(random: Random, names: string[]): string {
  const items = Array.from({ length: random.between(2, 5) }, () => `<li>${sentence(random, names)}</li>\n`);
  return `<ul>\n${items.join('')}</ul>\n`;
}

/** The HTML of a question: whole blocks, until there are `length` characters or more. */
export function htmlBody(random: Random, length: number): string {
  const names = identifiers(random);
  let html = paragraph(random, names);
  while (html.length < length) {
    const block = random.fraction();
    html += '\n';
    if (block < 0.14) {
      const codeLength = Math.min(length - html.length, random.logNormal(length / 6, 0.7));
      html += `<pre><code>${sourceCode(random, names, Math.max(1, codeLength))}</code></pre>\n`;
    } else {
      html += block < 0.17 ? list(random, names) : paragraph(random, names);
    }
  }
  return html;
}
