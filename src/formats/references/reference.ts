// What RIS and BibTeX have in common: a text in which references lie among other things.

/** Offsets count bytes. */
export interface Reference {
  /** All that goes if it is removed. */
  start: number;
  end: number;
  columns: Map<string, string>;
  /** What is wrong with it, if it is malformed. */
  fault?: string | undefined;
}

/**
 * Yields the references in a window of whole lines, which has a character for each byte of UTF-8. Returns how far it
 * came: what may go on behind the window is left for the next.
 */
export type Parser = (window: string, isLast: boolean) => Generator<Reference, number>;

export const TEXT_COLUMNS = ['title', 'abstract'];

/** A stretch of a window as text, with its white space collapsed. */
export function textOf(bytes: string): string {
  const text = /[\x80-\xff]/.test(bytes) ? Buffer.from(bytes, 'latin1').toString() : bytes;
  return text.replace(/\s{2,}|[^\S ]/g, ' ').trim();
}

/** Where a sticky pattern's match at `at` ends, or `at` if there is none. */
export function skip(pattern: RegExp, window: string, at: number): number {
  pattern.lastIndex = at;
  return pattern.test(window) ? pattern.lastIndex : at;
}
