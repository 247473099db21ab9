// Tokens, by regular expression.

const SCRIPTS_WITHOUT_SPACES = ['Han', 'Hiragana', 'Katakana', 'Thai', 'Lao', 'Khmer', 'Myanmar'];

const RUN = /[\p{L}\p{M}\p{N}]+/gu;
const CODE_RUN = /[\p{L}\p{M}\p{N}_]+/gu;
const UNSPACED = SCRIPTS_WITHOUT_SPACES.map((script) => `\\p{Script=${script}}`).join('');
/** A character of such a script, with its marks. The group makes `split` keep it. */
const OWN_TOKEN = new RegExp(`((?!\\p{M})[${UNSPACED}]\\p{M}*)`, 'u');

const KEPT_APART = /[\u200b\u200c\u115f\u1160\u3164\uffa0]/;

/** Without what Unicode calls default ignorable, apart from the zero-width space and non-joiner and Hangul's fillers. */
function visible(text: string): string {
  return text.replace(/\p{Default_Ignorable_Code_Point}/gu, (found) => (KEPT_APART.test(found) ? found : ''));
}

function split(runs: readonly string[]): string[] {
  return runs.flatMap((run) => run.split(OWN_TOKEN)).filter((token) => token !== '');
}

export function tokenise(text: string): string[] {
  return split(visible(text).normalize('NFKC').toLowerCase().match(RUN) ?? []);
}

/** Code that is scored apart keeps its case and underscores. */
export function tokeniseCode(text: string): string[] {
  return split(visible(text).normalize('NFKC').match(CODE_RUN) ?? []);
}

/** An entry of several tokens, such as "don't", goes only where all of them stand in a row. The longest wins. */
export function withoutStopwords(tokens: readonly string[], stopwords: readonly string[]): string[] {
  const entries = stopwords.map(tokenise).sort((a, b) => b.length - a.length);
  const kept: string[] = [];
  for (let at = 0; at < tokens.length;) {
    const entry = entries.find((words) => words.every((word, i) => tokens[at + i] === word));
    if (entry?.length) at += entry.length;
    else kept.push(tokens[at++]);
  }
  return kept;
}
