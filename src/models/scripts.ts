// Which scripts a model can read. An English one spells Russian out letter by letter, so that all Russian texts look
// alike to it, and `dedup` would remove them.

import { grouped } from '../wording.js';
import type { Model, ModelInput } from './model.js';

const SCRIPTS = (
  'Latin Cyrillic Greek Han Hiragana Katakana Hangul Arabic Hebrew Devanagari Bengali Gurmukhi Gujarati Oriya Tamil ' +
  'Telugu Kannada Malayalam Sinhala Thai Lao Khmer Myanmar Tibetan Georgian Armenian Ethiopic'
).split(' ');
const OTHER = 'a rare one';

/** An English vocabulary has each letter of some alphabets twice, and about 500 Han characters. */
const FEWEST_TOKENS = 250;
const FEWEST_HAN_TOKENS = 1500;
/** The share of texts in other scripts that is worth a warning. */
const NOTABLE_SHARE = 0.02;
const LETTERS_LOOKED_AT = 300;
const CHARACTERS_LOOKED_AT = 1000;
/** Neither Latin nor punctuation. It spares most English texts a look at each letter. */
const BEYOND_LATIN = /[\u0370-\u1dff\u2c00-\uffff]/;

let pattern: RegExp | undefined;

/** The script of each of the first letters. */
function scriptsOfLetters(text: string, most: number): string[] {
  pattern ??= new RegExp(
    `(?=\\p{L})(?:${SCRIPTS.map((script) => `(\\p{sc=${script}})|`).join('')}(?!\\p{sc=Common})(.))`,
    'gu',
  );
  pattern.lastIndex = 0;
  const scripts: string[] = [];
  for (let match; scripts.length < most && (match = pattern.exec(text));)
    scripts.push(SCRIPTS[match.indexOf(match[0], 1) - 1] ?? OTHER);
  return scripts;
}

/** The commonest first. */
function tally(scripts: readonly string[]): [script: string, count: number][] {
  const counts = new Map<string, number>();
  for (const script of scripts) counts.set(script, (counts.get(script) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1]);
}

export function scriptsOfVocabulary(tokens: readonly string[]): string[] {
  const scripts = tokens.map((token) => (/[a-z]/i.test(token) ? 'Latin' : scriptsOfLetters(token, 1)[0]));
  return tally(scripts.filter(Boolean))
    .filter(([script, count], rank) => rank === 0 || count >= (script === 'Han' ? FEWEST_HAN_TOKENS : FEWEST_TOKENS))
    .map(([script]) => script);
}

function foreignScript(model: Model, text: string): string | undefined {
  const head = text.slice(0, CHARACTERS_LOOKED_AT);
  if (!BEYOND_LATIN.test(head) && model.scripts.includes('Latin')) return undefined;
  const letters = scriptsOfLetters(head, LETTERS_LOOKED_AT);
  const unknown = letters.filter((script) => !model.scripts.includes(script));
  return unknown.length > letters.length / 2 ? tally(unknown)[0][0] : undefined;
}

/** For each input whose text or title is mostly in a script that the model has no vocabulary for, that script. */
export function foreignScripts(model: Model, inputs: readonly ModelInput[]): string[] {
  return inputs.flatMap(({ title, text }) => foreignScript(model, text) ?? foreignScript(model, title) ?? []);
}

const warningOf = (subject: string, model: Model, foreign: readonly string[]): string =>
  `${subject} in a script that ${model.name} was not made for (${tally(foreign)[0][0]}), ` +
  'so unrelated texts may score high.\nPass a multilingual model, such as --model minishlab/potion-multilingual-128M.';

/** A warning if a notable share of this sample is in such a script. */
export function scriptWarning(model: Model, sample: readonly ModelInput[]): string | undefined {
  const foreign = foreignScripts(model, sample);
  const share = foreign.length / sample.length;
  if (!(share >= NOTABLE_SHARE)) return undefined;
  const subject = sample.length === 1 ? 'the text is' : `about ${Math.round(100 * share)}% of the texts are`;
  return warningOf(subject, model, foreign);
}

/** For those that a sample misses. Two are enough for one to remove the other. */
export function fewForeignWarning(model: Model, foreign: readonly string[]): string | undefined {
  return foreign.length > 1 ? warningOf(`${grouped(foreign.length)} texts are`, model, foreign) : undefined;
}
