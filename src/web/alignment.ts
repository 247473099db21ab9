// Which words of two texts differ, and which of their lines belong side by side.

import { diffArrays } from 'diff';
import type { TokenRules } from '../text/token-rules.js';
import { wordsOf, type Word } from '../text/words.js';

export type Span = [start: number, end: number];

export interface Alignment {
  /** For each text, its runs of differing words. */
  marks: [Span[], Span[]];
  /** Stretches of whole lines, one of each text. Together they cover both texts. */
  rows: [Span, Span][];
  /** False if the texts are too far apart to be aligned. */
  complete: boolean;
}

interface WordInLine extends Word {
  /** Where its line starts, if it is the first word of a line other than the first. */
  line: number | undefined;
}

/** Past this many differing words, aligning would freeze the page. */
const MAX_EDITS = 3000;

function wordsInLines(text: string, rules: TokenRules): WordInLine[] {
  let end = 0;
  return wordsOf(text, rules).map((word) => {
    const lineBreak = text.slice(end, word.start).lastIndexOf('\n');
    const line = lineBreak < 0 || end === 0 ? undefined : end + lineBreak + 1;
    end = word.end;
    return { ...word, line };
  });
}

function mark(words: WordInLine[], marks: Span[]): void {
  words.forEach(({ start, end, line }, i) => {
    if (i === 0 || line !== undefined) marks.push([start, end]);
    else marks[marks.length - 1][1] = end;
  });
}

/** What makes no difference to the tokens, such as letter case, makes none here. */
export function align(textA: string, textB: string, rules: TokenRules = {}): Alignment {
  const [a, b] = [wordsInLines(textA, rules), wordsInLines(textB, rules)];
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
