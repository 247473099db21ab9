// LaTeX as the text that it prints, so that `M{\"u}ller` equals `Müller` and `{B}ayes` is one word.

import { combining, latex2unicode } from 'unicode2latex';

const SYMBOLS = new Map(Object.entries<unknown>(latex2unicode));
const ACCENTS = new Map(Object.entries<string>({ ...combining.tounicode, b: '\u0331', t: '\u0361' }));
/** These print nothing. Any other command that is unknown stands for its name, as `\log` and `\LaTeX` do. */
const SILENT =
  /^(text[a-z]*|math[a-z]+|mkbib[a-z]+|emph?|it|bf|rm|sc|sf|sl|tt|cal|[a-z]{2}(shape|series|family)|[mh]box|url|enquote|ensuremath|operatorname|boldsymbol|bm|underline|relax|protect|left|right|NoCaseChange|cyrchar|small|large|xspace)$/;
const SPACES = /^(par|newline|q?quad|item|\\|\s)$/;
/** A command swallows the spaces behind its name. */
const TOKEN = /\\([a-zA-Z]+) *|\\([^])|[{}$]|~|-{2,3}|``|''|[^\\{}$~`'-]+|[^]/gu;
const LIGATURES = new Map(
  Object.entries({ '~': ' ', '--': '–', '---': '—', '``': '“', "''": '”', '{': '', '}': '', $: '' }),
);
const DOTTED = new Map(Object.entries({ ı: 'i', ȷ: 'j' }));

function printed(command: string): string {
  if (SPACES.test(command)) return ' ';
  const symbol = SYMBOLS.get(`\\${command}`) ?? SYMBOLS.get(`\\cyrchar\\${command}`);
  if (typeof symbol === 'string') return symbol;
  if (command.startsWith('textquote')) return "'";
  return SILENT.test(command) ? '' : command;
}

export function plainText(latex: string): string {
  if (!/[\\{}$~`]|--|''/.test(latex)) return latex;
  let text = '';
  /** The accents that wait for their letter, innermost first. */
  let marks = '';
  for (const [token, word, sign] of latex.matchAll(TOKEN)) {
    const command: string | undefined = word ?? sign;
    const accent = command && ACCENTS.get(command);
    if (accent) marks = accent + marks;
    else if (token === '}') marks = '';
    else {
      let piece = command ? printed(command) : (LIGATURES.get(token) ?? token);
      if (marks && (piece = piece.trimStart())) {
        const [letter] = piece;
        piece = (DOTTED.get(letter) ?? letter) + marks + piece.slice(letter.length);
        marks = '';
      }
      text += piece;
    }
  }
  return text.normalize().replace(/ {2,}/g, ' ').trim();
}
