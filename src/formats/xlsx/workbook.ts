// What the sheets of a workbook have in common: their list, the number formats and the shared strings.

import type { Monitor } from '../../runtime/monitor.js';
import { damaged, type Archive, type Relation } from './archive.js';
import { builtInPattern, numberStyle, unescapeText, type NumberStyle } from './values.js';
import { childOf, descendants, localName, type XmlHandler } from './xml.js';

const USUAL_PART = 'xl/workbook.xml';
/** XlsxWriter and its ports give this id, and ask for a full calculation. */
const XLSXWRITER_CALCULATION = '124519';
const MAX_STRINGS_SIZE = 1 << 30;
/** No one text may come near the longest string that JavaScript has. */
const MAX_STRING_LENGTH = 1 << 28;

export interface Sheet {
  name: string;
  part: string;
  hidden: boolean;
  /** False for a sheet that is just a chart. */
  hasCells: boolean;
}

export interface Outline {
  part: string;
  sheets: Sheet[];
  /** Its writer computes no formulas, and saves 0 for each. */
  hasPlaceholders: boolean;
}

export interface Workbook extends Outline {
  archive: Archive;
  /** By a cell's `s`. */
  styles: NumberStyle[];
  strings: SharedStrings;
}

/** UTF-8, end to end and outside the JavaScript heap. String `i` lies from `#bounds[i]` to `#bounds[i + 1]`. */
class SharedStrings implements XmlHandler {
  #bytes: Buffer;
  #bounds = new Uint32Array(1024);
  #count = 0;
  #text = '';
  #inText = false;
  #inPhonetics = false;

  constructor(size: number) {
    this.#bytes = Buffer.allocUnsafe(size);
  }

  at(index: number): Buffer | undefined {
    const known = Number.isInteger(index) && index >= 0 && index < this.#count;
    return known ? this.#bytes.subarray(this.#bounds[index], this.#bounds[index + 1]) : undefined;
  }

  open(local: string): void {
    if (local === 'rPh') this.#inPhonetics = true;
    this.#inText = local === 't' && !this.#inPhonetics;
  }

  text(text: string): void {
    if (this.#inText) this.#text += text;
  }

  pending(length: number): void {
    if (length + this.#text.length > MAX_STRING_LENGTH) throw new Error('a shared string never ends');
  }

  close(local: string): void {
    this.#inText = false;
    if (local === 'rPh') this.#inPhonetics = false;
    if (local !== 'si') return;
    const text = unescapeText(this.#text);
    const start = this.#bounds[this.#count++];
    const end = start + Buffer.byteLength(text);
    // Only a part in UTF-16 can be smaller than its strings.
    if (end > this.#bytes.length) this.#bytes = Buffer.concat([this.#bytes], Math.ceil(end * 1.5));
    if (this.#count === this.#bounds.length) {
      const bounds = new Uint32Array(2 * this.#count);
      bounds.set(this.#bounds);
      this.#bounds = bounds;
    }
    this.#bytes.write(text, start, end - start);
    this.#bounds[this.#count] = end;
    this.#text = '';
  }
}

async function readStrings(archive: Archive, part: string | undefined, monitor: Monitor): Promise<SharedStrings> {
  if (!part) return new SharedStrings(0);
  const strings = new SharedStrings(archive.sizeWithin(part, MAX_STRINGS_SIZE));
  await archive.parseAll(part, strings, monitor.signal);
  return strings;
}

async function readStyles(archive: Archive, part: string | undefined, from1904: boolean): Promise<NumberStyle[]> {
  if (!part) return [];
  const root = await archive.tree(part);
  const within = (list: string, item: string): Record<string, string>[] =>
    descendants(root, list).flatMap((element) => descendants(element, item).map(({ attributes }) => attributes));
  const patterns = new Map(within('numFmts', 'numFmt').map(({ numFmtId, formatCode }) => [numFmtId, formatCode]));
  const styles = new Map<string, NumberStyle>();
  return within('cellXfs', 'xf').map(({ numFmtId: id }) => {
    if (!styles.has(id)) styles.set(id, numberStyle(patterns.get(id) ?? builtInPattern(Number(id)), from1904));
    return styles.get(id)!;
  });
}

/** Whether the value that a formula's cell holds is its result. */
export function isSaved(value: string, type: string | undefined, { hasPlaceholders }: Outline): boolean {
  return type === 'str' || (value !== '' && !(hasPlaceholders && value === '0' && (type ?? 'n') === 'n'));
}

/** Undefined for an archive that is no workbook. Other Office files have a main part too, but no sheets. */
export async function workbookPart(archive: Archive): Promise<string | undefined> {
  const main = (await archive.relations('')).find(({ kind }) => kind === 'officeDocument')?.part;
  if (main && (await archive.relations(main)).some(({ kind }) => kind === 'worksheet')) return main;
  return archive.has(USUAL_PART) ? USUAL_PART : undefined;
}

export async function readWorkbook(archive: Archive, part: string, monitor: Monitor): Promise<Workbook> {
  const root = await archive.tree(part);
  const relations = await archive.relations(part);
  const byId = new Map<string | undefined, Relation>(relations.map((relation) => [relation.id, relation]));
  const partFor = (kind: string): string | undefined =>
    [relations.find((relation) => relation.kind === kind)?.part, `xl/${kind}.xml`].find(
      (part) => part && archive.has(part),
    );

  const sheets = descendants(root, 'sheet').map(({ attributes }): Sheet => {
    const relation = byId.get(Object.entries(attributes).find(([name]) => localName(name) === 'id')?.[1]);
    return {
      name: unescapeText(attributes.name ?? ''),
      part: relation?.part ?? '',
      hidden: (attributes.state ?? 'visible') !== 'visible',
      hasCells: relation?.kind === 'worksheet',
    };
  });
  if (!sheets.some(({ part }) => part)) throw damaged(archive.name, 'it lists no sheet');
  const from1904 = descendants(root, 'workbookPr').some(({ attributes }) => /^(1|true)$/.test(attributes.date1904));
  const { calcId, fullCalcOnLoad } = childOf(root, 'calcPr')?.attributes ?? {};
  return {
    archive,
    part,
    hasPlaceholders: calcId === XLSXWRITER_CALCULATION && /^(1|true)$/.test(fullCalcOnLoad),
    sheets,
    styles: await readStyles(archive, partFor('styles'), from1904),
    strings: await readStrings(archive, partFor('sharedStrings'), monitor),
  };
}
