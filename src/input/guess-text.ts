// Guesses which columns hold a record's text, where the user has named none.

import { plainName, roleOf, TEXT_NAMES } from '../formats/column-names.js';
import type { TextGuess } from '../kernel/scanner.js';
import type { ColumnProfile as Profile } from './column-profile.js';

/** A usual column that varies in this many records is taken without a look at more. */
const FEW_RECORDS = 100;
/** Only the longest columns are weighed, as the keys of JSON can be countless. */
const MOST_WEIGHED = 64;
/** So many equal values in a usual column may well be copies of one text. */
const FEW_COPIES = 5;
/** A text of this many characters is long. */
const LONG = 30;
/** A text this many times as long as another decides the score of both. */
const OUTWEIGHS = 3;

const hasRole = ({ name }: Profile, ...roles: ReturnType<typeof roleOf>[]): boolean => roles.includes(roleOf(name));
const isUsual = ({ name }: Profile): boolean => TEXT_NAMES.includes(plainName(name));
const isKnown = (column: Profile): boolean =>
  isUsual(column) || column.kind === 'chat' || hasRole(column, 'prompt', 'reply', 'caption', 'translation');
const isProse = (column: Profile): boolean =>
  column.kind === 'chat' || (column.kind === 'words' && (column.meanWords >= 3 || isKnown(column)));
const isLong = (column: Profile): boolean => isProse(column) && column.meanLength >= LONG;
/** Issue trackers call a title the summary. */
const isTitle = (column: Profile): boolean =>
  hasRole(column, 'title') || (plainName(column.name) === 'summary' && column.meanLength < 100);

const repeats = ({ distinct, values }: Profile): boolean => distinct <= values.size / 2;
const hasFewValues = ({ distinct, values }: Profile): boolean => distinct <= Math.max(1, values.size / 20);
/** All its values come again and again. Copies of one text among other texts leave many that occur once. */
const barelyVaries = (column: Profile): boolean => repeats(column) && column.singletons <= column.values.size / 100;

/** Numbers or dates, but no lists of them, which may stand for tokens. */
const isFigures = ({ kind, values }: Profile): boolean =>
  kind === 'opaque' && [...values.values()].every((value) => /^[\d\s.,:/+TZ-]+$/.test(value));

const longestOf = (columns: readonly Profile[]): Profile =>
  columns.reduce((longest, column) => (column.length > longest.length ? column : longest));

/** Whether it repeats in records that another text tells apart. With no such text, the records are simply copies. */
function isBoilerplate(column: Profile, all: readonly Profile[]): boolean {
  const rivals = all.filter(
    (other) =>
      other.distinct >= Math.max(2 * column.distinct, 1) &&
      isProse(other) &&
      !isTitle(other) &&
      !hasRole(other, 'setting') &&
      (isKnown(other) || (isUsual(column) ? isLong(other) : other.meanWords >= 4)),
  );
  if (rivals.length === 0) return false;
  if (isUsual(column)) {
    const { size } = column.values;
    const isSure = size === 0 || size > FEW_COPIES || rivals.some((rival) => isKnown(rival) && !isUsual(rival));
    return isSure && barelyVaries(column) && hasFewValues(column);
  }
  const recurs = rivals.some(isKnown) ? repeats(column) : barelyVaries(column);
  // A short answer does no harm, however often it is the same.
  if (!recurs || (hasRole(column, 'reply') && !isLong(column))) return false;
  return hasFewValues(column) || column.meanLength >= OUTWEIGHS * longestOf(rivals).meanLength;
}

function usualColumn(all: readonly Profile[]): Profile | undefined {
  const hasChat = all.some(({ kind }) => kind === 'chat');
  return TEXT_NAMES.flatMap((name) => all.find((column) => plainName(column.name) === name) ?? []).find(
    (column) =>
      !(column.kind === 'binary' && all.some(isProse)) &&
      !(hasChat && plainName(column.name) === 'description') &&
      !isBoilerplate(column, all),
  );
}

/** The columns that their names or their turns mark as the sides of an exchange, if there is one. */
function exchange(columns: readonly Profile[]): Profile[] | undefined {
  const replies = columns.filter((column) => hasRole(column, 'reply'));
  // A prompt beside a chat is a copy of its first turn.
  const chats = columns.filter((column) => column.kind === 'chat' && !replies.includes(column));
  const prompts = chats.length > 0 ? chats : columns.filter((column) => hasRole(column, 'prompt'));
  const sides = [...prompts, ...replies];
  const hasContext = columns.some((column) => hasRole(column, 'context'));
  if (chats.length > 0 || (sides.some(isProse) && (sides.length > 1 || (prompts.length > 0 && hasContext))))
    return sides;
  return undefined;
}

/** Whether records share it that differ in the `rest`, and would match for that alone, as questions on one passage do. */
function drowns(column: Profile, rest: readonly Profile[]): boolean {
  if (column.meanLength <= rest.reduce((sum, { meanLength }) => sum + meanLength, 0)) return false;
  const firstWith = new Map<string, number>();
  let shared = 0;
  for (const [record, value] of column.values) {
    const earlier = firstWith.get(value) ?? record;
    firstWith.set(value, earlier);
    if (rest.some(({ values }) => values.get(record) !== values.get(earlier))) shared++;
  }
  return shared > column.values.size / 100;
}

/** Leaves out the columns that fail the test, unless all do. */
function preferring(columns: readonly Profile[], test: (column: Profile) => boolean): readonly Profile[] {
  return columns.some(test) ? columns.filter(test) : columns;
}

function unusualColumns(all: readonly Profile[]): readonly Profile[] {
  let columns = preferring(all, ({ length }) => length > 0);
  columns = preferring(columns, ({ kind }) => kind !== 'binary');
  if (!columns.some(isProse)) {
    const rest = columns.filter((column) => !isFigures(column));
    return [longestOf(rest.some((column) => !repeats(column)) ? rest : columns)];
  }
  if (columns.some((column) => isProse(column) && !hasRole(column, 'setting')))
    columns = columns.filter((column) => !hasRole(column, 'setting'));
  columns = preferring(columns, (column) => !isBoilerplate(column, all));

  const main = exchange(columns) ?? [longestOf(preferring(columns, ({ kind }) => kind !== 'opaque'))];
  const isChat = main.some(({ kind }) => kind === 'chat');
  const { length } = longestOf(main);
  const goesWith = (column: Profile): boolean =>
    !isChat &&
    isProse(column) &&
    !isTitle(column) &&
    (OUTWEIGHS * column.length >= length ? !hasFewValues(column) || isKnown(column) : hasRole(column, 'translation'));
  const isContext = (column: Profile): boolean => main.length > 1 && isProse(column) && hasRole(column, 'context');
  return columns.filter(
    (column) => main.includes(column) || ((goesWith(column) || isContext(column)) && !drowns(column, main)),
  );
}

function weighed(all: readonly Profile[]): readonly Profile[] {
  const longest = new Set(all.toSorted((a, b) => b.length - a.length).slice(0, MOST_WEIGHED));
  return all.filter((column) => longest.has(column) || isUsual(column));
}

/**
 * `profile` describes the columns by so many of the first records, or by all of the survey. `preferred` is taken unless
 * there is a usual column.
 */
export function guessText(profile: (records?: number) => Profile[], preferred: readonly string[] = []): TextGuess {
  let all = weighed(profile(FEW_RECORDS));
  const early = usualColumn(all);
  const isClear = early && !barelyVaries(early) && !all.some((column) => isUsual(column) && barelyVaries(column));
  if (!isClear) all = weighed(profile());

  const usual = usualColumn(all);
  const followed = preferred.flatMap((name) => all.find((column) => column.name === name) ?? []);
  const text = usual ? [usual] : followed.length > 0 ? followed : unusualColumns(all);
  const rest = all.filter((column) => !text.includes(column));
  return {
    text: text.map(({ name }) => name),
    hadChoice: all.length > 1 || text[0].kind === 'chat',
    unfit: all.length > 1 && text.every(isFigures) ? 'figures' : undefined,
    others: rest.filter(isLong).map(({ name }) => name),
    title: rest.find((column) => isTitle(column) && column.kind === 'words' && !barelyVaries(column))?.name,
  };
}
