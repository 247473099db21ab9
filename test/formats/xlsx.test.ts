import { readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { dedup, pairs } from '../../src/index.js';
import { encodeTable } from '../../src/output/results.js';
import type { Sink } from '../../src/files/sink.js';
import { column } from '../../src/formats/table.js';
import { workbookOf } from '../../src/formats/xlsx/write-table.js';
import { temporaryFolder } from '../support/folder.js';
import { MAIN, partsOf, relations, sheet, workbook } from './workbooks.js';

const folder = temporaryFolder();
const HEADER = ['id', 'text'];
const SAME = 'the same few words';
const twins = (a: string, b: string): string => sheet([HEADER, [a, SAME], [b, SAME]]);
const saved = async (bytes: Promise<Buffer> | Buffer, name = 'book.xlsx') => folder.write(name, await bytes);
const idsOf = async (path: string, options = {}) =>
  (await pairs(path, options).toArray()).flatMap(({ idA, idB }) => [idA, idB]);

describe('reading', () => {
  const parts = {
    'xl/styles.xml': `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="000"/><numFmt numFmtId="165" formatCode="d/m/yy\\ h:mm"/></numFmts>
      <cellXfs>${[0, 164, 14, 165, 21, 46, 2].map((id) => `<xf numFmtId="${id}"/>`).join('')}</cellXfs></styleSheet>`,
    'xl/sharedStrings.xml': '<sst><si><t/></si><si> <r><t>東</t></r> <r><t>京</t></r><rPh><t>トウ</t></rPh></si></sst>',
  };

  test.each([
    ['<c t="s"><v>1</v></c>', '東京'],
    ['a_x000D_\n"b",_x005F_x0041_', 'a\r\n"b",_x0041_'],
    ['<c><v>1.0</v></c>', '1'],
    ['<c><v>1.23456789012345E+21</v></c>', '1234567890123450000000'],
    ['<c><v>12345678901234567891</v></c>', '12345678901234567891'],
    ['<c s="6"><v>-0.30000000000000004</v></c>', '-0.3'],
    ['<c s="1"><v>7</v></c>', '007'],
    ['<c s="2"><v>45352</v></c>', '2024-03-01'],
    ['<c s="2"><v>59</v></c>', '1900-02-28'],
    ['<c s="3"><v>45352.395833333336</v></c>', '2024-03-01T09:30:00'],
    ['<c s="4"><v>0.5</v></c>', '12:00:00'],
    ['<c s="5"><v>1.5</v></c>', '36:00:00'],
    ['<c t="b"><v>0</v></c>', 'FALSE'],
    ['<c t="e"><v>#N/A</v></c>', '#N/A'],
    ['<c t="str"><f>"a"&amp;1</f><v>a1</v></c>', 'a1'],
  ])('%s', async (cell, text) => {
    expect(await idsOf(await saved(workbook({ A: twins(cell, 'b') }, parts)))).toEqual([text, 'b']);
  });

  test('prefixes, dates from 1904, and a name with no ending', async () => {
    const prefixed = twins('<c s="2"><v>1</v></c>', 'b')
      .replace(/<(\/?)/g, '<$1x:')
      .replace('xmlns', 'xmlns:x');
    const path = await saved(workbook({ A: prefixed }, parts, '<workbookPr date1904="1"/>'), 'export');
    expect(await idsOf(path)).toEqual(['1904-01-02', 'b']);
  });

  test('a title, a margin, gaps, and a late cell beyond the header', async () => {
    const filler = Array.from({ length: 150 }, (_, i) => [`n${i}`, `other${i}`]);
    const rows = [['Two\nlines'], [], HEADER, ['a', SAME], [], ...filler, ['b', SAME, '<c r="H156"><v>1</v></c>']];
    const result = pairs(await saved(workbook({ A: sheet(rows.map((cells) => ['<c/>', ...cells])) })));
    expect(await result.toArray()).toMatchObject([{ idA: 'a', idB: 'b' }]);
    expect(result.summary).toMatchObject({ records: 152, notes: [expect.stringContaining('header in row 3;')] });
  });

  test('the choice of a sheet', async () => {
    const path = await saved(workbook({ '.Old': twins('a', 'b'), Blank: sheet([]), Data: twins('c', 'd') }));
    expect(await idsOf(path)).toEqual(['c', 'd']);
    expect((await dedup(path)).summary.notes.join()).toContain('"Data", not ".Old" (hidden) and "Blank"');
    expect(await idsOf(path, { sheet: '.OLD' })).toEqual(['a', 'b']);
    expect(await idsOf(path, { sheet: '1' })).toEqual(['a', 'b']);
    await expect(idsOf(path, { sheet: '4' })).rejects.toThrow(/no sheet "4".*"Blank" and "Data"/);
  });

  test('names of groups above the header', async () => {
    const rows = [
      ['Details', '', 'Values'],
      [...HEADER, 'pay'],
      ['a', SAME, '1'],
      ['b', SAME, '2'],
    ];
    expect(await idsOf(await saved(workbook({ A: sheet(rows) })))).toEqual(['a', 'b']);
  });

  test('a first sheet that looks like notes gives a warning', async () => {
    const { summary } = await dedup(
      await saved(workbook({ Notes: sheet([['Exported today']]), Data: twins('a', 'b') })),
    );
    expect(summary.warnings).toEqual([expect.stringContaining('"Notes", not "Data"')]);
  });

  test('a formula without a value is reported', async () => {
    const { summary } = await dedup(await saved(workbook({ A: twins('a', '<c><f>1+1</f><v/></c>') })));
    expect(summary.warnings.join()).toContain('row 3: a formula was saved without its value');
  });

  test('what cannot be read is refused with its cause', async () => {
    const sound = await workbook({ A: twins('a', 'b'.repeat(5000)) }, parts);
    await expect(idsOf(await saved(sound), { maxRecordSize: '4K' })).rejects.toThrow(
      'sheet "A", row 3: the row is larger',
    );
    await expect(idsOf(await saved(sound.subarray(0, -40)))).rejects.toThrow('cut short');
    await expect(
      idsOf(await saved(Buffer.from(sound).fill('c', sound.indexOf('bbbb'), sound.indexOf('bbbb') + 1))),
    ).rejects.toThrow('checksum');
    await expect(idsOf(await saved(Buffer.from('d0cf11e0a1b11ae10000', 'hex'), 'a.xls'))).rejects.toThrow('old .xls');
    await expect(idsOf(await saved(workbook({ A: twins('a', '<c t="s"><v>9</v></c>') })))).rejects.toThrow(
      'row 3 names a text',
    );

    // Its entry in the directory now says that the part is deflated, and expands to 2 GB.
    const entry = sound.lastIndexOf('xl/sharedStrings.xml') - 46;
    sound.writeUInt16LE(8, entry + 10);
    sound.writeUInt32LE(2 ** 31, entry + 24);
    await expect(idsOf(await saved(sound))).rejects.toThrow('expands to 2 GB, and the limit in memory is 1 GB');
  });
});

describe('dedup', () => {
  test('takes out rows, and moves all that names them', async () => {
    const rows = [HEADER, ['a', SAME], [], ['b', SAME], ['<c r="A5" s="3"><f>2+3</f><v>5</v></c>', 'something else']];
    const after =
      '<mergeCells count="2"><mergeCell ref="C3:C4"/><mergeCell ref="C5:D5"/></mergeCells>' +
      '<conditionalFormatting sqref="A4 B5"><cfRule><formula>LOG10(B5)="B5"</formula></cfRule></conditionalFormatting>' +
      '<hyperlinks><hyperlink ref="A4"/></hyperlinks>';
    const other = sheet([['<c><f>Data!A5</f><v>5</v></c>']]);
    const box = (row: number) =>
      `<v:shape id="s"><x:Anchor>1,0,${row},0,2,0,9,0</x:Anchor><x:Row>${row}</x:Row></v:shape>`;
    const parts = {
      'xl/calcChain.xml': '<calcChain/>',
      'xl/worksheets/_rels/s0.xml.rels': relations([
        ['table', '../t.xml'],
        ['comments', '../c.xml'],
        ['vmlDrawing', '../v.vml'],
      ]),
      'xl/t.xml':
        '<table ref="A1:B5"><autoFilter ref="A1:B5"/><calculatedColumnFormula>1</calculatedColumnFormula></table>',
      'xl/c.xml': '<comments><commentList><comment ref="A4"/><comment ref="A5"/></commentList></comments>',
      'xl/v.vml': `<xml>${box(3)}${box(4)}</xml>`,
    };
    const names = '<definedNames><definedName>Data!$A$1:$B$5,Other!$A$5</definedName></definedNames>';
    const output = folder.path('kept.xlsx');
    const { summary } = await dedup(await saved(workbook({ Data: sheet(rows, after), Other: other }, parts, names)), {
      output,
    });
    expect(summary.warnings).toEqual([expect.stringMatching(/1 formula \("Other!A1"\) will show #REF!/)]);

    const kept = await partsOf(readFileSync(output));
    const xml = kept['xl/worksheets/s0.xml'];
    expect(xml).toContain('<row r="3"></row><row r="4"><c r="A4" s="3"><f>2+3</f><v>5</v></c>');
    expect(xml.split('</sheetData>')[1]).toBe(
      '<mergeCells count="1"><mergeCell ref="C4:D4"></mergeCell></mergeCells>' +
        '<conditionalFormatting sqref="B4"><cfRule><formula>LOG10(B4)="B5"</formula></cfRule></conditionalFormatting></worksheet>',
    );
    expect(kept['xl/t.xml']).toContain(
      '<table ref="A1:B4"><autoFilter ref="A1:B4"></autoFilter><calculatedColumnFormula>1<',
    );
    expect(kept['xl/c.xml']).toContain('<commentList><comment ref="A4"></comment></commentList>');
    expect(kept['xl/v.vml']).toBe(`<xml>${box(3).replace(',9,', ',8,')}</xml>`);
    expect(kept['xl/workbook.xml']).toContain('Data!$A$1:$B$4,Other!$A$5');
    expect(kept['xl/worksheets/s1.xml']).toContain('<f>Data!A4</f>');
    expect(kept['xl/workbook.xml']).toContain('</definedNames><calcPr fullCalcOnLoad="1">');
    expect(JSON.stringify(kept)).not.toContain('calcChain');
  });

  test('several workbooks need a folder', async () => {
    const paths = [
      await saved(workbook({ A: twins('a', 'b') }), '1.xlsx'),
      await saved(workbook({ A: twins('c', 'd') }), '2.xlsx'),
    ];
    await expect(dedup(paths, { output: folder.path('one.xlsx') })).rejects.toThrow('Pass a folder');
    await dedup(paths, { output: folder.path('unique/') });
    for (const [name, records] of [
      ['1.xlsx', 1],
      ['2.xlsx', 0],
    ] as const)
      expect((await dedup(folder.path(`unique/${name}`))).summary.records).toBe(records);
  });
});

describe('results', () => {
  const columns = [column('id', 'id'), column('similarity', 'score')];

  test('ids come back as they were, in the same bytes every time', async () => {
    const ids = ['007', '=1+1', ' <a>\r\n\x01_x0041_'];
    const [first, second] = ['first.xlsx', 'second.xlsx'].map(folder.path);
    for (const output of [first, second]) await pairs(ids.map((id) => ({ id, text: SAME }))).write({ output });
    expect(readFileSync(first)).toEqual(readFileSync(second));
    const { removed } = await dedup(first, { id: 'id_b', text: 'similarity', show: ['id_a'] });
    expect(removed[1]).toMatchObject({ id: ids[2], keptId: '=1+1' });
    const xml = (await partsOf(readFileSync(first)))['xl/worksheets/sheet1.xml'];
    expect(xml).toContain(`<worksheet xmlns="${MAIN}">`);
    expect(xml).toMatch(/t="inlineStr"><is><t[^>]*>007<.*<c r="C2" s="2"><v>1.000000<\/v>/);
  });

  test('the limits of Excel give another sheet or a cut, and a warning', async () => {
    const warnings: string[] = [];
    const batches = [
      [
        ['a', 1],
        ['b', 1],
      ],
      [['c'.repeat(40_000), 1]],
    ];
    const parts = await partsOf(await buffer(workbookOf({ columns, batches }, (text) => warnings.push(text), 3)));
    expect(parts['xl/worksheets/sheet2.xml']).toMatch(/>similarity<.*>c{32766}…</);
    expect(parts['xl/workbook.xml']).toContain('Results 2');
    expect(warnings).toEqual([expect.stringContaining('2 sheets'), expect.stringContaining('cut 1 cell')]);
  });

  test('a terminal is refused', async () => {
    const terminal = { name: 'standard output', columns: 80 } as Sink;
    const chunks = encodeTable(
      { columns, batches: [] },
      terminal,
      { format: 'xlsx', rawCells: false },
      () => {},
      () => {},
    );
    await expect(chunks.next()).rejects.toThrow('a terminal cannot show xlsx');
  });
});
