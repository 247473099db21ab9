// Says, before any row is removed, what the copy of a workbook may not have as it was.

import type { Monitor } from '../../runtime/monitor.js';
import { counted, listed, quoted } from '../../wording.js';
import type { InputFile } from '../format.js';
import { Archive } from './archive.js';
import { dependentsOf } from './dependents.js';
import type { SheetOrigin } from './open.js';
import { areaOf, columnName, mapReferences } from './references.js';
import { isSameSheet } from './row-shift.js';
import { RowParser, type Row } from './rows.js';
import { isSaved } from './workbook.js';
import { childOf, descendants, textOf } from './xml.js';

/** `lost`: all rows of a reference may go. `stale`: some may. `fixed`: a reference cannot be moved. */
type Risk = 'lost' | 'stale' | 'fixed';

const WORDING: Record<Risk, string> = {
  lost: 'will show #REF! if the rows referred to are removed, as in Excel',
  stale: 'over several rows will keep the old saved value until a spreadsheet program opens the copy',
  fixed: 'with INDIRECT or a run of sheets will keep the old row numbers',
};

/** `first` and `last` are the rows of records. `row` is the formula's own, if it lies in their sheet. */
function risksOf(formula: string, sheet: string, [first, last]: number[], row?: number): Set<Risk> {
  const risks = new Set<Risk>();
  if (/\bINDIRECT\(/i.test(formula) && (row || formula.includes(sheet))) risks.add('fixed');
  mapReferences(formula, (corners, named) => {
    if (named?.includes(':') && named.split(':').some((end) => isSameSheet(end, sheet))) risks.add('fixed');
    if (named === undefined ? !row : !isSameSheet(named, sheet)) return corners;
    const { top, bottom } = areaOf(corners);
    if (bottom < first || top > last) return corners;
    if (bottom > top) risks.add('stale');
    const isSafe =
      top < first || bottom > last || (top === first && bottom === last) || (row && top <= row && row <= bottom);
    if (!isSafe) risks.add('lost');
    return corners;
  });
  return risks;
}

async function formulaLosses(
  archive: Archive,
  file: InputFile<SheetOrigin>,
  parts: Map<string, string>,
  monitor: Monitor,
): Promise<string[]> {
  const { sheet, workbook, rows, offsets, formulas } = file.detail!;
  const records = [rows[offsets.findIndex((offset) => offset >= file.layout.start)] ?? Infinity, rows.at(-1) ?? 0];
  const found = new Map<Risk, { count: number; example: string }>();
  const add = (risk: Risk, example: string): void => {
    if (!found.has(risk)) found.set(risk, { count: 0, example });
    found.get(risk)!.count++;
  };

  for (const { name, part } of workbook.sheets) {
    const isOwn = part === sheet.part;
    if (isOwn ? formulas === 0 : !parts.has(part.toLowerCase())) continue;
    const row = ({ number, cells }: Row): void => {
      for (const [column, cell] of cells) {
        const formula = childOf(cell, 'f');
        if (!formula) continue;
        const risks = risksOf(textOf(formula), sheet.name, records, isOwn ? number : undefined);
        const value = childOf(cell, 'v');
        if (!value || !isSaved(textOf(value), cell.attributes.t, workbook)) risks.delete('stale');
        for (const risk of risks) add(risk, quoted(`${name}!${columnName(column)}${number}`));
      }
    };
    await archive.parseAll(part, new RowParser({ row }, isOwn ? Infinity : undefined), monitor.signal);
  }
  for (const name of descendants(await archive.tree(workbook.part), 'definedName'))
    if (risksOf(textOf(name), sheet.name, records).has('lost')) add('lost', quoted(name.attributes.name ?? ''));
  return [...found].map(
    ([risk, { count, example }]) =>
      `${counted(count, 'formula')} (${count > 1 ? 'such as ' : ''}${example}) ${WORDING[risk]}`,
  );
}

/** With `marks`, no row moves. */
export async function warnOfLosses(file: InputFile<SheetOrigin>, monitor: Monitor, marks: boolean): Promise<void> {
  const { sheet, workbook, mergedTexts } = file.detail!;
  const archive = await Archive.open(file.stored.bytes);
  const { kinds } = await dependentsOf(archive, workbook.part, sheet);
  const losses = marks ? [] : await formulaLosses(archive, file, kinds, monitor);
  if (mergedTexts.length > 0) {
    const names = listed(mergedTexts.map(quoted), 'or', 3);
    losses.push(
      `rows that share a merged cell of ${names} are duplicates if only that column is compared (see --text)`,
    );
  }
  if (!marks && (await archive.relations(sheet.part)).some(({ kind }) => kind === 'drawing'))
    losses.push('pictures and charts do not move with their rows');
  if (!marks && [...kinds.values()].includes('pivotCacheDefinition'))
    losses.push('pivot tables hold the removed rows until they are refreshed');
  if (archive.parts.some((part) => part.startsWith('_xmlsignatures/'))) losses.push('the signature no longer holds');
  if (losses.length > 0)
    monitor.warn(`in the copy of ${archive.name}, sheet ${quoted(sheet.name)}: ${losses.join('; ')}.`);
}
