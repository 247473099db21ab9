// The summary in plain words.

import { formatOf } from '../formats/index.js';
import { measureOf } from '../measures/index.js';
import type { InputSummary, Summary } from '../run/summary.js';
import { genreAdvice } from '../text/genre.js';
import { tokenRulesInWords } from '../text/token-rules.js';
import {
  columnList,
  counted,
  duration,
  grouped,
  listed,
  percent,
  printable,
  quoted,
  whatIsCompared,
  wrap,
} from '../wording.js';

export type Line = [label: string, text: string];

const LABEL_WIDTH = 10;
const MAX_NOTES = 5;
/** Below this, the banding itself may be why nothing was found. */
const LOW_RECALL = 0.9;

const SKIP_REASONS: Record<keyof Summary['skipped'], string> = {
  empty: 'with no words to compare',
  tooShort: 'with fewer tokens than --min-tokens',
  malformed: 'malformed',
  filtered: 'left out by --where',
  unsampled: 'not in the sample',
  noVector: 'with no vector',
  binary: 'in binary files',
};

const distinct = (texts: string[]): string[] => [...new Set(texts)];

function formatTaken({ format, delimiter, encoding, compression }: InputSummary): string {
  const { title, delimiter: usual } = formatOf({ format });
  const separated = delimiter !== usual && ` with ${quoted(delimiter ?? '')} between fields`;
  return [title + (separated || ''), encoding !== 'utf-8' && encoding, compression].filter(Boolean).join(', ');
}

function columnsTaken({ format, text, id }: InputSummary): string {
  if (formatOf({ format }).filePerRecord)
    return `text from each file (${text[0].markup === 'html' ? 'HTML' : 'plain text, or HTML for .html'}); its path is its id`;
  const names = text.map(({ column, markup }) => `${quoted(column)} (${markup === 'html' ? 'HTML' : 'plain text'})`);
  return `text from ${listed(names)}; ${id === null ? 'no id column, so records go by their number' : `id from ${quoted(id)}`}`;
}

function sideLines(label: 'Read' | 'Against', all: InputSummary[], binary = 0): Line[] {
  const inputs = all.filter(({ against = false }) => against === (label === 'Against'));
  if (inputs.length === 0 && binary === 0) return [];
  const records = inputs.reduce((sum, input) => sum + input.records, binary);
  const files = inputs.length > 3 ? counted(inputs.length, 'input') : listed(inputs.map(({ name }) => printable(name)));
  return [
    [
      label,
      `${counted(records, 'record')}${files && ` from ${files} (${distinct(inputs.map(formatTaken)).join('; ')})`}`,
    ],
    ...distinct(inputs.filter(({ text }) => text.length > 0).map(columnsTaken)).map((text): Line => ['Columns', text]),
  ];
}

export function inputLines({ inputs, skipped }: Summary): Line[] {
  const reasons = Object.entries(skipped)
    .filter(([, count]) => count > 0)
    .map(([reason, count]) => `${grouped(count)} ${SKIP_REASONS[reason as keyof typeof skipped]}`);
  return [
    ...sideLines('Read', inputs, skipped.binary),
    ...sideLines('Against', inputs),
    ['Skipped', reasons.join(', ')],
  ];
}

function scopeLine({ inputs, within }: Summary): Line {
  const columns = within ?? inputs.find((input) => input.within)?.within;
  return ['Within', columns ? `only records that agree in ${listed(columns.map(quoted))}` : ''];
}

function approximateSearch({ recall, recallSample }: Summary): string {
  if (!recallSample) return 'an approximate search';
  const { records, expected, found } = recallSample;
  const sample = `a sample of ${counted(records, 'record')}`;
  return recall === undefined
    ? `an approximate search, whose recall is unknown, as the exact one finds nothing for ${sample}`
    : `an approximate search, which found ${percent(recall)} (recall) of what the exact one does for ${sample}, ${grouped(found)} of ${grouped(expected)}`;
}

function methodLines(summary: Summary): Line[] {
  const { measure, threshold, method, bands = 0, rows = 0, recall, scored, buckets, neighbours } = summary;
  const features = whatIsCompared(summary) + tokenRulesInWords(summary);
  const finds =
    recall === undefined ? 'proposes what is ranked' : `finds ${percent(recall)} of pairs at the threshold (recall)`;
  const { title, lookup } = measureOf({ measure });
  const exact = neighbours === undefined && !lookup ? 'an exact join' : 'an exact search';
  const how =
    method === 'lsh'
      ? `MinHash in ${counted(bands, 'band')} of ${counted(rows, 'row')} ${finds}`
      : method === 'approximate'
        ? approximateSearch(summary)
        : `${method === 'brute' ? 'brute force' : exact}, which misses nothing`;
  if (buckets !== undefined) {
    return [
      ['Match', `candidates for Jaccard, on ${features}`],
      ['Method', `${how}; nothing is checked`],
    ];
  }
  const least = threshold === undefined ? ', best first' : ` of ${threshold} or more`;
  return [
    ['Match', `${title}${lookup ? '' : ' similarity'}${least}, on ${features}`],
    ['Method', `${how}; ${counted(scored, 'pair')}${lookup ? '' : ' of differing texts'} scored in full`],
  ];
}

/** A line for each file of a test set. */
function leakLines({ inputs }: Summary): Line[] {
  return inputs.flatMap(({ name, records, leaked, tooShortToFind = 0 }): Line[] => {
    if (leaked === undefined) return [];
    const short = tooShortToFind > 0 ? `; ${counted(tooShortToFind, 'is', 'are')} too short to look for` : '';
    return [['Leaked', `${grouped(leaked)} of ${counted(records, 'record')} of ${printable(name)}${short}`]];
  });
}

function additions({ added, replaced, duplicates, embedded, records }: NonNullable<Summary['index']>): string {
  const skipped = duplicates === undefined ? '' : `, skipped ${counted(duplicates, 'near-duplicate')}`;
  const byModel = embedded === undefined ? '' : `, embedded ${grouped(embedded)}`;
  return `added ${counted(added, 'record')}, replaced ${grouped(replaced)}${skipped}${byModel}; the index holds ${grouped(records)}`;
}

function outcome(summary: Summary): string {
  const { index, pairs, neighbours, buckets, groups, grouped: members = 0, kept, removed = 0 } = summary;
  if (neighbours !== undefined) return neighbours > 0 ? counted(neighbours, 'neighbour') : 'no neighbours';
  if (index) return additions(index);
  if (buckets !== undefined) return `${counted(buckets, 'bucket')} of two or more`;
  const isLeak = measureOf(summary).lookup !== undefined;
  const none = isLeak ? 'no leaks' : 'no near-duplicates';
  if (pairs !== undefined) return pairs > 0 ? counted(pairs, 'pair') : none;
  if (groups === undefined) return 'done';
  if (kept === undefined)
    return groups > 0 ? `${counted(groups, 'group')} holding ${counted(members, 'record')}` : none;
  // The malformed records of `--against` are skipped, and not removed.
  const matched = members - groups;
  const lost = removed - (summary.marked === undefined ? matched : 0);
  const malformed = lost > 0 ? counted(lost, 'malformed record') : '';
  const duplicates = groups > 0 ? counted(matched, isLeak ? 'leak' : 'near-duplicate') : none;
  if (summary.marked !== undefined)
    return `kept ${counted(kept, 'record')}, marked ${duplicates}${malformed && `, and left out ${malformed}`}`;
  return `kept ${counted(kept, 'record')}, removed ${duplicates}${malformed && ` and ${malformed}`}`;
}

/** No all-clear while records may have gone unseen. */
function caveat({ unreadFiles }: Summary): string {
  return unreadFiles ? ` among what was read, but ${counted(unreadFiles, 'file')} may hold more records` : '';
}

function advice(summary: Summary): string {
  const { index, pairs, groups, neighbours, compared, records, skipped, recall = 1, threshold = 0, shingle } = summary;
  if ((pairs ?? groups ?? neighbours) !== 0) return '';
  if (index) return index.records === 0 ? 'twinsift index add, as the index is empty' : '';
  if (summary.unreadFiles) return 'what the warning says, to have all records compared';
  if (records < 2) return 'an input with two records or more; check --input-format if this one has them';
  if (compared < 2 && skipped.filtered > 0) return 'another value for --where, as too few records have this one';
  if (compared < 2 && skipped.tooShort > 0) return 'a lower --min-tokens, as too few records were long enough';
  if (compared < 2 && skipped.malformed > skipped.empty)
    return 'another --input-format or --delimiter, as too few records could be read';
  if (compared < 2) return 'another --text column, as too few records had words to compare';
  const looser = [
    recall < LOW_RECALL ? `--method exact, as this ${summary.bands ? 'banding' : 'method'} misses many pairs` : '',
    threshold > 0.1 ? `--threshold ${Number((threshold * 0.7).toFixed(1))} for looser matches` : '',
    measureOf(summary).lookup
      ? 'another --against-text column'
      : shingle > 1
        ? '--shingle 1 for short or reworded texts'
        : '',
    scopeLine(summary)[1] && 'fewer columns in --within',
    'another --text column',
  ];
  return looser.filter(Boolean).join('; or ');
}

/** Also where something was found, as the defaults find only the plainest duplicates of names and posts. */
function adviceForGenre(summary: Summary): string {
  const { inputs, index, pairs, groups, neighbours, compared } = summary;
  const looksForMatches = (pairs ?? groups) !== undefined || neighbours === 0;
  return looksForMatches && !index && compared > 1 ? genreAdvice(inputs[0]?.genre, summary) : '';
}

function titleAdvice({ inputs, neighbours, index }: Summary): string {
  const input = inputs.find(({ unusedTitle }) => unusedTitle);
  if (!input || neighbours === undefined || index) return '';
  const columns = columnList([input.unusedTitle!, ...input.text.map(({ column }) => column)]);
  return `--text ${columns}, as titles help to find records on the same subject`;
}

function whereItRan({ partitions, threads }: Summary): string {
  if (partitions) return ` on Spark, in ${counted(partitions, 'partition')}`;
  return threads > 1 ? ` on ${threads} threads` : '';
}

/** `screenWidth` is undefined unless it goes to a terminal. */
export function describe(summary: Summary, screenWidth: number | undefined): string {
  const comparesNothing = summary.index && (summary.index.duplicates ?? summary.neighbours) === undefined;
  const method = comparesNothing ? [] : methodLines(summary);
  return framed(
    summary,
    method,
    outcome(summary),
    [adviceForGenre(summary), advice(summary), titleAdvice(summary)],
    screenWidth,
  );
}

/** A command's own lines, among those that all have. */
export function framed(
  summary: Summary,
  method: Line[],
  result: string,
  hints: string[],
  screenWidth: number | undefined,
): string {
  const { notes, guardedCells, seconds } = summary;
  const guarded = `${counted(guardedCells, 'cell')} got a leading ' so that no spreadsheet sees a formula; --raw-cells turns this off`;
  const lines: Line[] = [
    ...inputLines(summary),
    ...method,
    scopeLine(summary),
    ['Prefer', summary.preferred?.join(', then ') ?? ''],
    ...notes.slice(0, MAX_NOTES).map((note): Line => ['Note', note]),
    ['Note', notes.length > MAX_NOTES ? `and ${grouped(notes.length - MAX_NOTES)} more, which --stats lists` : ''],
    ['Note', guardedCells > 0 ? guarded : ''],
    ...leakLines(summary),
    ['Result', `${result}${caveat(summary)}, in ${duration(seconds)}${whereItRan(summary)}`],
    ...hints.map((hint): Line => ['Try', hint]),
  ];
  return laidOut(lines, screenWidth);
}

/** Leaves out the lines that have no text. */
export function laidOut(lines: readonly Line[], screenWidth: number | undefined): string {
  const width = screenWidth ? screenWidth - LABEL_WIDTH : Infinity;
  const text = lines
    .filter(([, text]) => text)
    .map(([label, text]) => `${label.padEnd(LABEL_WIDTH)}${wrap(text, width).join(`\n${' '.repeat(LABEL_WIDTH)}`)}\n`);
  return (screenWidth ? '\n' : '') + text.join('');
}
