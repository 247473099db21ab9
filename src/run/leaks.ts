// What a user is told about a test set: which of its records leaked, and what kept others from being found.

import type { Source } from '../formats/source.js';
import { Status } from '../kernel/codes.js';
import type { Selection } from '../kernel/scanner.js';
import { measureOf, MEASURES } from '../measures/index.js';
import type { Held } from '../measures/measure.js';
import type { Search } from '../pipeline/collapse.js';
import type { Collection } from '../records/collection.js';
import type { Monitor } from '../runtime/monitor.js';
import { firstAtLeast } from '../structures/arrays.js';
import { columnList, counted, listed, printable, quoted } from '../wording.js';
import type { Run } from './run.js';

/** The records of the other side that cannot be found inside a longer text. */
export interface TooShort {
  positions: number[];
  firstId: string | undefined;
}

/** `positions` are those of the held records. Those of the result count from `first`. */
export function tooShortAmong(collection: Collection, positions: Int32Array, { short }: Held, first = 0): TooShort {
  const found = short.map((index) => positions[index]).filter((at) => collection.status(at) === Status.Compared);
  for (let position = collection.boundary!; position < collection.count; position++)
    if ([Status.Empty, Status.TooShort].includes(collection.status(position))) found.push(position);
  found.sort((a, b) => a - b);
  const firstId = found.length > 0 ? collection.id(found[0]) : undefined;
  return { positions: found.map((position) => first + position), firstId };
}

/** The best pairs need no threshold, and without one a single shared feature would count as a leak. */
export const tellsLeaks = ({ criteria }: Search, top: number | undefined): boolean =>
  top === undefined || criteria.threshold > 0;

/** To be called once the summary lists the inputs. `leaked` has positions, and `tooShort` is in order of position. */
export function noteLeaks(
  { summary, monitor }: Pick<Run, 'summary' | 'monitor'>,
  leaked: ReadonlySet<number> | undefined,
  tooShort: readonly TooShort[],
): void {
  const { inputs, shingle, unit } = summary;
  let end = 0;
  const lasts = inputs.map(({ records }) => (end += records) - 1);
  const countByInput = (name: 'leaked' | 'tooShortToFind', positions: readonly number[]): void => {
    summary[name] = positions.length;
    for (const input of inputs) if (input.against) input[name] = 0;
    for (const position of positions) inputs[firstAtLeast(lasts, position)][name]!++;
  };
  if (leaked) countByInput('leaked', [...leaked]);
  const short = tooShort.flatMap(({ positions }) => positions);
  countByInput('tooShortToFind', short);
  if (short.length === 0) return;
  const id = tooShort.find(({ positions }) => positions.length > 0)!.firstId!;
  const name = printable(inputs[firstAtLeast(lasts, short[0])].name);
  monitor.warn(
    `${counted(short.length, 'record of --against is', 'records of --against are')} too short to look for, first ${quoted(id)} in ${name}. ` +
      `A text of fewer than ${counted(shingle, unit === 'word' ? 'word' : 'character')} is found only where it is a whole record, ` +
      'and a skipped one never. Pass a lower --shingle, or name more columns with --against-text.',
  );
}

function warnOfWholeChats(
  monitor: Monitor,
  name: string,
  { column, firstTurn }: NonNullable<Selection['wholeChats']>,
): void {
  const remedy = firstTurn
    ? `Pass --against-text ${columnList([firstTurn])} to look for the first turn`
    : 'Their first turns lie at different places, so save those as a column and name it with --against-text';
  monitor.warn(
    `the chats in ${quoted(column)} of ${printable(name)} were looked for whole, so a question that leaks without its answer may be missed. ` +
      `${remedy}, or pass --against-text ${columnList([column])} if whole chats are meant.`,
  );
}

/** Says where a guess of the text decides what counts as a leak. `otherSide` is the first source of `--against`. */
export function warnOfGuessedColumns(
  monitor: Monitor,
  sources: readonly Pick<Source, 'bytes' | 'selection'>[],
  otherSide: number,
): void {
  const said = new Set<string>();
  const isNews = (...facts: unknown[]): boolean => said.size < said.add(JSON.stringify(facts)).size;
  sources.forEach(({ bytes, selection: { guess, wholeChats } }, i) => {
    const isHeld = i >= otherSide;
    if (wholeChats && isNews(wholeChats)) warnOfWholeChats(monitor, bytes.name, wholeChats);
    if (!guess || (guess.others.length === 0 && !(isHeld && guess.text.length > 1))) return;
    if (!isNews(isHeld, guess.text, guess.others)) return;
    const [name, text, others] = [
      printable(bytes.name),
      ...[guess.text, guess.others].map((it) => listed(it.map(quoted))),
    ];
    const [taken, both] = [columnList(guess.text), columnList([...guess.text, ...guess.others])];
    if (!isHeld)
      monitor.warn(
        `leaks were looked for in ${text} of ${name}, and not in ${others}. Pass --text ${both} to search that too, or --text ${taken} if the guess is right.`,
      );
    else if (guess.text.length > 1)
      monitor.warn(
        `${text} of ${name} were looked for as one text, so a leak of only one of them may be missed. ` +
          `Name the column to look for with --against-text, or pass --against-text ${taken} if the guess is right.`,
      );
    else
      monitor.warn(
        `${text} of ${name} was looked for, and not ${others}. ` +
          `Name another column to look for with --against-text, or pass --against-text ${taken} if the guess is right.`,
      );
  });
}

/** Of the records of one side: the sum of their numbers of features, and that of the squares. */
export type Lengths = [sum: number, squares: number];

/** For each side. */
export function lengthsOf(collection: Collection): Lengths[] {
  const { boundary } = collection;
  if (boundary === undefined) return [];
  const sides = [0, 1].map((): Lengths => [0, 0]);
  for (let position = 0; position < collection.count; position++) {
    if (collection.status(position) !== Status.Compared) continue;
    const [side, length] = [sides[+(position >= boundary)], collection.featureCount(position)];
    side[0] += length;
    side[1] += length * length;
  }
  return sides;
}

/** From here on, even a whole quotation has a Jaccard similarity of at most 0.5. */
const MUCH_LONGER = 2;

/** For `dedup`: points to the measure that finds short texts in long ones. `parts` together are the whole collection. */
export function suggestLookup({ summary, monitor }: Run, parts: readonly Lengths[][]): void {
  // A record counts by its length, as does its chance of quoting something.
  const [input, other] = [0, 1].map((side) => {
    const [sum, squares] = [0, 1].map((i) => parts.reduce((total, part) => total + (part[side]?.[i] ?? 0), 0));
    return squares / sum;
  });
  if (!(input >= MUCH_LONGER * other)) return;
  const { name } = MEASURES.find(({ lookup }) => lookup)!;
  monitor.note(
    `the records of --against are much shorter than the input's, and ${measureOf(summary).title} keeps a long text that quotes one. To remove such leaks, pass --measure ${name}.`,
  );
}
