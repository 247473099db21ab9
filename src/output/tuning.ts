// What `tune` found, as tables for programs and as screens for people.

import { column, type Table, type TableColumn } from '../formats/table.js';
import { candidateProbability } from '../text/banding.js';
import { counted, wrap } from '../wording.js';
import { curveLines, logBarLines } from './charts.js';

export interface BandingRow {
  hashes: number;
  bands: number;
  rows: number;
  /** (1 / bands) ^ (1 / rows), about where the S-curve is steepest. */
  midpoint: number;
  /** The chance of finding a pair that scores just the threshold. */
  recall: number;
  /** Whether `pairs` takes this banding under the same options. */
  isDefault: boolean;
  /** With an input: the distinct pairs of records that share a band. */
  candidates?: number;
  /** The candidates that match, those that do not, and the matches that are no candidates. */
  truePositives?: number;
  falsePositives?: number;
  falseNegatives?: number;
  seconds?: number;
}

type Bins = readonly { from: number; to: number; pairs: number }[];

const numbers = (...names: string[]): TableColumn[] => names.map((name) => column(name, 'number'));
const EXPECTED = [...numbers('hashes', 'bands', 'rows'), column('midpoint', 'score'), column('recall', 'score')];
const MEASURED = numbers('candidates', 'true_positives', 'false_positives', 'false_negatives', 'seconds');

function tableOf(columns: TableColumn[], rows: readonly object[]): Table {
  return { columns, batches: [rows.map((row) => columns.map(({ key }) => (row as Record<string, number>)[key]))] };
}

export function bandingTable(bandings: readonly BandingRow[], isMeasured: boolean): Table {
  return tableOf(isMeasured ? [...EXPECTED, ...MEASURED] : EXPECTED, bandings);
}

export function histogramTable(bins: Bins): Table {
  return tableOf(numbers('from', 'to', 'pairs'), bins);
}

/** All ten columns are wider than most terminals, so the measured ones get a table of their own. */
export async function* bandingScreen(
  bandings: readonly BandingRow[],
  threshold: number,
  width: number,
): AsyncGenerator<string> {
  if (bandings.length === 0) return;
  const { terminalTable } = await import('./terminal-table.js');
  const rows = bandings.map((row) => ({
    ...row,
    mark: row.isDefault ? '← default' : '',
    banding: `${row.hashes}/${row.bands}${row.isDefault ? ' ←' : ''}`,
    seconds: row.seconds?.toFixed(2),
  }));
  yield* terminalTable(tableOf([...EXPECTED, { name: '', key: 'mark', kind: 'id' }], rows), width);
  if (bandings[0].candidates !== undefined) {
    yield '\n';
    yield* terminalTable(tableOf([column('banding', 'id'), ...MEASURED], rows), width);
  }
  const drawn = bandings.find(({ isDefault }) => isDefault) ?? bandings[0];
  const title = `The chance of finding a pair, by its similarity: ${counted(drawn.bands, 'band')} of ${counted(drawn.rows, 'row')}`;
  const curve = curveLines((similarity) => candidateProbability(similarity, drawn), threshold, width);
  yield `\n${[...wrap(title, width), ...curve].join('\n')}\n`;
}

/** A run of empty bins takes one line. */
export function histogramScreen(bins: Bins, width: number): string[] {
  const merged: Bins[number][] = [];
  for (const bin of bins) {
    const last = merged.at(-1);
    if (last?.pairs === 0 && bin.pairs === 0) last.to = bin.to;
    else merged.push({ ...bin });
  }
  const rows = merged.map(({ from, to, pairs }) => ({ label: `${from.toFixed(2)}–${to.toFixed(2)}`, count: pairs }));
  return [`${['Pairs by similarity, on a log scale', ...logBarLines(rows, width)].join('\n')}\n`];
}
