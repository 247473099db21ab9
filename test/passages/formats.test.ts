// `trim` in each format. What comes out is read with another parser, and held against the reference.

import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { parse } from 'csv-parse/sync';
import { decodeXML } from 'entities';
import iconv from 'iconv-lite';
import { describe, expect } from 'vitest';
import { trim, type TrimOptions } from '../../src/index.js';
import { test } from '../cli/sandbox.js';
import { referencePassages } from '../reference/passages.js';
import { hasWriters, python } from '../support/python.js';
import { times } from '../support/random.js';
import { quotingTexts } from './texts.js';

type Row = [id: string, title: string, body: string];

const RULES = { minLength: 6, html: true };
const OPTIONS: TrimOptions = { minLength: 6, html: 'on', text: 'body,title', splitSize: '2K', threads: 1 };
const texts = quotingTexts(5, 120, true);
const ROWS = times(60, (i): Row => [`r${i}`, texts[2 * i], texts[2 * i + 1]]);
const { trimmed, passages } = referencePassages(
  ROWS.map(([, title, body]) => [body, title]),
  RULES,
);
const EXPECTED = trimmed.flatMap((values, i): Row[] => (values ? [[`r${i}`, values[1], values[0]]] : []));
const UNTOUCHED = ROWS.filter((_, i) => !passages.some(({ record }) => record === i));

test('the sample has records that stay, that are trimmed, and that go', () => {
  expect(Math.min(UNTOUCHED.length, EXPECTED.length - UNTOUCHED.length, ROWS.length - EXPECTED.length)).toBeGreaterThan(
    3,
  );
});

interface Syntax {
  name: string;
  options?: TrimOptions;
  row: (row: Row) => string;
  file: (rows: string[]) => string;
  read: (text: string) => unknown[];
}

const table = (name: string, delimiter: string, escape: string, options: TrimOptions = {}): Syntax => {
  const cell = (text: string): string =>
    /^\s*"|[\r\n]/.test(text) || text.includes(delimiter)
      ? `"${text.replace(escape === '"' ? /"/g : /["\\]/g, `${escape}$&`)}"`
      : text;
  return {
    name,
    options,
    row: (row) => `${row.map(cell).join(delimiter)}\r\n`,
    file: (rows) => `${['id', 'title', 'body'].join(delimiter)}\r\n${rows.join('')}`,
    read: (text) => parse(text, { delimiter, escape, from: 2, relax_quotes: true, bom: true }),
  };
};
const object = ([id, title, body]: Row): string => JSON.stringify({ id, title, body });
const asAscii = (json: string): string =>
  json.replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
const linesOf = (text: string) =>
  text
    .replace('\ufeff', '')
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
const attribute = (text: string): string =>
  text.replace(
    /[&<"\r\n\t]|[^\0-\u4fff]/gu,
    (found) => ({ '&': '&amp;', '<': '&lt;' })[found] ?? `&#x${found.codePointAt(0)!.toString(16)};`,
  );

const SYNTAXES: Syntax[] = [
  table('in.csv', ',', '"'),
  table('in.tsv', '\t', '"'),
  table('backslash.csv', ',', '\\', { quoting: 'backslash' }),
  {
    name: 'in.jsonl',
    row: (row) => `${object(row)}\n`,
    file: (rows) => rows.join(''),
    read: (text) => linesOf(text).map(Object.values),
  },
  {
    name: 'ascii.jsonl',
    row: (row) => `${asAscii(object(row))}\n`,
    file: (rows) => rows.join(''),
    read: (text) => linesOf(text).map(Object.values),
  },
  {
    name: 'in.json',
    row: object,
    file: (rows) => `{"rows": [\n ${rows.join(',\n ')}\n], "n": 1.0}`,
    read: (text) => JSON.parse(text.replace('\ufeff', '')).rows.map(Object.values),
  },
  {
    name: 'nested.jsonl',
    options: { text: 'post.body,titles.0' },
    row: ([id, title, body]) => `${JSON.stringify({ id, titles: [title, title], post: { body } })}\n`,
    file: (rows) => rows.join(''),
    read: (text) => linesOf(text).map(({ id, titles, post }) => [id, titles[0], post.body]),
  },
  {
    name: 'in.xml',
    row: ([id, title, body]) => `  <row Id="${id}" Title="${attribute(title)}" Body="${attribute(body)}" />\n`,
    file: (rows) => `<?xml version="1.0"?>\n<posts>\n${rows.join('')}</posts>`,
    read: (text) =>
      [...text.matchAll(/Id="([^"]*)" Title="([^"]*)" Body="([^"]*)" \/>/g)].map((row) => row.slice(1).map(decodeXML)),
  },
];

describe.each(SYNTAXES)('$name', ({ name, options, row, file, read }) => {
  test.for(['utf-8', 'utf-16le', 'gb18030'])(
    'is trimmed in %s, with untouched records byte for byte',
    async (encoding, { box }) => {
      writeFileSync(box.path(name), iconv.encode(file(ROWS.map(row)), encoding, { addBOM: encoding === 'utf-16le' }));
      await trim(box.path(name), { ...OPTIONS, ...options, encoding, output: box.path('out') });
      const written = readFileSync(box.path('out'));
      expect(read(iconv.decode(written, encoding))).toEqual(EXPECTED);
      for (const untouched of UNTOUCHED) expect(written.includes(iconv.encode(row(untouched), encoding))).toBe(true);
    },
  );

  test('goes from compressed shards to a folder, or to one file', async ({ box }) => {
    mkdirSync(box.path('shards'));
    const shards = times(6, (i) => `${i}-${name}.gz`);
    shards.forEach((shard, i) =>
      writeFileSync(box.path(`shards/${shard}`), gzipSync(file(ROWS.slice(10 * i, 10 * i + 10).map(row)))),
    );
    await trim(box.path('shards'), { ...OPTIONS, ...options, output: `${box.path('out')}/` });
    expect(shards.flatMap((shard) => read(gunzipSync(readFileSync(box.path(`out/${shard}`))).toString()))).toEqual(
      EXPECTED,
    );
    await trim(box.path('shards'), { ...OPTIONS, ...options, output: box.path('one') });
    expect(read(box.read('one'))).toEqual(EXPECTED);
  });
});

const QUOTE = 'one two three four';
const trimming = (words: string) => `trim ${words} --min-length 4 -q`;

test('a cut never changes where a cell ends', async ({ box }) => {
  box.write({ 'in.csv': `text,n\n${QUOTE},1\n${QUOTE}" tall,2\n"new \\${QUOTE}",3\n` });
  const { stdout } = await box.run(trimming('in.csv --text text --quoting backslash -o -'));
  expect(stdout).toBe(`text,n\n${QUOTE},1\n"\\" tall",2\n"new \\\\",3\n`);
});

test('lines keep their breaks', async ({ box }) => {
  const { stdout } = await box.run(
    trimming('- --input-format lines -o -'),
    `${QUOTE}\r\n\r\n${QUOTE}!\r\n"a" ${QUOTE}.\r\nb ${QUOTE}`,
  );
  expect(stdout).toBe(`${QUOTE}\r\n\r\n"a" .\r\nb `);
});

test('an array stays sound when its first element goes and its second is trimmed', async ({ box }) => {
  box.write({ 'in.json': `[{"text":"${QUOTE}"} , {"text":"a ${QUOTE}"}]`, 'other.txt': QUOTE });
  expect(JSON.parse((await box.run(trimming('in.json --against other.txt -o -'))).stdout)).toEqual([{ text: 'a ' }]);
});

test('a passage that spans the turns of a chat is cut from each, and the system prompt stays', async ({ box }) => {
  const chat = (...said: unknown[]) =>
    `${JSON.stringify({ messages: said.map((content, i) => ({ role: ['system', 'user', 'assistant'][i], content })) })}\n`;
  const first = chat(QUOTE, 'a b', QUOTE);
  box.write({ 'in.jsonl': first + chat(QUOTE, 'é "x" one two', [{ type: 'text', text: 'three four y' }]) });
  const { stdout } = await box.run(trimming('in.jsonl --text messages -o -'));
  expect(stdout).toBe(first + chat(QUOTE, 'é "x" ', [{ type: 'text', text: ' y' }]));
});

test('what is no string is left with a warning in a chat, and refused as a column', async ({ box }) => {
  box.write({
    'path.jsonl': `{"a":["${QUOTE} 5"]}\n{"a":["x ${QUOTE}",5]}\n`,
    'list.jsonl': '{"text":[1,2,3,4]}\n{"text":[0,1,2,3,4]}\n',
  });
  const partly = await box.run(trimming('path.jsonl --text a.* -o -'));
  expect(partly.stdout).toBe(`{"a":["${QUOTE} 5"]}\n{"a":["x ",5]}\n`);
  expect(partly.stderr).toContain('keys, numbers');
  expect((await box.run('passages list.jsonl --min-length 4 --show passage')).stdout).toContain('2,3,10,4,1,"1,2,3,4"');
  expect(await box.run(trimming('list.jsonl -o out.jsonl'))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('no string'),
  });
  expect(box.list()).not.toContain('out.jsonl');
});

test.for(['a,a', 'm,m.0.content', 'm.*.content,m.0.content'])(
  '--text %s is refused, as a text would repeat itself',
  async (text, { box }) => {
    box.write({ 'in.jsonl': `{"a":"${QUOTE}","m":[{"role":"user","content":"${QUOTE}"}]}\n` });
    expect(await box.run(trimming(`in.jsonl --text ${text} -o -`))).toMatchObject({ status: 2, stdout: '' });
  },
);

test('documents keep their names, encodings and packing', async ({ box }) => {
  mkdirSync(box.path('in'));
  const filesWith = (text: string): Record<string, Buffer> => ({
    'a.txt': Buffer.from(`${QUOTE}\n`),
    'b.html': Buffer.from(`<p>é ${text && 'one'}<br>${text && 'two three&nbsp;four'}</p>`),
    'c.txt': iconv.encode(`ü 😀 ${text}\r\n`, 'utf-16be', { addBOM: true }),
    'd.md': Buffer.from(`\ufeff# d\n${text}`),
    'e.txt.gz': gzipSync(`e ${text}`),
  });
  for (const [name, bytes] of Object.entries({ ...filesWith(QUOTE), 'f.txt': QUOTE }))
    writeFileSync(box.path(`in/${name}`), bytes);
  await box.run(trimming('in -o out/'));
  const written = readdirSync(box.path('out')).map((name) => [name, readFileSync(box.path(`out/${name}`))]);
  expect(Object.fromEntries(written)).toEqual(filesWith(''));
});

test('stray bytes stay in UTF-8, and are refused where decoding has lost them', async ({ box }) => {
  writeFileSync(box.path('in.txt'), Buffer.from(`${QUOTE}\na\x81 ${QUOTE}\n`, 'latin1'));
  await box.run(trimming('in.txt --encoding utf-8 -o out.txt'));
  expect(readFileSync(box.path('out.txt'), 'latin1')).toBe(`${QUOTE}\na\x81 \n`);
  expect(await box.run(trimming('in.txt --encoding windows-1252 -o no.txt'))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('would lose them'),
  });
  expect(box.list()).not.toContain('no.txt');
});

test('a partition column is added to trimmed records too', async ({ box }) => {
  for (const day of [1, 2]) {
    mkdirSync(box.path(`in/day=${day}`), { recursive: true });
    box.write({ [`in/day=${day}/p.jsonl`]: `{"text":"d${day} ${QUOTE}"}\n` });
  }
  expect((await box.run(trimming('in -o -'))).stdout).toBe(`{"text":"d1 ${QUOTE}","day":1}\n{"text":"d2 ","day":2}\n`);
});

test('a workbook is refused by name before any work', async ({ box }) => {
  box.write({ 'in.csv': 'text\na\na\n' });
  await box.run('pairs in.csv -o book.xlsx');
  expect(await box.run('trim book.xlsx -o out.xlsx')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('book.xlsx is Excel'),
  });
  expect(box.list()).toEqual(['book.xlsx', 'in.csv']);
});

describe.runIf(hasWriters)('Parquet', () => {
  test.for(['body,title', 'post.body,turns.*.content', 'notes.*,parts.*'])(
    '--text %s changes those values and no others',
    async (text, { box }) => {
      box.write({ 'rows.json': JSON.stringify({ before: ROWS, after: EXPECTED }) });
      const tables = `
      import json, pyarrow as pa, pyarrow.parquet as pq
      rows = json.load(open('rows.json'))
      old = {id: (title, body) for id, title, body in rows['before']}
      def table(rows):
          def take(name, which):
              return [row[1 + which] if name in '${text}'.split(',') else old[row[0]][which] for row in rows]
          return pa.table({
              'id': [row[0] for row in rows],
              'title': pa.array(take('title', 0)).dictionary_encode(),
              'body': take('body', 1),
              'post': [{'score': float('inf'), 'body': body} for body in take('post.body', 1)],
              'turns': [[{'role': 'user', 'content': None}, {'role': 'user', 'content': title}] for title in take('turns.*.content', 0)],
              'notes': pa.array([[('k', body)] for body in take('notes.*', 1)], pa.map_(pa.string(), pa.string())),
              'parts': [[None, title] for title in take('parts.*', 0)],
          })`;
      python(box.path(''), `${tables}\n      pq.write_table(table(rows['before']), 'in.parquet', row_group_size=25)`);
      await trim(box.path('in.parquet'), { ...OPTIONS, text, output: box.path('out.parquet') });
      const [got, wanted] = python(
        box.path(''),
        `${tables}\n      print(json.dumps([[str(t.schema.types), str(t.to_pylist())] for t in (pq.read_table('out.parquet'), pq.read_table(pq.write_table(table(rows['after']), 'x.parquet') or 'x.parquet'))]))`,
      );
      expect(got).toEqual(wanted);
    },
  );
});

test.for([
  ['x <', '/y stays', ' '],
  ['x <', '!-- y stays', ' '],
  ['x &', '#65 stays', ' '],
  ['x &copy', '; stays', ' '],
  ['x <', '. Stays', ''],
  ['x &lt;', '/y stays', ''],
])('a cut between %j and %j makes no markup', async ([before, after, gap], { box }) => {
  const passage = '1 two three four five six';
  const forms = {
    csv: (text: string) => `text\n${passage}\n${text}\n`,
    jsonl: (text: string) => `{"text":"${passage}"}\n{"text":[{"role":"user","content":"${text}"}]}\n`,
  };
  for (const [ending, form] of Object.entries(forms)) {
    box.write({ [`in.${ending}`]: form(before + passage + after) });
    const options = { ...OPTIONS, text: 'text', output: box.path(`out.${ending}`) };
    await trim(box.path(`in.${ending}`), options);
    expect(box.read(`out.${ending}`)).toBe(form(before + gap + after));
  }
});

test.for([
  ['Jan', ', a b c,', '5th', 'Jan 5th'],
  ['café', '中文中文中', 'été', 'café été'],
  ['春', '中文中文中', '秋', '春秋'],
  ['“', ', a b c,', 'x', '“x'],
])('a cut after %j makes no new word', async ([before, text, after, left]) => {
  const { kept } = await trim([{ text }, { text: before + text + after }], { minLength: 5, symbols: true });
  expect(kept[1].text).toBe(left);
});

describe.runIf(hasWriters)('Arrow', () => {
  const tables = `
      import json, pyarrow as pa, pyarrow.feather as feather
      rows = json.load(open('rows.json'))
      def table(rows, kind):
          return pa.table({
              'id': pa.array([row[0] for row in rows]).dictionary_encode(),
              'post': pa.array([{'score': float('inf'), 'body': row[2]} for row in rows], pa.struct([('score', pa.float64()), ('body', kind)])),
              'turns': pa.array([[{'role': 'user', 'content': None}, {'role': 'user', 'content': row[1]}] for row in rows], pa.list_(pa.struct([('role', kind), ('content', kind)]))),
          })`;
  const options = { ...OPTIONS, text: 'post.body,turns.*.content' };
  const files = { 'rows.json': JSON.stringify({ before: ROWS, after: EXPECTED }) };

  test.for(['string', 'large_string', 'string_view'])('values of the type %s are cut', async (kind, { box }) => {
    box.write(files);
    python(
      box.path(''),
      `${tables}\n      feather.write_feather(table(rows['before'], pa.${kind}()), 'in.arrow', chunksize=25)`,
    );
    await trim(box.path('in.arrow'), { ...options, output: box.path('out.arrow') });
    const [got, wanted] = python(
      box.path(''),
      `${tables}
      got = feather.read_table('out.arrow')
      got.validate(full=True)
      print(json.dumps([[str(t.schema), str(t.to_pylist())] for t in (got, table(rows['after'], pa.${kind}()))]))`,
    );
    expect(got).toEqual(wanted);
  });

  test('a saved dataset loads again, with a fingerprint for its new text', async ({ box }) => {
    const texts = ['a b c d e f g h', 'x a b c d e f g h, i', 'y a b c d e f z'];
    python(
      box.path(''),
      `import datasets; datasets.Dataset.from_dict({'text': ${JSON.stringify(texts)}}).save_to_disk('in', num_shards=2)`,
    );
    for (const length of [6, 7]) await box.run(`trim in --min-length ${length} -o out${length}/`);
    const [six, seven] = python(
      box.path(''),
      `import datasets, json; print(json.dumps([[list(d['text']), d._fingerprint] for d in map(datasets.load_from_disk, ['out6', 'out7'])]))`,
    );
    expect([six[0], seven[0]]).toEqual([
      [texts[0], 'x , i', 'y  z'],
      [texts[0], 'x , i', texts[2]],
    ]);
    expect(six[1]).not.toBe(seven[1]);
  });

  test('a passage in a dictionary is refused, and nothing is written', async ({ box }) => {
    python(
      box.path(''),
      `import pyarrow as pa, pyarrow.feather as f; f.write_feather(pa.table({'text': pa.array(['a b c', 'a b c d']).dictionary_encode()}), 'in.arrow')`,
    );
    const { status, stderr } = await box.run('trim in.arrow --min-length 3 -o out.arrow');
    expect([status, box.list()]).toEqual([1, ['in.arrow']]);
    expect(stderr).toContain('in.arrow, row 2');
  });
});
