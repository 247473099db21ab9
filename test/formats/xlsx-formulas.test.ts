import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { filled } from '../../src/formats/xlsx/references.js';
import { RowShift } from '../../src/formats/xlsx/row-shift.js';
import { dedup, pairs } from '../../src/index.js';
import { temporaryFolder } from '../support/folder.js';
import { partsOf, sheet, workbook } from './workbooks.js';

const folder = temporaryFolder();
const shift = new RowShift('Data', [3, 4]);

test.each([
  ['A5+$B$6+c$7', 'A3+$B$4+c$5'],
  ['A3+SUM(A3:B4)+data!$A$4', '#REF!+SUM(#REF!)+data!#REF!'],
  ['SUM(A2:A4,A4:A9,A9:A2,$5:$6,A5:A1048576)', 'SUM(A2:A2,A3:A7,A7:A2,$3:$4,A3:A1048576)'],
  ["Data!A5:Data!B6+'Data'!A5", "Data!A3:Data!B4+'Data'!A3"],
  ['IF(A5="say ""A5""",T[[#This Row],[Q5]],A6)', 'IF(A3="say ""A5""",T[[#This Row],[Q5]],A4)'],
  ['SUM(A5:B6 B5:B9)', 'SUM(A3:B4 B3:B7)'],
])('%s becomes %s', (before, after) => {
  expect(shift.formula(before, 'cell', true)).toBe(after);
});

test.each([
  "Other!A5:B6+'Q5 Data'!A5+MyData!A5+[1]Data!A5+'[1]Data'!A5+Data:Other!A5",
  'LOG10(1.5E5)+SUM(A:B)+ZZZ5+Rate_A5+A5.b',
  '== Q5 ===',
  'we hire in Q5',
])('%s stays', (formula) => {
  expect(shift.formula(formula, 'cell', true)).toBe(formula);
});

test('rows without $ go with a rule, and are distances in a name', () => {
  expect(shift.formula('A3>$A$3', 'rule', true)).toBe('A3>#REF!');
  expect(shift.formula('Data!A5+Data!$A$5', 'name', false)).toBe('Data!A5+Data!$A$3');
});

test('filling moves only what has no $', () => {
  expect(filled('Z1+$A1+A$1+SUM(A:$B,1:$2)+Other!A1&"A1"', 2, 1)).toBe('AA3+$A3+B$1+SUM(B:$B,3:$2)+Other!B3&"A1"');
});

test('a moved range holds just the rows of it that stay', () => {
  const rows = Array.from({ length: 20 }, (_, i) => i + 1);
  const row = fc.constantFrom(...rows);
  fc.assert(
    fc.property(fc.subarray(rows), row, row, (removed, a, b) => {
      const [top, bottom] = [Math.min(a, b), Math.max(a, b)];
      const left = rows.filter((n) => !removed.includes(n)).flatMap((n, i) => (n >= top && n <= bottom ? i + 1 : []));
      const moved = new RowShift('Data', removed).formula(`A${top}:B$${bottom}`, 'cell', true);
      expect(moved).toBe(left.length > 0 ? `A${left[0]}:B$${left.at(-1)}` : '#REF!');
    }),
  );
});

test('any text stays as it is when no row goes', () => {
  const pieces = fc.array(fc.constantFrom(...'A b 1 25 $ : ! \' " [ ] ( Data #'.split(' '), ' '), {
    maxLength: 40,
    size: 'max',
  });
  fc.assert(
    fc.property(pieces, (parts) => new RowShift('Data', []).formula(parts.join(''), 'cell', true) === parts.join('')),
    { numRuns: 2000 },
  );
});

async function kept(rows: string[][], after = '', extra = '') {
  const output = folder.path('kept.xlsx');
  const input = folder.write('book.xlsx', await workbook({ Data: sheet([['text', 'n'], ...rows], after) }, {}, extra));
  const { summary } = await dedup(input, { output });
  const parts = await partsOf(readFileSync(output));
  return { output, warnings: summary.warnings, xml: parts['xl/worksheets/s0.xml'], book: parts['xl/workbook.xml'] };
}

test('a shared formula outlives the row that spells it, and a true 0 stays a value', async () => {
  const follower = '<c><f t="shared" si="0"/><v>0</v></c>';
  const first = '<c><f t="shared" si="0" ref="B3:B5">LEN(A3)-LEN($A$1)</f><v>0</v></c>';
  const rows = [['same'], ['same', first], ['four', follower], ['five', follower]];
  const { xml, book, warnings, output } = await kept(rows, '', '<calcPr calcId="124519"/>');
  expect(xml.match(/<f.*?<\/v>/g)).toEqual([3, 4].map((row) => `<f>LEN(A${row})-LEN($A$1)</f><v>0</v>`));
  expect(book).toContain('<calcPr fullCalcOnLoad="1">');
  expect(warnings).toEqual([]);
  expect(await pairs(output, { text: 'n' }).toArray()).toHaveLength(1);
});

test('a merged value moves past removed rows to one that the sheet does not list, and references follow it', async () => {
  const rows = [['same'], ['same', '<c s="0"><v>7</v></c>'], ['same'], ['other', '<c><f>B3</f><v>7</v></c>']];
  const after = '<mergeCells><mergeCell ref="B3:C5"/></mergeCells>';
  const input = sheet([['text', 'n'], ...rows], after).replace(/<row>(?=<c t="inlineStr"><is><t>other)/, '<row r="7">');
  const output = folder.path('sunk.xlsx');
  await dedup(folder.write('gap.xlsx', await workbook({ Data: input })), { output });
  const xml = (await partsOf(readFileSync(output)))['xl/worksheets/s0.xml'];
  expect(xml).toMatch(/<row r="3"><c s="0" r="B3"><v>7<\/v><\/c><\/row><row r="5">.*<f>B3<\/f>.*ref="B3:C3"/);
});

test('what goes stale or cannot move is named beforehand', async () => {
  const rows = [
    ['same', '<c><f>SUM(C:C)</f><v>3</v></c>'],
    ['same', '<c><f>INDIRECT("C3")</f><v>1</v></c>'],
  ];
  expect((await kept(rows)).warnings).toEqual([expect.stringMatching(/B2"\) over several rows.*B3"\) with INDIRECT/)]);
});

test('a merged text is named beforehand, as all but one of its rows go', async () => {
  const { warnings } = await kept(
    [
      ['same', '1'],
      ['', '2'],
    ],
    '<mergeCells><mergeCell ref="A2:A3"/></mergeCells>',
  );
  expect(warnings).toEqual([expect.stringContaining('rows that share a merged cell of "text" are duplicates')]);
});
