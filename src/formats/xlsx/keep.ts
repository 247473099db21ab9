// Writes a workbook again without the removed rows, or with more columns. Other parts are copied as they are.

import { buffer } from 'node:stream/consumers';
import type { Chunks } from '../../files/compress.js';
import type { Excerpt } from '../format.js';
import { SheetWidener } from './added-columns.js';
import { Archive, MAX_TREE_SIZE, relationsPart } from './archive.js';
import { dependentsOf } from './dependents.js';
import type { SheetOrigin } from './open.js';
import { prune, shiftFormulas, shiftNoteBoxes, shiftRanges, shiftTable } from './ranges.js';
import { RowShift } from './row-shift.js';
import { DECLARATION, serialize, zipped, type Part } from './write-archive.js';
import { shiftedSheet } from './write-sheet.js';
import { childOf, localName, type XmlElement } from './xml.js';

/** Lists the cells with formulas. Excel makes it anew, but takes a stale one for damage. */
const CALCULATION_CHAIN = /calcChain\.xml$/i;
/** What the schema puts right before a workbook's `calcPr`. */
const BEFORE_CALCULATION = new Set(['sheets', 'functionGroups', 'externalReferences', 'definedNames']);

function askForRecalculation(workbook: XmlElement): void {
  let calculation = childOf(workbook, 'calcPr');
  if (!calculation) {
    calculation = { name: workbook.name.replace(/workbook$/, 'calcPr'), attributes: {}, children: [] };
    const before = workbook.children.findLastIndex(
      (child) => typeof child !== 'string' && BEFORE_CALCULATION.has(localName(child.name)),
    );
    workbook.children.splice(before + 1, 0, calculation);
  }
  if (/^(1|true)$/.test(calculation.attributes.fullCalcOnLoad)) return;
  calculation.attributes.fullCalcOnLoad = '1';
  // The two together could pass for the mark of XlsxWriter, whose zeros are no values.
  delete calculation.attributes.calcId;
}

/** The row of each record. */
function recordRows(excerpt: Excerpt<SheetOrigin>): number[] {
  const { rows, offsets } = excerpt.file.detail!;
  const found: number[] = [];
  for (let index = 0, line = 0; index < excerpt.count; index++) {
    const end = excerpt.offset(index) + excerpt.length(index);
    while (offsets[line + 1] < end) line++;
    found.push(rows[line]);
  }
  return found;
}

async function* partsOf(excerpt: Excerpt<SheetOrigin>): AsyncGenerator<Part> {
  const { sheet, workbook, merged, formulas } = excerpt.file.detail!;
  const archive = await Archive.open(excerpt.file.stored.bytes);
  const rows = recordRows(excerpt);
  const removed = rows.filter((_, index) => !excerpt.isKept(index));
  const shift = new RowShift(sheet.name, removed, merged);
  const widener = excerpt.added && new SheetWidener(excerpt.file, excerpt.added, rows);
  const dependents = await dependentsOf(archive, workbook.part, sheet);
  const goesStale = shift.removed.length > 0 && (formulas > 0 || dependents.hasFormulas);
  const kinds = new Map((await archive.relations(sheet.part)).map(({ part, kind }) => [part.toLowerCase(), kind]));

  const contentOf = async (part: string): Promise<Chunks> => {
    const edited = async (edit: (root: XmlElement) => unknown): Promise<Chunks> => {
      const root = await archive.tree(part);
      edit(root);
      return [DECLARATION, serialize(root)];
    };
    const kind = kinds.get(part);
    if (part === sheet.part.toLowerCase()) return shiftedSheet(archive, part, shift, true, widener);
    if (dependents.kinds.get(part) === 'worksheet') return shiftedSheet(archive, part, shift, false);
    if (part === workbook.part.toLowerCase()) {
      return edited((root) => {
        shiftFormulas(root, shift, false);
        if (goesStale) askForRecalculation(root);
      });
    }
    if (part === '[content_types].xml' || part === relationsPart(workbook.part).toLowerCase())
      return edited((root) =>
        prune(root, ({ attributes }) => CALCULATION_CHAIN.test(attributes.PartName ?? attributes.Target)),
      );
    if (kind === 'table')
      return edited((root) => {
        widener?.table(root);
        shiftTable(root, shift);
      });
    if (dependents.kinds.has(part)) return edited((root) => shiftFormulas(root, shift, false));
    if (kind === 'comments' || kind === 'threadedComment') return edited((root) => shiftRanges(root, shift));
    if (kind !== 'vmlDrawing') return archive.read(part);
    archive.sizeWithin(part, MAX_TREE_SIZE);
    return [Buffer.from(shiftNoteBoxes((await buffer(archive.read(part))).toString('latin1'), shift), 'latin1')];
  };
  for (const part of archive.parts)
    if (!CALCULATION_CHAIN.test(part)) yield [part, await contentOf(part.toLowerCase())];
}

export function keptWorkbook(excerpt: Excerpt<SheetOrigin>): AsyncGenerator<Uint8Array> {
  return zipped(partsOf(excerpt));
}
