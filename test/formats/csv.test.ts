import { describe, expect, test } from 'vitest';
import { temporaryFolder } from '../support/folder.js';
import { csv, FILLER, quote, read, ROWS, twice } from '../support/texts.js';

const folder = temporaryFolder();
const saved = (text: string, name = 'in.csv') => folder.write(name, text);
const bare = (text: string) => text;
const spark = (text: string) => `"${text.replace(/["\\]/g, '\\$&')}"`;

describe.each([',', ';', '\t', '|'])('with the delimiter %j', (delimiter) => {
  const plain = csv(ROWS, { delimiter });
  const titled = (title: string) => `${title.replaceAll('_', delimiter)}\n${plain}`;

  test.each(
    Object.entries({
      LF: plain,
      CRLF: csv(ROWS, { delimiter, end: '\r\n' }),
      CR: csv(ROWS, { delimiter, end: '\r' }),
      'no last line break': plain.trimEnd(),
      'a sep= line': `\ufeffsep=${delimiter}\r\n${plain}`,
      'a title': titled('Export'),
      'a title with a comma': titled('Survey answers, March 2024\n'),
      'titles padded with separators': titled('Survey answers_\n_\nAll regions_'),
      'a title as wide as the table': titled('Exported_2024-03-01'),
      'empty rows': `\n${csv(ROWS, { delimiter, end: `\n\n${delimiter}\n` })}`,
      'trailing separators': csv(ROWS, { delimiter, end: `${delimiter}${delimiter}\n` }),
      'short rows': csv(ROWS, { delimiter, header: ['id', 'text', 'note'].join(delimiter) }),
      'spaces and capitals in names': csv(ROWS, { delimiter, header: ` ID ${delimiter} Text ` }),
      'an unnamed index column': plain.replace(/^(?=.)/gm, (_, at) => (at || '') + delimiter),
      'a repeated name': plain.replaceAll('\n', `${delimiter}text\n`),
      'backslashes before quotes': csv(ROWS, { delimiter, cell: spark }),
    }),
  )('%s', async (_, text) => {
    expect(await read(saved(text))).toMatchObject({ rows: ROWS, records: 6, warnings: [], inputs: [{ delimiter }] });
  });

  test('a title above names that are not the usual ones', async () => {
    const text = `Answers in March\n${csv(ROWS, { delimiter, header: `Nr${delimiter}Answer` })}`;
    expect(await read(saved(text), { show: '2' })).toMatchObject({
      rows: ROWS.map(([, text], i) => [`${i + 1}`, text]),
      notes: [expect.stringContaining('header on line 2')],
    });
  });

  test('--no-header', async () => {
    const path = saved(csv(ROWS, { delimiter, header: '' }));
    const found = await read(path, { noHeader: true, id: '1', show: '1' });
    expect(found).toMatchObject({ records: 6, inputs: [{ delimiter, text: [{ column: '2' }] }] });
  });
});

test.each([
  ['kind,message\ntext,hello there\nimage,a cat\n', 2],
  ['kind,message,\nimage,a cat\nsound,a bell\ntext,hello,extra\n', 3],
  ['Comment\nfine; thanks\nyes; please\nno; never\n', 3],
  ['Customer comment\nfine thanks\ntext\nno\n', 3],
  ['text\n"one, two"\n"three, four"\n', 2],
])('no record of %j is taken for the header', async (text, records) => {
  expect(await read(saved(text), { show: [] })).toMatchObject({ records, notes: [] });
});

describe.each([
  ['at the start', []],
  ['only far in', FILLER],
])('quoting that shows %s', (_, before) => {
  test.each([
    ['backslashes', ['He said "no", twice', 'a 5" nail', 'ends in "quotes"', 'C:\\temp\\'], { cell: spark }],
    ['a backslash before the last quote', ['it measures 5"'], { cell: spark }],
    ['doubled quotes behind a backslash', ['print("a\\"b")', 'C:\\temp\\'], { cell: quote }],
    ['a bare quote', ['a 5" nail', '"Yes" she said'], { cell: bare }],
    ['TSV with none', ['"It never closes', 'plain', '"Yes" she said'], { cell: bare, delimiter: '\t' }],
    ['TSV with line breaks in quotes', ['one\ntwo "three"'], { delimiter: '\t' }],
  ])('%s', async (_, texts, style) => {
    const rows = twice(texts);
    const found = await read(saved(csv([...before, ...rows], style)), { splitSize: '64K' });
    expect(found).toMatchObject({ rows, records: before.length + rows.length, warnings: [] });
  });
});

test('two delimiters that fit equally name the option', async () => {
  const path = saved('a,b;c\n1,2;x y\n3,4;x y\n');
  await expect(read(path, { show: [] })).rejects.toThrow(/both "," and ";"[^]*--delimiter/);
  expect((await read(path, { delimiter: ';', text: 'c' })).rows).toEqual([
    ['1', 'x y'],
    ['2', 'x y'],
  ]);
});

test('a lone .txt file has one record a line, whatever the lines hold', async () => {
  const text = 'one, "two\r\n\r\nother\rone, "two';
  const rows = ['1', '4'].map((id) => [id, 'one, "two']);
  expect(await read(saved(text, 'in.txt'))).toMatchObject({ rows, records: 4, skipped: { empty: 1 } });
  expect((await read(saved(text), { inputFormat: 'lines' })).rows).toEqual(rows);
});

test('dump rows may have any attribute order, quotes and line layout', async () => {
  const dump = `<!-- a dump --><posts kind='a>b'><row text='x "y"'\r\n id = "1"></row><row id='2' text="x &quot;y&#34;"/></posts >`;
  expect((await read(saved(dump, 'in.xml'))).rows).toEqual(['1', '2'].map((id) => [id, 'x "y"']));
});

test('no entity of a DTD is expanded or fetched', async () => {
  for (const definition of ['"word"', `SYSTEM "${saved('word', 'entity.txt')}"`]) {
    const dump = (text: string) =>
      saved(`<!DOCTYPE posts [<!ENTITY e ${definition}>]>\n<posts><row text="${text}"/></posts>`, 'in.xml');
    expect((await read(dump('word'))).records).toBe(1);
    await expect(read(dump('&e;'))).rejects.toThrow(/line 2: .*unknown entity/);
  }
});
