// What is left of HTML once the markup is gone. htmlparser2 finds the tags and decodes the references.

import { Tokenizer } from 'htmlparser2';

export type Code = 'keep' | 'drop' | 'only';

export const INLINE_TAGS = `a abbr b bdi bdo big cite code data del dfn em font i ins kbd mark q s samp small span
  strike strong sub sup time tt u var wbr`.split(/\s+/);

type Piece = { text: string } | { tag: string; opens: boolean };

/** Text and tags in order. Comments and declarations leave no trace, and so do not separate words. */
function piecesOf(html: string): Piece[] {
  const pieces: Piece[] = [];
  const tag = (opens: boolean) => (start: number, end: number) =>
    pieces.push({ tag: html.slice(start, end).toLowerCase(), opens });
  const ignore = () => {};
  const tokenizer = new Tokenizer(
    { decodeEntities: true },
    {
      ontext: (start, end) => pieces.push({ text: html.slice(start, end) }),
      ontextentity: (codePoint) => pieces.push({ text: String.fromCodePoint(codePoint) }),
      onopentagname: tag(true),
      onclosetag: tag(false),
      onattribdata: ignore,
      onattribentity: ignore,
      onattribend: ignore,
      onattribname: ignore,
      oncdata: ignore,
      oncomment: ignore,
      ondeclaration: ignore,
      onend: ignore,
      onopentagend: ignore,
      onprocessinginstruction: ignore,
      onselfclosingtag: ignore,
    },
  );
  tokenizer.write(html);
  tokenizer.end();
  return pieces;
}

/** Counts the open `<code>` and `<pre>` elements. No tree is built. */
class CodeDepth {
  #code = 0;
  #pre = 0;
  #codeAroundPre = 0;

  get inside(): boolean {
    return this.#code + this.#pre > 0;
  }

  open(tag: string): void {
    if (tag === 'code') this.#code++;
    if (tag === 'pre' && this.#pre++ === 0) this.#codeAroundPre = this.#code;
  }

  /** A stray closing tag closes nothing. The outermost `</pre>` also closes the `<code>` left open in it. */
  close(tag: string): void {
    if (tag === 'code' && this.#code > 0) this.#code--;
    if (tag === 'pre' && this.#pre > 0 && --this.#pre === 0) this.#code = Math.min(this.#code, this.#codeAroundPre);
  }
}

export function stripMarkup(html: string, code: Code): string {
  const depth = new CodeDepth();
  const wanted = () => code === 'keep' || depth.inside === (code === 'only');
  let hidden = false;
  let text = '';
  for (const piece of piecesOf(html)) {
    if ('text' in piece) {
      if (wanted() && !hidden) text += piece.text;
      continue;
    }
    hidden = piece.opens && ['script', 'style'].includes(piece.tag);
    if (piece.opens) depth.open(piece.tag);
    else depth.close(piece.tag);
    if (!wanted() || !INLINE_TAGS.includes(piece.tag)) text += ' ';
  }
  return text;
}
