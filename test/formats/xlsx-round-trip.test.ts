// Each tool writes a workbook, and reads back what `dedup` keeps of it. XlsxWriter cannot read, so openpyxl does.

import { copyFileSync, readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { dedup, pairs } from '../../src/index.js';
import { temporaryFolder } from '../support/folder.js';
import { hasWriters, python } from '../support/python.js';
import { partsOf } from './workbooks.js';

const folder = temporaryFolder();

/** Row 4 of each sheet repeats row 2. */
const WRITE = `
  import datetime as dt, zipfile, openpyxl, pandas as pd, polars as pl, xlsxwriter
  from openpyxl.workbook.defined_name import DefinedName
  from openpyxl.worksheet.formula import ArrayFormula
  text = ['one two three', 'four <five> & "six"', 'one two three', ' élan\\nvital ', '=== Q5 hiring now ===']
  frame = pd.DataFrame({'text': text[:4] + ['last'], 'pay': [1.5, None, 3, 4, 5], 'ok': [True, False] * 2 + [True],
      'day': [dt.datetime(2024, 3, i + 1, 9) for i in range(5)]})
  staff = frame.set_axis(pd.MultiIndex.from_arrays([['Acme'] * 2 + ['Bolt'] * 3, range(5)], names=['company', 'id']))
  for engine in ['openpyxl', 'xlsxwriter']:
      frame.to_excel(f'plain-{engine}.xlsx', engine=engine, index=False)
      staff.to_excel(f'merged-{engine}.xlsx', engine=engine)
  pl.DataFrame(frame.to_dict('list'), strict=False).fill_nan(None).write_excel('polars.xlsx', column_totals=['pay'],
      formulas={'twice': '=[@pay]*2'})

  name = "Ann's & Bo's"
  there = "'Ann''s & Bo''s'!"
  rows = [['text', 'pay', 'month', 'share', 'before', 'twice']] + [
      [t, 12 * r, f'=B{r}/12', f'=B{r}/SUM($B$2:$B$6)+$B$5', f'=B{r - 1}'] for r, t in enumerate(text, 2)]
  totals = [f'=SUM({there}B2:B6)', f'={there}B6+B6', f'={there}B4', '=SUM(Pay)']
  with xlsxwriter.Workbook('formulas-xlsxwriter.xlsx') as book:
      sheet, other = book.add_worksheet(name), book.add_worksheet('Totals')
      for r, row in enumerate(rows): sheet.write_row(r, 0, row)
      sheet.write_array_formula('F4:F6', '{=B4:B6*2}')
      other.write_row(4, 0, totals)
      other.write_url('A1', f'internal:{there}A6')
      book.define_name('Pay', f'={there}$B$2:$B$6')
      chart = book.add_chart({'type': 'bar'})
      chart.add_series({'values': f'={there}$B$2:$B$6'})
      other.insert_chart('A9', chart)
  book = openpyxl.Workbook()
  book.active.title = name
  for row in rows: book.active.append(row)
  book.active['F4'] = ArrayFormula('F4:F6', '=B4:B6*2')
  other = book.create_sheet('Totals')
  for c, formula in enumerate(totals, 1): other.cell(5, c, formula)
  book.defined_names['Pay'] = DefinedName('Pay', attr_text=f'{there}$B$2:$B$6')
  book.save('formulas-openpyxl.xlsx')

  with zipfile.ZipFile('plain-openpyxl.xlsx') as old, zipfile.ZipFile('renamed.xlsx', 'w') as new:
      for part in old.namelist():
          new.writestr(part.replace('workbook.xml', 'main.xml'), old.read(part).replace(b'workbook.xml', b'main.xml'))`;

const READ = `
  import json, openpyxl, pandas as pd
  def cells(sheet): return [[f'{v.ref} {v.text}' if hasattr(v, 'ref') else v for v in row] for row in sheet.values]
  seen = {}
  for name in ['plain-openpyxl', 'plain-xlsxwriter', 'merged-openpyxl', 'merged-xlsxwriter', 'renamed', 'polars']:
      before, after = [pd.read_excel(f'{name}{end}.xlsx', engine='openpyxl', index_col=[0, 1] if 'merged' in name else None) for end in ['', '.kept']]
      seen[name] = [repr((list(f.dtypes), f.reset_index(drop='merged' not in name).values.tolist())) for f in [before.drop(before.index[2]), after]]
  for name in ['formulas-openpyxl', 'formulas-xlsxwriter']:
      book = openpyxl.load_workbook(f'{name}.kept.xlsx')
      seen[name] = [cells(book.active)[1:], cells(book['Totals'])[4], book.defined_names['Pay'].attr_text]
  sheet = openpyxl.load_workbook('polars.kept.xlsx').active
  table, = sheet.tables.values()
  seen['table'] = [table.ref, table.tableColumns[1].totalsRowFunction, table.tableColumns[4].calculatedColumnFormula.attr_text, sheet['B6'].value]
  print(json.dumps(seen))`;

const VALUES = ['plain-openpyxl', 'plain-xlsxwriter', 'merged-openpyxl', 'merged-xlsxwriter', 'renamed', 'polars'];
const FORMULAS = ['formulas-openpyxl', 'formulas-xlsxwriter'];
const THERE = "'Ann''s & Bo''s'!";

describe.runIf(hasWriters)('workbooks of real writers', () => {
  const warnings: Record<string, string> = {};
  let seen: Record<string, unknown[]>;

  beforeAll(async () => {
    python(folder.path(''), WRITE);
    for (const name of [...VALUES, ...FORMULAS]) {
      const { summary } = await dedup(folder.path(`${name}.xlsx`), { output: folder.path(`${name}.kept.xlsx`) });
      warnings[name] = summary.warnings.join('\n');
    }
    seen = python(folder.path(''), READ);
  }, 180_000);

  test.each(VALUES)('%s keeps its values', (name) => {
    expect(seen[name][1]).toBe(seen[name][0]);
    expect(warnings[name]).not.toContain('in the copy');
  });

  test.each(FORMULAS)('%s keeps its formulas, as Excel would on deleting the row', (name) => {
    const share = (row: number) => `=B${row}/SUM($B$2:$B$5)+$B$4`;
    expect(seen[name]).toEqual([
      [
        ['one two three', 24, '=B2/12', share(2), '=B1', null],
        ['four <five> & "six"', 36, '=B3/12', share(3), '=B2', null],
        [' élan\nvital ', 60, '=B4/12', share(4), '=#REF!', 'F4:F5 =B4:B5*2'],
        ['=== Q5 hiring now ===', 72, '=B5/12', share(5), '=B4', name.endsWith('xlsxwriter') ? 0 : null],
      ],
      [`=SUM(${THERE}B2:B5)`, `=${THERE}B5+B6`, `=${THERE}#REF!`, '=SUM(Pay)'],
      `${THERE}$B$2:$B$5`,
    ]);
    expect(warnings[name]).toMatch(/\d+ formulas \(such as "Ann's & Bo's!D2"\) will show #REF!/);
  });

  test('a chart and a link on another sheet follow the rows', async () => {
    const parts = await partsOf(readFileSync(folder.path('formulas-xlsxwriter.kept.xlsx')));
    expect(parts['xl/charts/chart1.xml']).toContain('!$B$2:$B$5<');
    expect(parts['xl/worksheets/sheet2.xml']).toMatch(/location="[^"]*!A5"/);
  });

  test('a table keeps its computed column and its totals', () => {
    expect(seen.table).toEqual(['A1:E6', 'sum', expect.stringMatching(/pay.*\*2/), '=SUBTOTAL(109,[pay])']);
  });

  test('placeholders are no values, in the input or in its copy', async () => {
    for (const name of ['formulas-xlsxwriter.xlsx', 'formulas-xlsxwriter.kept.xlsx'])
      for (const text of ['month', 'twice']) expect(await pairs(folder.path(name), { text }).toArray()).toEqual([]);
    expect(warnings['formulas-xlsxwriter']).toContain('a formula was saved without its value');
  });

  test('a merged value counts in each of its rows', async () => {
    const options = { where: ['company=Bolt'], text: 'company', show: ['company'] };
    expect(await pairs(folder.path('merged-xlsxwriter.xlsx'), options).toArray()).toMatchObject(
      ['23', '24', '34'].map(([idA, idB]) => ({ idA, idB, company_b: 'Bolt' })),
    );
  });

  test('a workbook with a renamed part is one under any name', async () => {
    copyFileSync(folder.path('renamed.xlsx'), folder.path('renamed.zip'));
    expect(await pairs(folder.path('renamed.zip')).toArray()).toHaveLength(1);
  });
});
