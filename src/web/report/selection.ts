// Which pairs are on show, and those pairs as CSV.

import type { TableRow } from '../../formats/table.js';
import { delimited } from '../../formats/csv/write-table.js';
import { stepOf, type ReportData, type ReportGroup, type ReportRecord } from '../../analysis/report/data.js';

export interface Selected {
  group: ReportGroup;
  /** Those on show, without the group's first record. */
  members: ReportRecord[];
}

const folded = (text: string): string => text.normalize('NFKC').toLowerCase().replace(/\s+/g, ' ');

/** A pair is on show if it reaches the step, and either record has the query in its id, text or shown columns. */
export function selector({ groups, texts }: ReportData): (step: number, query: string) => Selected[] {
  let searchable: string[] | undefined;
  return (step, query) => {
    const needle = folded(query).trim();
    const holds = (value: string | number | null): boolean => folded(String(value ?? '')).includes(needle);
    if (needle) searchable ??= texts.map(({ passages }) => folded(passages.map(({ text }) => text).join('')));
    const hits = needle ? searchable!.map((text) => text.includes(needle)) : [];
    const isHit = ({ id, text, shown = [] }: ReportRecord): boolean =>
      !needle || hits[text] || holds(id) || shown.some(holds);
    return groups.flatMap((group) => {
      const [first, ...rest] = group.records;
      const whole = isHit(first);
      const members = rest.filter((member) => stepOf(member.score) >= step && (whole || isHit(member)));
      return members.length > 0 ? { group, members } : [];
    });
  };
}

/** Written by the command line's own code, formula guard included. */
export async function saveCsv({ csv, shown, testSets }: ReportData, selection: Selected[]): Promise<void> {
  const rowOf = (first: ReportRecord, member: ReportRecord): TableRow => {
    // As in `pairs`, a record of the input goes before the test record that leads its group.
    const [a, b] = testSets ? [member, first] : [first, member];
    return [
      ...[a.id, b.id, member.score],
      ...(csv.distance ? [1 - member.score] : []),
      ...(member.parts ?? []),
      ...shown.flatMap((_, i) => [a.shown![i], b.shown![i]]),
    ];
  };
  const batches = selection.map(({ group, members }) => members.map((member) => rowOf(group.records[0], member)));
  const chunks: string[] = [];
  const onGuard = csv.rawCells ? undefined : (): void => {};
  for await (const chunk of delimited({ columns: csv.columns, batches }, ',', onGuard)) chunks.push(chunk);

  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob(chunks, { type: 'text/csv;charset=utf-8' }));
  link.download = 'pairs.csv';
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
