// `--stem`: the Snowball stemmers.

import { UsageError } from '../errors.js';
import { quoted } from '../wording.js';

/** Snowball's names, where they are not the usual English ones. */
const SNOWBALL_NAMES: Record<string, string> = { slovenian: 'slovene', 'norwegian bokmål': 'norwegian' };

function nameOf(code: string): string {
  if (!/^[a-z]{2,3}$/.test(code)) return code;
  const name = new Intl.DisplayNames('en', { type: 'language' }).of(code)?.toLowerCase() ?? code;
  return SNOWBALL_NAMES[name] ?? name;
}

/** `language` is a code such as `en`, or a name such as `english`. */
export async function loadStemmer(language: string): Promise<(word: string) => string> {
  const { default: snowball } = await import('snowball-stemmers');
  const name = nameOf(language.toLowerCase());
  if (!snowball.algorithms().includes(name)) {
    throw new UsageError(
      `--stem: there is no stemmer for ${quoted(language)}.\nThe stemmers are ${snowball.algorithms().join(', ')}.`,
    );
  }
  const stemmer = snowball.newStemmer(name);
  return (word) => stemmer.stem(word) || word;
}
