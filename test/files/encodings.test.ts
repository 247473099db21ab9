import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { pairs } from '../../src/index.js';
import { temporaryFolder } from '../support/folder.js';
import { times } from '../support/random.js';
import { csv, FILLER, read, ROWS, SENTENCES, twice, WRITERS } from '../support/texts.js';

const folder = temporaryFolder();
const saved = (text: string, encoding: string, name = 'in.csv') => folder.write(name, iconv.encode(text, encoding));

describe.each([
  ['windows-1252', SENTENCES.french],
  ['windows-1251', SENTENCES.russian],
  ['shift_jis', SENTENCES.japanese],
  ['gb18030', SENTENCES.chinese],
])('%s', (encoding, sentences) => {
  const long = twice(times(300, (i) => `${sentences[i % 3]} ${i}`));

  test.each([
    ...sentences.map((sentence) => [sentence, twice([sentence]), []] as const),
    ['a long file', long, []] as const,
    ['a file that is ASCII until far in', twice(sentences), FILLER] as const,
  ])('is detected in %s', async (_, rows, before) => {
    const found = await read(saved(csv([...before, ...rows]), encoding), { splitSize: '32K' });
    expect(found).toMatchObject({ rows, records: before.length + rows.length, inputs: [{ encoding }] });
  });

  test.each(Object.keys(WRITERS))('is detected in %s', async (name) => {
    const rows = twice(sentences);
    expect(await read(saved(WRITERS[name](rows), encoding, name))).toMatchObject({ rows, warnings: [] });
  });
});

describe.each(['utf-8', 'utf-16le', 'utf-16be'])('%s', (encoding) => {
  test.each(Object.entries(SENTENCES))('is detected with and without a mark in %s', async (_, sentences) => {
    const rows = twice(sentences);
    for (const mark of ['', '\ufeff']) {
      const found = await read(saved(mark + csv(rows), encoding));
      expect(found).toMatchObject({ rows, inputs: [{ encoding }], warnings: [] });
    }
  });
});

test.each([[[]], [FILLER]])('stray bytes in UTF-8 are counted, and change nothing else', async (before) => {
  const rows = twice(SENTENCES.russian);
  const bytes = Buffer.concat([Buffer.from(csv([...before, ...rows])), Buffer.from('z,caf\xe9 \xff\n', 'latin1')]);
  const found = await read(folder.write('in.csv', bytes));
  expect(found).toMatchObject({ rows, warnings: [expect.stringMatching(/2 bytes are not valid utf-8/)] });
});

test('a guess from a byte or two comes with a warning', async () => {
  const rows = twice(['A naïve plan']);
  const found = await read(saved(csv(rows), 'latin1'));
  expect(found).toMatchObject({ rows, warnings: [expect.stringMatching(/windows-1252.*--encoding/)] });
});

test('--encoding and an XML declaration win over detection', async () => {
  const rows = twice(['Příliš drahý lístek']);
  expect((await read(saved(csv(rows), 'cp1250'), { encoding: 'windows-1250' })).rows).toEqual(rows);
  const dump = `<?xml version='1.0' encoding='ISO-8859-2'?>${WRITERS['in.xml'](rows)}`;
  expect((await read(saved(dump, 'iso-8859-2', 'in.xml'))).rows).toEqual(rows);
});

test('an encoding that is unknown, or cannot be told, names the option', async () => {
  await expect(read(saved(csv(ROWS), 'utf8'), { encoding: 'klingon' })).rejects.toThrow(/--encoding.*unknown/);
  const path = saved(csv(twice(['\xfd\xff\x90\xff\xde\xa0\x8d\xff '.repeat(9)])), 'latin1');
  await expect(read(path)).rejects.toThrow(/cannot be told[^]*--encoding/);
});

test('accents, full-width letters and no-break spaces compare equal, and angle brackets stay text', async () => {
  const text = 'Café rule: if a < b write to <name@example.org> now';
  const forms = [text, text.normalize('NFD'), text.replace('rule', 'ｒｕｌｅ'), text.replaceAll(' ', '\xa0')];
  const results = pairs(saved(csv(forms.map((form, i) => [`${i}`, form])), 'utf8'), { threshold: 1 });
  expect(await results.toArray()).toHaveLength(6);
  expect(results.summary.inputs[0].text).toEqual([{ column: 'text', markup: 'none' }]);
});
