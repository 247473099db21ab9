// What is left of HTML once the markup is gone. htmlparser2 finds the tags and decodes the references.

import { Tokenizer } from 'htmlparser2';

export type Code = 'keep' | 'drop' | 'only';

export const INLINE_TAGS = `a abbr b bdi bdo big cite code data del dfn em font i ins kbd mark q s samp small span
  strike strong sub sup time tt u var wbr`.split(/\s+/);

/** A reference has the place where it ends. It starts at the `&` before that. */
type Piece = { text: string; start: number; end?: number } | { tag: string; opens: boolean };

/** Text and tags in order. Comments and declarations leave no trace, and so do not separate words. */
function piecesOf(html: string): Piece[] {
  const pieces: Piece[] = [];
  const tag = (opens: boolean) => (start: number, end: number) =>
    pieces.push({ tag: html.slice(start, end).toLowerCase(), opens });
  const ignore = () => {};
  const tokenizer = new Tokenizer(
    { decodeEntities: true },
    {
      ontext: (start, end) => pieces.push({ text: html.slice(start, end), start }),
      ontextentity: (codePoint, end) =>
        pieces.push({ text: String.fromCodePoint(codePoint), start: html.lastIndexOf('&', end - 1), end }),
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

/** A character, and where it is written in UTF-16 units. The gap that a tag leaves is written nowhere. */
export interface Character {
  text: string;
  start: number;
  end: number;
}

export function charactersOf(text: string, offset = 0): Character[] {
  return Array.from(text.matchAll(/[^]/gu), ({ 0: text, index }) => ({
    text,
    start: offset + index,
    end: offset + index + text.length,
  }));
}

export function stripMarkup(html: string, code: Code): string {
  return visibleCharacters(html, code)
    .map(({ text }) => text)
    .join('');
}

export function visibleCharacters(html: string, code: Code): Character[] {
  const depth = new CodeDepth();
  const wanted = () => code === 'keep' || depth.inside === (code === 'only');
  let hidden = false;
  const characters: Character[] = [];
  for (const piece of piecesOf(html)) {
    if ('text' in piece) {
      const { text, start, end } = piece;
      if (wanted() && !hidden)
        for (const character of end ? [{ text, start, end }] : charactersOf(text, start)) characters.push(character);
      continue;
    }
    hidden = piece.opens && ['script', 'style'].includes(piece.tag);
    if (piece.opens) depth.open(piece.tag);
    else depth.close(piece.tag);
    if (!wanted() || !INLINE_TAGS.includes(piece.tag)) characters.push({ text: ' ', start: 0, end: 0 });
  }
  return characters;
}
