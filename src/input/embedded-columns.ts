// The columns of a job that compares embeddings.

import { UsageError } from '../errors.js';
import { plainName, type EmbeddedColumns } from '../formats/column-names.js';
import type { Selection, TextGuess } from '../kernel/scanner.js';
import { columnList, quoted } from '../wording.js';
import type { Columns } from './document-columns.js';

const TITLE_NAMES = ['title', 'subject', 'summary'];
const NUMBER_LIST = /^\s*\[[-+\d.eE\s,]+\]\s*$/;

/** A text column, as it is spelt. */
export type TextColumn = { name: string } & Pick<Selection['text'][number], 'along' | 'repeats'>;

/** The guessed text behind its title. One that only has a title's name, and may be a category, gets no extra weight. */
export function withTitle(
  guess: TextGuess,
  columns: Columns,
  { titleRepeats }: EmbeddedColumns,
): { text: TextColumn[]; guess: TextGuess } {
  const text = guess.text.map((name) => ({ name }));
  const title = guess.title ?? TITLE_NAMES.flatMap((name) => columns.find(name) ?? []).at(0);
  if (title === undefined || guess.text.some((name) => TITLE_NAMES.includes(plainName(name)))) return { text, guess };
  return {
    text: [{ name: title, along: true, ...(guess.title && { repeats: titleRepeats }) }, ...text],
    guess: { ...guess, title: undefined, others: guess.others.filter((name) => name !== title) },
  };
}

/** The text behind the title that earlier input had, if this document has it too. */
export function withUsualTitle(
  names: readonly string[],
  columns: Columns,
  title: TextColumn | undefined,
): TextColumn[] {
  const text = names.map((name) => ({ name }));
  const name = title && columns.find(title.name);
  return name === undefined || names.includes(name) ? text : [{ ...title, name }, ...text];
}

/** To a model, all lists of numbers read much alike. `records` has the values of the columns `names`. */
export function refuseNumberLists(names: readonly string[], records: readonly (string | undefined)[][]): void {
  names.forEach((name, column) => {
    const values = records.flatMap((record) => record[column] || []);
    if (values.filter((value) => NUMBER_LIST.test(value)).length <= values.length / 2) return;
    throw new UsageError(
      `the column ${quoted(name)} holds lists of numbers, and a model reads text.\n` +
        `Pass --vectors ${columnList([name])} if they are embeddings, or name the text with --text.`,
    );
  });
}
