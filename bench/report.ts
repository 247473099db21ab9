import { arch, availableParallelism, cpus, totalmem, type } from 'node:os';
import { PACKAGE } from './paths.js';
import type { Findings, Settings, Target } from './suite.js';

/** A Markdown table, padded as Prettier would pad it. */
function markdownTable(rows: Record<string, string>[]): string {
  const headings = Object.keys(rows[0]);
  const body = rows.map((row) => headings.map((heading) => row[heading] ?? ''));
  const widths = headings.map((heading, i) => Math.max(3, heading.length, ...body.map((cells) => cells[i].length)));
  return [headings, widths.map((width) => '-'.repeat(width)), ...body]
    .map((cells) => `| ${cells.map((cell, i) => cell.padEnd(widths[i])).join(' | ')} |`)
    .join('\n');
}

function verdict({ met }: Target, { size }: Settings): string {
  if (met === undefined) return 'unknown';
  return (met ? 'met' : 'missed') + (size === undefined ? '' : ' at this size');
}

/** The hardware, versions and command that the figures belong to. */
export function preamble(args: string[], { seed }: Settings): string {
  const command = ['npm run bench', ...(args.length > 0 ? ['--', ...args] : [])].join(' ');
  const processor = cpus()[0]?.model.trim() ?? 'unknown processor';
  return [
    `- Command: \`${command}\` (corpus seed ${seed})`,
    `- Hardware: ${processor}, ${availableParallelism()} cores, ${Math.round(totalmem() / 2 ** 30)} GiB of memory`,
    `- Software: twinsift ${PACKAGE.version}, Node ${process.versions.node}, ${type()} on ${arch()}`,
    '- Times are wall time of whole processes, from file to results. Memory is peak resident memory.',
  ].join('\n');
}

export function section(title: string, { setup, table, targets }: Findings, settings: Settings): string {
  const verdicts = targets.map((target) => ({
    target: target.goal,
    measured: target.measured,
    result: verdict(target, settings),
  }));
  return [`## ${title}`, setup, ...[table, verdicts].filter((rows) => rows.length > 0).map(markdownTable)].join('\n\n');
}
