import { readFileSync } from 'node:fs';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { dedup, Index, pairs, similar } from '../../src/index.js';
import { temporaryFolder } from '../support/folder.js';
import { times } from '../support/random.js';
import { csv, read, SENTENCES, twice } from '../support/texts.js';

const folder = temporaryFolder();
const saved = (text: string, encoding: string, name = 'in.csv') => folder.write(name, iconv.encode(text, encoding));

const HEBREW = 'הרכבת יוצאת מוקדם בבוקר ואנחנו צריכים להגיע לתחנה לפני כולם';
const RUSSIAN = SENTENCES.russian.join('. ');
const JAPANESE = SENTENCES.japanese.join('。');
const GREEK = 'Άργησε το τρένο και περιμέναμε δύο ώρες στον σταθμό της πόλης';
const POLISH = 'Pociąg odjeżdża wcześnie rano, więc musimy być na dworcu przed świtem';
const LITHUANIAN = 'Traukinys išvyksta anksti rytą, todėl į stotį turėsime važiuoti dar prieš aušrą';
const ARABIC = 'يغادر القطار في الصباح الباكر ويجب أن نصل إلى المحطة قبل الجميع';

describe.each([
  ['windows-1250', 'Vlak će krenuti rano ujutro, a mi ćemo čekati na kolodvoru između dviju žutih kuća'],
  ['windows-1250', POLISH],
  ['iso-8859-2', POLISH],
  ['windows-1252', 'Price is £ 12 for each'],
  ['windows-1252', '• It’s “new” – Acme® ships at 20°C for €5'],
  ['windows-1253', GREEK],
  ['iso-8859-7', GREEK],
  ['windows-1254', 'Tren sabah erken kalkıyor, bu yüzden güneş doğmadan istasyonda olmalıyız'],
  ['windows-1255', HEBREW],
  ['windows-1256', ARABIC],
  ['iso-8859-6', ARABIC],
  ['windows-1257', LITHUANIAN],
  ['windows-1257', 'Vilciens atiet agri no rīta, tāpēc mums jābūt stacijā pirms saullēkta'],
  ['windows-874', 'รถไฟออกแต่เช้า เราจึงต้องไปถึงสถานีก่อนคนอื่น'],
  ['koi8-r', RUSSIAN],
  ['koi8-u', 'Потяг вирушає рано вранці, і ми їдемо на вокзал ще до світанку'],
  ['iso-8859-5', RUSSIAN],
  ['cp866', RUSSIAN],
  ['euc-jp', JAPANESE],
  ['euc-kr', '기차가 아침 일찍 출발하니까 우리는 먼저 역에 도착해야 합니다'],
  ['big5', '我們明天早上一起去圖書館看書，這家飯店的菜很好吃'],
  ['gb18030', `${SENTENCES.chinese.join('。')}👍𠮷`],
])('%s', (encoding, sentence) => {
  const rows = twice(times(400, (i) => `${sentence} ${i}`));

  test(`reads "${sentence}" without a warning`, async () => {
    expect(await read(saved(csv(rows), encoding))).toMatchObject({ rows, inputs: [{ encoding }], warnings: [] });
  });

  test('is copied byte for byte', async () => {
    const output = folder.path('kept.csv');
    await dedup(saved(csv(rows), encoding), { threshold: 1, output });
    expect(readFileSync(output).equals(iconv.encode(csv(rows.filter(([id]) => id[0] === 'a')), encoding))).toBe(true);
  });
});

test('GBK by name is read as GB18030', async () => {
  const rows = twice(['今天的天气👍']);
  expect(await read(saved(csv(rows), 'gb18030'), { encoding: 'GBK' })).toMatchObject({ rows, warnings: [] });
});

test('a damaged character does not rule a code page out', async () => {
  const rows = twice(times(400, (i) => `${JAPANESE} ${i}`));
  const bytes = Buffer.concat([
    Buffer.from('id,text\nz,cut \x93\n', 'latin1'),
    iconv.encode(csv(rows).slice(8), 'sjis'),
  ]);
  expect(await read(folder.write('in.csv', bytes))).toMatchObject({
    rows,
    warnings: [expect.stringContaining('1 byte is not valid shift_jis')],
  });
});

test('a close second that gives other words is named', async () => {
  const rows = twice(times(50, (i) => `Az első vonat korán indul az állomásról, Ľubo ${i}`));
  const { warnings } = await read(saved(csv(rows), 'iso-8859-2'));
  expect(warnings).toEqual([expect.stringMatching(/is read as \S+, though \S+ fits about as well.*--encoding/)]);
});

describe.each(['utf-8', 'utf-16', 'utf-16be', 'windows-1255'])('beside the input, a file in %s', (encoding) => {
  const records = [
    { id: 'a', text: `one two three ${HEBREW}` },
    { id: 'b', text: 'one two three' },
  ];
  const list = () => saved(HEBREW.replaceAll(' ', '\r\n'), encoding, 'stop.txt');

  test.each([
    ['utf-8', undefined],
    ['utf-8', 'utf-8'],
    ['utf-16le', 'utf-16le'],
    ['windows-1255', 'windows-1255'],
  ])('is a stop list or a query for input in %s with --encoding %s', async (own, given) => {
    const input = saved(csv(records.map(({ id, text }) => [id, text])), own);
    const found = await pairs(input, { stopwords: list(), encoding: given }).toArray();
    expect(found).toEqual([{ idA: 'a', idB: 'b', similarity: 1 }]);
    const queryFile = saved(records[0].text, encoding, 'query.txt');
    const [nearest] = await similar(input, { queryFile, encoding: given }).toArray();
    expect(nearest).toMatchObject({ id: 'a', similarity: 1 });
  });

  test('is the stop list of an index', async () => {
    const path = folder.path(`${encoding}.index`);
    const { summary } = await Index.addTo(path, records, { stopwords: list(), skipDuplicates: true });
    expect(summary.index).toMatchObject({ added: 1, duplicates: 1 });
  });
});

test('a stop list with one accent is read with a warning', async () => {
  const stopwords = saved('today\r\ncafé\r\n', 'windows-1252', 'stop.txt');
  const results = pairs([{ text: 'the café opens today' }, { text: 'the opens' }], { stopwords });
  expect(await results.toArray()).toMatchObject([{ similarity: 1 }]);
  expect(results.summary.warnings).toEqual([expect.stringMatching(/stop\.txt.*windows-1252/)]);
});
