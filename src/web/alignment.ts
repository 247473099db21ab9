// Which words of two texts differ, and which of their lines belong side by side.

import { diffArrays } from 'diff';
import { INVISIBLE, withoutInvisible } from '../text/unicode.js';

export type Span = [start: number, end: number];

export interface Alignment {
  /** For each text, its runs of differing words. */
  marks: [Span[], Span[]];
  /** Stretches of whole lines, one of each text. Together they cover both texts. */
  rows: [Span, Span][];
  /** False if the texts are too far apart to be aligned. */
  complete: boolean;
}

interface Word {
  key: string;
  start: number;
  end: number;
  /** Where its line starts, if it is the first word of a line other than the first. */
  line: number | undefined;
}

const UNSPACED = ['Han', 'Hiragana', 'Katakana', 'Thai', 'Lao', 'Khmer', 'Myanmar'].map((s) => `\\p{sc=${s}}`).join('');
const LETTER = `(?![${UNSPACED}])[\\p{L}\\p{M}\\p{N}]`;
const WORD = new RegExp(`[${UNSPACED}]\\p{M}*|(?!${INVISIBLE})${LETTER}(?:${LETTER}|${INVISIBLE})*`, 'gu');
/** Past this many differing words, aligning would freeze the page. */
const MAX_EDITS = 3000;

function wordsOf(text: string): Word[] {
  let end = 0;
  return Array.from(text.matchAll(WORD), ({ 0: word, index: start }) => {
    const lineBreak = text.slice(end, start).lastIndexOf('\n');
    const line = lineBreak < 0 || end === 0 ? undefined : end + lineBreak + 1;
    end = start + word.length;
    return { key: withoutInvisible(word).normalize('NFKC').toLowerCase(), start, end, line };
  });
}

function mark(words: Word[], marks: Span[]): void {
  words.forEach(({ start, end, line }, i) => {
    if (i === 0 || line !== undefined) marks.push([start, end]);
    else marks[marks.length - 1][1] = end;
  });
}

/** Letter case and punctuation make no difference, as in the scores. */
export function align(textA: string, textB: string): Alignment {
  const [a, b] = [wordsOf(textA), wordsOf(textB)];
  const keys = (words: Word[]): string[] => words.map(({ key }) => key);
  const changes = diffArrays(keys(a), keys(b), { maxEditLength: MAX_EDITS });
  const { marks, rows }: Omit<Alignment, 'complete'> = { marks: [[], []], rows: [] };
  let [i, j, fromA, fromB] = [0, 0, 0, 0];
  const endRow = (toA: number | undefined, toB: number | undefined): void => {
    if (toA === undefined || toB === undefined || (toA === fromA && toB === fromB)) return;
    rows.push([
      [fromA, toA],
      [fromB, toB],
    ]);
    [fromA, fromB] = [toA, toB];
  };

  let differing = false;
  for (const { added, removed, count } of changes ?? []) {
    if (!differing) endRow(a[i]?.line, b[j]?.line);
    differing = added || removed;
    if (removed) mark(a.slice(i, (i += count)), marks[0]);
    else if (added) mark(b.slice(j, (j += count)), marks[1]);
    else for (let k = 0; k < count; k++) endRow(a[i++].line, b[j++].line);
  }
  endRow(textA.length, textB.length);
  return { marks, rows, complete: changes !== undefined };
}
