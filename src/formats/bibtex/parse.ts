// BibTeX and BibLaTeX. Where the two disagree on whether something is an entry, as behind `%` and inside `@comment`,
// it is none, and so is never removed.

import { quoted } from '../../wording.js';
import { skip, textOf, type Parser, type Reference } from '../references/reference.js';
import { plainText } from './latex.js';

/** A comment, the start of an entry, or an `@` that may yet become one in the next window. */
const NEXT = /%[^\r\n]*|(?<![\w.])@[ \t]*([a-zA-Z][\w-]*)\s*([{(]|$)/g;
/** No value has such a line, so a brace that stays open spoils one entry and not all that follow. */
const ENTRY_LINE = /(?<=[\r\n])[ \t]*@[a-zA-Z]+[ \t]*[{(]\s*[^\s,={}]*\s*[,=]/g;
/** Entries that were pasted from a web page have no-break spaces. */
const SPACE = /(?:[ \t\r\n\f]+|\xc2\xa0)*/y;
const COMMENT = /%[^\r\n]*/y;
const NAME = /(?:[^ \t\r\n\f"#%(),={}@\xc2]+|\xc2(?!\xa0))+/y;
const KEYS = { '}': /[^,={}\r\n]*/y, ')': /[^,={})\r\n]*/y };
/** The rest of an entry's last line, with the comma that some write there, and the empty lines below. */
const TRAILER = /[ \t,]*(?:[ \t\r\n]*[\r\n]|$)/y;
/** These hold no LaTeX. */
const VERBATIM = /^(url|doi|file|pdf|eprint|crossref|xref|xdata|related|entryset|ids)$/;
/** Abbreviations can be made of each other, and so double in length with each line. */
const LONGEST_ABBREVIATED = 1 << 16;

interface Entry {
  key: string;
  fields: Map<string, string>;
  /** From its opening bracket on. */
  length: number;
}

class Malformed extends Error {}

/** Where `closer` next stands outside of braces, or -1. With `escapes`, `\{` and `\}` are no braces. */
function closingOf(source: string, from: number, closer: string, escapes: boolean): number {
  const marks = /[{}")\\]/g;
  marks.lastIndex = from;
  for (let depth = 0; depth >= 0 && marks.test(source);) {
    const mark = source[marks.lastIndex - 1];
    if (mark === closer && depth === 0) return marks.lastIndex - 1;
    if (mark === '{') depth++;
    else if (mark === '}') depth--;
    else if (mark === '\\' && (escapes || source[marks.lastIndex] === '"')) marks.lastIndex++;
  }
  return -1;
}

/** Reads what follows an entry's opening bracket. `source` ends where the entry has to, at the latest. */
class Body {
  at = 0;

  constructor(
    readonly source: string,
    readonly closer: '}' | ')',
    readonly strings: ReadonlyMap<string, string>,
    readonly escapes: boolean,
  ) {}

  /** The next character that counts. */
  #peek(): string | undefined {
    while (this.source[(this.at = skip(SPACE, this.source, this.at))] === '%')
      this.at = skip(COMMENT, this.source, this.at);
    return this.source[this.at];
  }

  #take(character: string): boolean {
    if (this.#peek() !== character) return false;
    this.at++;
    return true;
  }

  #match(pattern: RegExp): string {
    this.#peek();
    return this.source.slice(this.at, (this.at = skip(pattern, this.source, this.at)));
  }

  #lacks(what: string): never {
    const [found] = this.source.slice(this.at, this.at + 24).split(/[\r\n]/);
    throw new Malformed(this.#peek() ? `lacks ${what} at ${quoted(textOf(found))}` : 'never closes');
  }

  #enclosed(closer: string): string {
    const end = closingOf(this.source, this.at, closer, this.escapes);
    if (end < 0) throw new Malformed('has a brace or quote that never closes');
    return this.source.slice(this.at, (this.at = end + 1) - 1);
  }

  #value(): string {
    let value = '';
    let abbreviated = 0;
    do {
      if (this.#take('{')) value += this.#enclosed('}');
      else if (this.#take('"')) value += this.#enclosed('"');
      else {
        const name = this.#match(NAME);
        if (!name && this.#peek() !== ',' && this.#peek() !== this.closer) this.#lacks('a value');
        const meaning = this.strings.get(name.toLowerCase()) ?? name;
        if ((abbreviated += meaning.length) > LONGEST_ABBREVIATED)
          throw new Malformed('has abbreviations that stand for more than 64 kB');
        value += meaning;
      }
    } while (this.#take('#'));
    return value;
  }

  /** Empty if the first field comes at once. */
  key(): string {
    const key = this.#match(KEYS[this.closer]);
    if (this.source[this.at] !== '=') return key;
    this.at -= key.length;
    return '';
  }

  /** Of a repeated field, the first counts. */
  fields(): Map<string, string> {
    const fields = new Map<string, string>();
    for (;;) {
      while (this.#take(','));
      if (this.#take(this.closer)) return fields;
      // Scopus and Web of Science write names with spaces.
      let name = this.#match(NAME) || this.#lacks('a field');
      while (!this.#take('=')) name += ` ${this.#match(NAME) || this.#lacks('"="')}`;
      const value = this.#value();
      if (!fields.has((name = name.toLowerCase()))) fields.set(name, value);
    }
  }
}

function columnsOf(type: string, key: string, fields: ReadonlyMap<string, string>): Map<string, string> {
  const columns = new Map([['entrytype', type]]);
  if (key) columns.set('id', textOf(key));
  for (const [name, value] of fields) {
    const column = name === 'id' || name === 'entrytype' ? `${name}_2` : textOf(name);
    columns.set(column, VERBATIM.test(name) ? textOf(value) : plainText(textOf(value)));
  }
  const fill = (name: string, value: string | undefined): unknown =>
    value && !columns.get(name) && columns.set(name, value);
  fill('journal', columns.get('journaltitle'));
  fill('year', columns.get('date')?.match(/\d{4}/)?.[0]);
  if (columns.get('subtitle')) columns.set('title', `${columns.get('title') ?? ''}: ${columns.get('subtitle')}`);
  return columns;
}

/** Each file needs one of its own, as it remembers the abbreviations. */
export function bibtexParser(): Parser {
  const strings = new Map<string, string>();

  /** A string says what is wrong with it. */
  function entry(source: string, closer: '}' | ')', hasKey: boolean): Entry | string {
    const attempt = (escapes: boolean): Entry | string => {
      const body = new Body(source, closer, strings, escapes);
      try {
        return { key: hasKey ? body.key() : '', fields: body.fields(), length: body.at };
      } catch (error) {
        if (error instanceof Malformed) return error.message;
        throw error;
      }
    };
    // BibTeX counts every brace, but some tools write a lone `\{` or `\}`. The reading that comes further is right.
    const strict = attempt(false);
    const lenient =
      /\\[{}]/.test(typeof strict === 'string' ? source : source.slice(0, strict.length)) && attempt(true);
    return lenient && typeof lenient !== 'string' && (typeof strict === 'string' || lenient.length > strict.length)
      ? lenient
      : strict;
  }

  let windowStartsLine = true;
  return function* (window, isLast): Generator<Reference, number> {
    const startsLine = (at: number): boolean => (at === 0 ? windowStartsLine : '\r\n'.includes(window[at - 1]));
    const withIndentation = (at: number): number => {
      let start = at;
      while (start > 0 && ' \t'.includes(window[start - 1])) start--;
      return startsLine(start) ? start : at;
    };
    const stop = (at: number): number => {
      windowStartsLine = startsLine(at);
      return at;
    };

    for (let at = 0, limit = 0, skipsComments = true; ;) {
      NEXT.lastIndex = at;
      const match = NEXT.exec(window);
      if (!match) return stop(window.length);
      const start = withIndentation(match.index);
      const opened = (at = NEXT.lastIndex);
      if (match[2] === '' && !isLast) return stop(start);
      if (!match[2]) continue;
      const [type, closer] = [match[1].toLowerCase(), match[2] === '{' ? '}' : ')'] as const;

      if (type === 'comment' || type === 'preamble') {
        const end = skipsComments ? closingOf(window, opened, closer, false) : -1;
        if (end < 0 && !isLast) return stop(start);
        // One that never closes is taken as BibTeX takes it, and hides nothing. No later one is searched to the end.
        if (end < 0) skipsComments = false;
        else at = end + 1;
        continue;
      }

      if (limit < opened) {
        ENTRY_LINE.lastIndex = opened;
        limit = ENTRY_LINE.exec(window)?.index ?? window.length;
      }
      if (limit === window.length && !isLast) return stop(start);
      const found = entry(window.slice(opened, limit), closer, type !== 'string');
      if (typeof found === 'string') {
        yield { start, end: (at = limit), columns: new Map(), fault: `the entry that starts here ${found}` };
        continue;
      }
      at = opened + found.length;
      if (type === 'string') for (const [name, value] of found.fields) strings.set(name, value);
      else {
        // The line break belongs to whatever starts the line.
        if (startsLine(start)) at = skip(TRAILER, window, at);
        yield { start, end: at, columns: columnsOf(type, found.key, found.fields) };
      }
    }
  };
}
