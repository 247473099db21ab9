// The text of a test set, whose files come from different sources, and whose questions leak without their answers.

import { roleOf } from '../formats/column-names.js';
import type { RecordReader } from '../formats/reader.js';
import type { Document } from '../formats/source.js';
import { first, surveyColumns } from '../formats/survey.js';
import type { Selection, TextGuess } from '../kernel/scanner.js';
import { Columns } from './document-columns.js';
import { parsed } from './list-paths.js';

export interface TestSetRequest {
  /** Whether its records are looked for inside those of the input. */
  isTestSet?: boolean;
  /** What `--text` names. */
  inputText?: readonly string[] | undefined;
}

/**
 * Returns what names each file's text columns: those of `named` that it has, or without any named, the input's if it
 * has them all. A name that no file has is left in, as are all for a file that has none, and so they are refused.
 */
export function testSetNames(
  reader: RecordReader,
  documents: readonly Document[],
  named: readonly string[] | undefined,
  { inputText = [] }: TestSetRequest,
): (columns: Columns) => readonly string[] | undefined {
  if (!named?.length)
    return (columns) => (columns.split(inputText).every((name) => columns.find(name)) ? inputText : undefined);
  const all = documents.map((document) => new Columns(reader, document));
  return (columns) => {
    const names = columns.split(named);
    const own = names.filter((name) => columns.find(name) ?? !all.some((other) => other.find(name)));
    return own.length > 0 ? own : names;
  };
}

/** Of a question and its answer, takes the question: that finds a leak of both, too. */
export function narrowedToPrompt(guess: TextGuess): TextGuess {
  const text = guess.text.filter((name) => roleOf(name) === 'prompt');
  if (text.length === 0) return guess;
  return { ...guess, text, others: [...guess.text.filter((name) => !text.includes(name)), ...guess.others] };
}

const SURVEYED_CHATS = 100;

/** The paths of the turns that count as text. None unless the value is a chat. */
function turnsOf(column: string, json = ''): string[] {
  const turns = json.startsWith('[') ? parsed(json) : undefined;
  if (!Array.isArray(turns)) return [];
  return turns.flatMap((turn: Record<string, unknown> | null, index) => {
    const [speaker, key] = turn?.role ? [turn.role, 'content'] : [turn?.from, 'value'];
    return typeof speaker === 'string' && !/^(system|developer)$/i.test(speaker) ? `${column}.${index}.${key}` : [];
  });
}

/** A question that leaks without its answer covers too little of a whole chat. */
export function findWholeChats(
  reader: RecordReader,
  document: Document,
  columns: readonly string[],
): Selection['wholeChats'] {
  const rows = [...first(SURVEYED_CHATS, surveyColumns(reader, document, columns, { listsAsJson: true }))];
  for (const [i, column] of columns.entries()) {
    const chats = rows.map((row) => turnsOf(column, row[i])).filter((turns) => turns.length > 0);
    if (!chats.some((turns) => turns.length > 1)) continue;
    const [[firstTurn]] = chats;
    return { column, firstTurn: chats.every(([turn]) => turn === firstTurn) ? firstTurn : undefined };
  }
  return undefined;
}
