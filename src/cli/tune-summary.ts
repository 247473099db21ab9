import type { ExamplePair, Suggestion, Summary } from '../index.js';
import { measureOf } from '../measures/index.js';
import { counted, duration, grouped, percent, printable } from '../wording.js';
import { inputLines, laidOut, type Line } from './summary.js';

function defaultLine({ measure, threshold, bands, rows = 0, recall = 1 }: Summary): string {
  if (!measureOf({ measure }).hasBands) return '';
  if (bands === undefined) return `the exact method, as no banding of sensible size suits threshold ${threshold}`;
  return `${counted(bands, 'band')} of ${counted(rows, 'row')} (${bands * rows}/${bands}), which finds ${percent(recall)} of pairs at threshold ${threshold}`;
}

function sampleLine({ sampled, compared, seconds }: Summary): string {
  if (sampled === undefined) return '';
  const time = `in ${duration(seconds)}`;
  if (sampled === compared) return `the pairs of all ${counted(compared, 'record')}, ${time}`;
  return `the pairs within a sample of ${grouped(sampled)} of ${counted(compared, 'record')}, ${time}; --sample sets its size`;
}

function verdict({ threshold, isValley, above, below }: Suggestion): string {
  if (isValley) return `threshold ${threshold}: in the whole input, few pairs score near it, and more score higher`;
  if (above.length + below.length === 0) return `threshold ${threshold}, the default: no two records came near it`;
  return `threshold ${threshold}, the default: the scores in the whole input have no valley to put it in`;
}

async function exampleLines(heading: string, pairs: readonly ExamplePair[], width: number): Promise<string[]> {
  const { shortened } = await import('../output/terminal-table.js');
  const line = (text: string): string => shortened(printable(text), width);
  const lines = pairs.flatMap(({ idA, idB, similarity, textA, textB }) => [
    printable(`  ${similarity.toFixed(6)}  ${idA} and ${idB}`),
    line(`            ${textA}`),
    line(`            ${textB}`),
  ]);
  return lines.length > 0 ? ['', heading, ...lines] : [];
}

export async function describeTuning(summary: Summary, screenWidth: number | undefined): Promise<string> {
  const { suggestion, notes } = summary;
  const lines: Line[] = [
    ...inputLines(summary),
    ...notes.map((note): Line => ['Note', note]),
    ['Counted', sampleLine(summary)],
    ['Default', defaultLine(summary)],
    ['Suggest', suggestion ? verdict(suggestion) : ''],
  ];
  if (!suggestion) return laidOut(lines, screenWidth);
  const { threshold, above, below, command } = suggestion;
  const advice = [
    ...(await exampleLines(`Just above ${threshold}, and so matches:`, above, screenWidth || 120)),
    ...(await exampleLines(`Just below ${threshold}:`, below, screenWidth || 120)),
    '',
    'To list the pairs, run:',
    command,
  ];
  return `${laidOut(lines, screenWidth)}${advice.join('\n')}\n`;
}
