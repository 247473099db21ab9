// Repeated passages by their definition: every run as a string, in one map.

import { withoutLinks } from './ignored.js';
import { charactersOf, visibleCharacters, type Character, type Code } from './markup.js';
import { tokenise, withoutStopwords, type TokenOptions } from './tokens.js';

export interface Rules extends TokenOptions {
  minLength: number;
  boilerplate?: number;
  html?: boolean;
  code?: Code;
  /** Single words. */
  stopwords?: string[];
}

export interface Found {
  record: number;
  column: number;
  start: number;
  end: number;
  tokens: number;
  source: number;
  text: string;
}

/** `first` and `last` are indexes of characters. */
interface Token {
  text: string;
  first: number;
  last: number;
}

const joined = (characters: Character[]): string => characters.map(({ text }) => text).join('');
const sameSigma = (token = ''): string => token.replaceAll('ς', 'σ');

/** A token starts with the character that makes it appear, and ends with the one that completes it. */
function tokensOf(given: Character[], rules: Rules): Token[] {
  const blanked = withoutLinks(joined(given), rules.ignore ?? []);
  let at = 0;
  const characters = given.map((character) => ({
    ...character,
    text: blanked.slice(at, (at += character.text.length)),
  }));
  const tokens: Token[] = [];
  for (let from = 0, to = 0; from < characters.length; from = ++to) {
    while (to < characters.length && !/^[ \n]$/.test(characters[to].text)) to++;
    const word = characters.slice(from, to);
    const prefixes = word.map((_, i) => tokenise(joined(word.slice(0, i + 1)), rules));
    for (const [i, text] of (prefixes.at(-1) ?? []).entries()) {
      let last = prefixes.findIndex((prefix) => sameSigma(prefix[i]) === sameSigma(text));
      // What adds nothing to the word still belongs to its token: a further digit, an accent, an invisible character.
      while (
        /^(\p{Nd}|\p{M}|\u00ad)$/u.test(word[last + 1]?.text ?? '') &&
        String(prefixes[last + 1]) === String(prefixes[last])
      )
        last++;
      tokens.push({ text, first: from + prefixes.findIndex((prefix) => prefix.length > i), last: from + last });
    }
  }
  return tokens.filter(({ text }) => withoutStopwords([text], rules.stopwords ?? [], rules).length > 0);
}

const OPENS_MARKUP = /(<[a-z/!?]|&[a-z#]|&(#[a-z\d]*|[a-z\d]+)[a-z\d;])$/i;

/** Joins the code units that are left of a value, with a space wherever a cut would make a word, a tag or a reference. */
function joinedApart(value: string, units: string[], { html }: Rules): string {
  const needsSpace = (before: string, [next]: string): boolean => {
    const last = [...before].at(-1) ?? '';
    const [left, right] = [last, next].map((character) => tokenise(character).length);
    const isOneWord = left > 0 && right > 0 && tokenise(last + next).length < left + right;
    return isOneWord || (!!html && OPENS_MARKUP.test(before + next));
  };
  let end = 0;
  return units.reduce((text, unit, at) => {
    if (unit === '') return text;
    const gap = at > end && needsSpace(value.slice(0, end), value.slice(at)) ? ' ' : '';
    end = at + 1;
    return text + gap + unit;
  }, '');
}

/** A record is its text columns. Those of `against` have the numbers after those of `records`. */
export function referencePassages(records: string[][], rules: Rules, against?: string[][]) {
  const { minLength, boilerplate, html, code = 'keep' } = rules;
  const all = [...records, ...(against ?? [])].map((values) =>
    values.map((value) => {
      const characters = html ? visibleCharacters(value, code) : charactersOf(value);
      const tokens = tokensOf(characters, rules);
      const runs = tokens.slice(minLength - 1).map((_, at) =>
        tokens
          .slice(at, at + minLength)
          .map(({ text }) => text)
          .join(' '),
      );
      return { value, characters, tokens, runs };
    }),
  );
  const places = new Map<string, { record: number; column: number; at: number }[]>();
  for (const [record, columns] of all.entries())
    for (const [column, { runs }] of columns.entries())
      for (const [at, run] of runs.entries())
        if (!against || record >= records.length) places.set(run, [...(places.get(run) ?? []), { record, column, at }]);

  const isRepeated = (run: string, record: number, column: number, at: number): boolean => {
    const [first] = places.get(run) ?? [];
    if (against) return first !== undefined;
    if (boilerplate) return new Set(places.get(run)!.map((place) => place.record)).size >= boilerplate;
    return first.record < record || first.column < column || first.at + minLength <= at;
  };

  const passages: Found[] = [];
  /** Each record's values without its passages, or undefined if it is dropped. */
  const trimmed = all.slice(0, records.length).map((columns, record) => {
    const before = passages.length;
    let left = 0;
    const values = columns.map(({ value, characters, tokens, runs }, column) => {
      const covered = tokens.map(() => false);
      for (const [at, run] of runs.entries())
        if (isRepeated(run, record, column, at)) covered.fill(true, at, at + minLength);
      const units = value.split('');
      for (let first = covered.indexOf(true), end; first >= 0; first = covered.indexOf(true, end)) {
        end = [...covered, false].indexOf(false, first);
        const cut = characters.slice(tokens[first].first, tokens[end - 1].last + 1);
        for (const character of cut) units.fill('', character.start, character.end);
        const [from, to] = [cut[0].start, cut.at(-1)!.end];
        const [start, stop] = [from, to].map((offset) => [...value.slice(0, offset)].length);
        const source = places.get(runs[first])![0].record;
        passages.push({ record, column, start, end: stop, tokens: end - first, source, text: value.slice(from, to) });
      }
      left += covered.filter((isCovered) => !isCovered).length;
      if (html && code !== 'keep')
        left += tokensOf(visibleCharacters(value, code === 'drop' ? 'only' : 'drop'), rules).length;
      return joinedApart(value, units, rules);
    });
    return passages.length > before && left === 0 ? undefined : values;
  });
  const tokens = all.slice(0, records.length).flatMap((columns) => columns.flatMap((column) => column.tokens)).length;
  return { passages, trimmed, tokens };
}
