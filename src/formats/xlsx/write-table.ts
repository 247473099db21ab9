// Results as an Excel workbook. Strings lie in their cells, so that no row is held back.

import { counted, grouped } from '../../wording.js';
import { cellText, type Table, type TableCell, type TableColumn, type TableRow } from '../table.js';
import { columnName } from './references.js';
import { escapeText } from './values.js';
import { DECLARATION, escapeXml, zipped, type Part } from './write-archive.js';

const MAX_ROWS = 1_048_576;
const MAX_CELL_LENGTH = 32_767;
const CHUNK_SIZE = 1 << 16;

const SCHEMAS = 'http://schemas.openxmlformats.org';
const MAIN = `xmlns="${SCHEMAS}/spreadsheetml/2006/main"`;
const RELATIONS = `${SCHEMAS}/officeDocument/2006/relationships`;

/** Places in `cellXfs` below. The text format keeps a cell from turning into a formula when it is edited. */
const Style = { Text: 1, Score: 2, Header: 3 };
const STYLES =
  `<styleSheet ${MAIN}><numFmts count="1"><numFmt numFmtId="164" formatCode="0.000000"/></numFmts>` +
  '<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font><font><b/><sz val="11"/><name val="Calibri"/></font></fonts>' +
  '<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill></fills>' +
  '<borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs><cellXfs count="4"><xf xfId="0"/>' +
  '<xf numFmtId="49" xfId="0" applyNumberFormat="1"/><xf numFmtId="164" xfId="0" applyNumberFormat="1"/>' +
  '<xf fontId="1" xfId="0" applyFont="1"/></cellXfs>' +
  '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>';
const FROZEN_HEADER =
  '<sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>';

function textCell(reference: string, text: string, style: number): string {
  const escaped = escapeXml(escapeText(text));
  return `<c r="${reference}" s="${style}" t="inlineStr"><is><t xml:space="preserve">${escaped}</t></is></c>`;
}

function relationships(targets: [kind: string, target: string][]): string {
  const items = targets.map(
    ([kind, target], i) => `<Relationship Id="rId${i + 1}" Type="${RELATIONS}/${kind}" Target="${target}"/>`,
  );
  return `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${items.join('')}</Relationships>`;
}

/** All parts but the sheets. */
function frame(sheetCount: number): Record<string, string> {
  const numbers = Array.from({ length: sheetCount }, (_, i) => i + 1);
  const sheets = numbers.map((n) => `<sheet name="Results${n > 1 ? ` ${n}` : ''}" sheetId="${n}" r:id="rId${n}"/>`);
  const targets = numbers.map((n): [string, string] => ['worksheet', `worksheets/sheet${n}.xml`]);
  targets.push(['styles', 'styles.xml']);
  const types = [['sheet.main', 'workbook.xml'], ...targets].map(
    ([kind, target]) =>
      `<Override PartName="/xl/${target}" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.${kind}+xml"/>`,
  );
  return {
    'xl/workbook.xml': `<workbook ${MAIN} xmlns:r="${RELATIONS}"><bookViews><workbookView/></bookViews><sheets>${sheets.join('')}</sheets></workbook>`,
    'xl/_rels/workbook.xml.rels': relationships(targets),
    'xl/styles.xml': STYLES,
    '_rels/.rels': relationships([['officeDocument', 'xl/workbook.xml']]),
    '[Content_Types].xml':
      `<Types xmlns="${SCHEMAS}/package/2006/content-types"><Default Extension="xml" ContentType="application/xml"/>` +
      `<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>${types.join('')}</Types>`,
  };
}

async function* rowsOf({ batches }: Table): AsyncGenerator<TableRow, void> {
  for await (const rows of batches) yield* rows;
}

async function* partsOf(table: Table, warn: (message: string) => void, maxRows: number): AsyncGenerator<Part> {
  const { columns } = table;
  const letters = columns.map((_, i) => columnName(i));
  let cut = 0;
  const cellXml = (reference: string, cell: TableCell, column: TableColumn): string => {
    if (cell === null || cell === '') return '';
    if (typeof cell === 'number')
      return `<c r="${reference}" s="${column.kind === 'score' ? Style.Score : 0}"><v>${cellText(cell, column)}</v></c>`;
    if (cell.length <= MAX_CELL_LENGTH) return textCell(reference, cell, Style.Text);
    cut++;
    return textCell(reference, `${cell.slice(0, MAX_CELL_LENGTH - 1).replace(/[\ud800-\udbff]$/, '')}…`, Style.Text);
  };

  const rows = rowsOf(table);
  let next = await rows.next();
  async function* sheet(): AsyncGenerator<string> {
    const widths = columns.map(
      ({ kind }, i) => `<col min="${i + 1}" max="${i + 1}" width="${kind === 'text' ? 50 : 16}" customWidth="1"/>`,
    );
    const header = columns.map(({ name }, i) => textCell(`${letters[i]}1`, name, Style.Header));
    let xml = `${DECLARATION}<worksheet ${MAIN}>${FROZEN_HEADER}<cols>${widths.join('')}</cols><sheetData><row r="1">${header.join('')}</row>`;
    for (let row = 2; !next.done && row <= maxRows; row++, next = await rows.next()) {
      xml += `<row r="${row}">${next.value.map((cell, i) => cellXml(letters[i] + row, cell, columns[i])).join('')}</row>`;
      if (xml.length < CHUNK_SIZE) continue;
      yield xml;
      xml = '';
    }
    yield `${xml}</sheetData></worksheet>`;
  }

  let sheets = 0;
  do yield [`xl/worksheets/sheet${++sheets}.xml`, sheet()];
  while (!next.done);
  for (const [name, xml] of Object.entries(frame(sheets))) yield [name, [DECLARATION, xml]];

  if (sheets > 1) warn(`the results fill ${sheets} sheets, as one holds only ${grouped(maxRows)} rows.`);
  if (cut > 0) {
    warn(
      `cut ${counted(cut, 'cell')} of the results to the ${grouped(MAX_CELL_LENGTH)} characters that Excel allows. Write CSV or JSON Lines to get the whole text.`,
    );
  }
}

export function workbookOf(
  table: Table,
  warn: (message: string) => void,
  maxRows = MAX_ROWS,
): AsyncGenerator<Uint8Array> {
  return zipped(partsOf(table, warn, maxRows));
}
