// Small workbooks, written and taken apart as XML.

import { buffer } from 'node:stream/consumers';
import yauzl from 'yauzl';
import { ZipFile } from 'yazl';

const SCHEMAS = 'http://schemas.openxmlformats.org';
const RELATIONS = `${SCHEMAS}/officeDocument/2006/relationships`;
export const MAIN = `${SCHEMAS}/spreadsheetml/2006/main`;

export function relations(targets: [kind: string, target: string][]): string {
  const items = targets.map(
    ([kind, target], i) => `<Relationship Id="r${i}" Type="${RELATIONS}/${kind}" Target="${target}"/>`,
  );
  return `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${items.join('')}</Relationships>`;
}

/** A cell that does not start with `<` is text. */
export function sheet(rows: string[][], after = ''): string {
  const cell = (text: string) => (text.startsWith('<') ? text : `<c t="inlineStr"><is><t>${text}</t></is></c>`);
  const data = rows.map((cells) => `<row>${cells.map(cell).join('')}</row>`).join('');
  return `<worksheet xmlns="${MAIN}"><sheetData>${data}</sheetData>${after}</worksheet>`;
}

/** A sheet whose name starts with a dot is hidden. */
export function workbook(
  sheets: Record<string, string>,
  parts: Record<string, string> = {},
  extra = '',
): Promise<Buffer> {
  const names = Object.keys(sheets);
  const list = names.map(
    (name, i) => `<sheet name="${name}" state="${name[0] === '.' ? 'hidden' : 'visible'}" r:id="r${i}"/>`,
  );
  const all = {
    'xl/workbook.xml': `<workbook xmlns="${MAIN}" xmlns:r="${RELATIONS}"><sheets>${list.join('')}</sheets>${extra}</workbook>`,
    'xl/_rels/workbook.xml.rels': relations([
      ...names.map((_, i): [string, string] => ['worksheet', `/xl/worksheets/s${i}.xml`]),
      ['calcChain', 'calcChain.xml'],
    ]),
    ...Object.fromEntries(names.map((name, i) => [`xl/worksheets/s${i}.xml`, sheets[name]])),
    ...parts,
  };
  const zip = new ZipFile();
  for (const [name, xml] of Object.entries(all)) zip.addBuffer(Buffer.from(xml), name, { compress: false });
  zip.end();
  return buffer(zip.outputStream);
}

export async function partsOf(bytes: Buffer): Promise<Record<string, string>> {
  const zip = await yauzl.fromBufferPromise(bytes);
  const parts: Record<string, string> = {};
  for await (const entry of zip.eachEntry())
    parts[entry.fileName] = (await buffer(await zip.openReadStreamPromise(entry))).toString();
  return parts;
}
