// Writes a workbook again without the removed rows. Parts that they do not touch are copied as they are.

import { buffer } from 'node:stream/consumers';
import type { Chunks } from '../../files/compress.js';
import type { Monitor } from '../../runtime/monitor.js';
import { counted, quoted } from '../../wording.js';
import type { Excerpt, InputFile } from '../format.js';
import { Archive, damaged, MAX_TREE_SIZE, relationsPart } from './archive.js';
import type { SheetOrigin } from './open.js';
import { prune, RowShift, shiftElement, shiftNoteBoxes, shiftTable } from './ranges.js';
import { WORKBOOK_PART } from './workbook.js';
import { DECLARATION, escapeXml, serialize, startTag, zipped, type Part } from './write-archive.js';
import { descendants, TreeBuilder, type XmlElement, type XmlHandler, type XmlTag } from './xml.js';

/** Lists the cells with formulas. Excel makes it anew, but takes a stale one for damage. */
const CALCULATION_CHAIN = /calcChain\.xml$/i;
/** How much of a part's text is searched twice, so that no name is cut in two. */
const OVERLAP = 256;

/** Passes the rows on as they come. All else in the sheet is held as a tree, an element at a time. */
class SheetWriter implements XmlHandler {
  xml = DECLARATION;
  readonly #tree = new TreeBuilder();
  #treeSize = 0;
  #depth = 0;
  /** The depth of the element that is being left out. */
  #skipped = Infinity;
  #row = 0;
  #newRow = 0;

  constructor(
    readonly archive: Archive,
    readonly shift: RowShift,
  ) {}

  #hold(size: number): void {
    if ((this.#treeSize += size) > MAX_TREE_SIZE) throw damaged(this.archive.name, 'a list in the sheet never ends');
  }

  open(local: string, tag: XmlTag): void {
    if (++this.#depth > this.#skipped) return;
    if (!this.#tree.isComplete || (this.#depth === 2 && local !== 'sheetData')) {
      this.#hold(startTag(tag).length);
      this.#tree.open(local, tag);
      return;
    }
    const { attributes } = tag;
    if (local === 'row') {
      this.#row = attributes.r ? Number(attributes.r) : this.#row + 1;
      attributes.r = String((this.#newRow = this.shift.row(this.#row)));
    } else if (local === 'c') {
      if (attributes.r) attributes.r = attributes.r.replace(/\d+$/, String(this.#newRow));
      // It marks a formula that spills.
      if (attributes.cm) delete attributes.cm;
    }
    if (local === 'f' || (local === 'row' && this.shift.isRemoved(this.#row))) this.#skipped = this.#depth;
    else this.xml += startTag(tag);
  }

  text(text: string): void {
    if (!this.#tree.isComplete) {
      this.#hold(text.length);
      this.#tree.text(text);
    } else if (this.#depth > 0 && this.#depth < this.#skipped) this.xml += escapeXml(text);
  }

  close(_: string, { name }: XmlTag): void {
    const depth = this.#depth--;
    if (depth === this.#skipped) this.#skipped = Infinity;
    else if (!this.#tree.isComplete) {
      this.#tree.close();
      if (depth > 2) return;
      if (shiftElement(this.#tree.root, this.shift)) this.xml += serialize(this.#tree.root);
      this.#treeSize = 0;
    } else if (depth < this.#skipped) this.xml += `</${name}>`;
  }
}

async function* sheetWithout(archive: Archive, part: string, shift: RowShift): AsyncGenerator<string> {
  const writer = new SheetWriter(archive, shift);
  const steps = archive.parse(part, writer);
  while (!(await steps.next()).done) {
    yield writer.xml;
    writer.xml = '';
  }
}

function removedRows(excerpt: Excerpt<SheetOrigin>): number[] {
  const { rows, offsets } = excerpt.file.detail!;
  const removed: number[] = [];
  for (let index = 0, line = 0; index < excerpt.count; index++) {
    if (excerpt.isKept(index)) continue;
    const end = excerpt.offset(index) + excerpt.length(index);
    while (offsets[line + 1] < end) line++;
    removed.push(rows[line]);
  }
  return removed;
}

async function* partsOf(excerpt: Excerpt<SheetOrigin>): AsyncGenerator<Part> {
  const { sheet } = excerpt.file.detail!;
  const archive = await Archive.open(excerpt.file.stored.bytes);
  const shift = new RowShift(sheet.name, removedRows(excerpt));
  const kinds = new Map((await archive.relations(sheet.part)).map(({ part, kind }) => [part.toLowerCase(), kind]));

  const contentOf = async (part: string): Promise<Chunks> => {
    const edited = async (edit: (root: XmlElement) => unknown): Promise<Chunks> => {
      const root = await archive.tree(part);
      edit(root);
      return [DECLARATION, serialize(root)];
    };
    const kind = kinds.get(part);
    if (part === sheet.part.toLowerCase()) return sheetWithout(archive, part, shift);
    if (part === WORKBOOK_PART)
      return edited((root) => descendants(root, 'definedName').forEach((name) => shiftElement(name, shift)));
    if (part === '[content_types].xml' || part === relationsPart(WORKBOOK_PART))
      return edited((root) =>
        prune(root, ({ attributes }) => CALCULATION_CHAIN.test(attributes.PartName ?? attributes.Target)),
      );
    if (kind === 'table') return edited((root) => shiftTable(root, shift));
    if (kind === 'comments' || kind === 'threadedComment') return edited((root) => shiftElement(root, shift));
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

async function mentions(archive: Archive, part: string, sheet: string): Promise<boolean> {
  const name = escapeXml(sheet);
  const forms = [`${name}!`, `${name.replaceAll("'", "''")}'!`, `${name}&apos;!`, `sheet="${name}"`];
  let text = Buffer.alloc(0);
  for await (const chunk of archive.read(part)) {
    text = Buffer.concat([text.subarray(-OVERLAP), chunk]);
    if (forms.some((form) => text.includes(form))) return true;
  }
  return false;
}

/** Says what the copy of a workbook will not have as it was. */
export async function warnOfLosses({ stored, detail }: InputFile<SheetOrigin>, monitor: Monitor): Promise<void> {
  const { sheet, formulas } = detail!;
  const archive = await Archive.open(stored.bytes);
  const losses: string[] = [];
  if (formulas > 0) losses.push(`${counted(formulas, 'formula becomes its value', 'formulas become their values')}`);
  if ((await archive.relations(sheet.part)).some(({ kind }) => kind === 'drawing'))
    losses.push('pictures and charts do not move with their rows');
  for (const part of archive.parts) {
    if (part === sheet.part || !/^xl\/(worksheets\/|charts\/|pivotCache\/pivotCacheDef)[^/]*\.xml$/i.test(part))
      continue;
    if (!(await mentions(archive, part, sheet.name))) continue;
    losses.push('charts, pivot tables and other sheets that refer to it keep their old row numbers');
    break;
  }
  if (archive.parts.some((part) => part.startsWith('_xmlsignatures/'))) losses.push('the signature no longer holds');
  if (losses.length > 0)
    monitor.warn(`in the copy of ${archive.name}, sheet ${quoted(sheet.name)}: ${losses.join('; ')}.`);
}
