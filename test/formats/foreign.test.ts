// Texts in which a line is no record stop `dedup`, and plain lines and tables do not.

import { existsSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { dedup, pairs } from '../../src/index.js';
import { onSpark, STAND_IN, start } from '../engines/spark/engines.js';
import { temporaryFolder } from '../support/folder.js';
import { times } from '../support/random.js';
import { quote } from '../support/texts.js';

const folder = temporaryFolder();
const some = (make: (n: number) => string) => times(6, (i) => make(i + 1)).join('');

const FOREIGN: [seen: string, content: string][] = [
  ['MEDLINE', some((n) => `\nPMID- ${n}\nTI  - Bees, and\n      more\n`)],
  ['EndNote', some((n) => `%0 Journal Article\n%T Bees ${n}\n\n`)],
  ['Web of Science', `FN Clarivate\nVR 1.0\n${some((n) => `PT J\nTI Bees ${n}\nER\n\n`)}`],
  ['mail', some((n) => `From a@example.org Mon Jan  ${n} 10:00:00 2024\nSubject: Bees\n\nHello,\n\n`)],
  ['vCard', some((n) => `BEGIN:VCARD\r\nFN:Shop ${n}\r\nEND:VCARD\r\n`)],
  ['iCalendar', 'BEGIN:VCALENDAR\nVERSION:2.0\nEND:VCALENDAR\n'],
  ['subtitles', some((n) => `${n}\n00:00:0${n},000 --> 00:00:0${n},900\nHello\n\n`)],
  ['subtitles', 'WEBVTT\n\n00:01.000 --> 00:02.000\nHello\n'],
  ['SQL', `CREATE TABLE t (\n  id int\n);\n${some((n) => `INSERT INTO t VALUES (${n}, 'x');\n`)}`],
  ['SQL', some((n) => `INSERT INTO t (id, text) VALUES (${n}, 'x');\n`)],
  ['YAML', some((n) => `- id: ${n}\n  text: bees\n`)],
  ['TOML', some((n) => `[[post]]\nid = ${n}\ntext = "bees"\n\n`)],
  ['XML', `<feed>\n${some((n) => `  <item>\n    <t>${n}</t>\n  </item>\n`)}</feed>\n`],
  ['XML', some((n) => `<doc id="${n}">\nBees\n</doc>\n`)],
  ['HTML', '<!doctype html>\n<p>Bees</p>\n'],
  ['FASTA', some((n) => `>seq${n}\nACGTACGTACGT\nACGT\n`)],
  ['CoNLL', some((n) => `# sent_id = ${n}\n1\tBees\tbee\tNOUN\t_\t_\t0\troot\t_\t_\n\n`)],
  ['CoNLL', some(() => 'Paris B-LOC\nsleeps O\n. O\n\n')],
  ['source code', some((n) => `def f${n}(x):\n    return x\n\n`)],
  ['source code', some((n) => `int f${n}(int a, int b) {\n  return a;\n}\n`)],
  ['a line for each field', some((n) => `Q: What is ${n}?\nA: Yes\n`)],
  ['several lines', some((n) => `Shop ${n}\n${n} High Street\nLeeds\n\n`)],
  ['several lines', some((n) => `Bees ${n}\n(2020) Apiary, ${n}\n\nWe counted ${n}.\nSOURCE: Index ${n}\n\n`)],
  ['playlist', `#EXTM3U\n${some((n) => `#EXTINF:-1,No title\n${n}.mp3\n`)}`],
  ['certificates', some((n) => `-----BEGIN CERTIFICATE-----\nMII${n}\n-----END CERTIFICATE-----\n`)],
  ['dividing lines', some((n) => `Saying ${n}\nby nobody\n%\n`)],
  ['indented lines', some((n) => `Error ${n} in a job\n\tat one\n\tat two\n`)],
  [
    'wrapped',
    some((n) => `We counted the bees on ${n} farms over\nthree summers and found more of them\nby hedges.\n\n`),
  ],
];

const PLAIN: Record<string, string> = {
  sentences: some((n) => `We counted bees, on ${n} farms.\n`),
  'empty lines between': some((n) => `We counted bees on ${n} farms\n\n`),
  'groups of lines': some((n) => `Bees fly ${n} miles.\nWasps fly ${n + 1}.\n\n`),
  'copies of a group': some(() => 'Bees fly far.\nWasps do not.\n\n'),
  dialogue: some((n) => `- Is it ${n}?\n- No: it is late.\n`),
  'one label': some((n) => `Review: ${n} stars\n`),
  tweets: some((n) => `@shop (${n}) thanks, really\n#bees ${n}\n> me at ${n}\n`),
  queries: some((n) => `SELECT a FROM t WHERE b = ${n};\n`),
  snippets: some((n) => `<p>Bees <b>${n}</b></p>\n`),
  margin: some((n) => `  bees ${n}\n`),
  log: some((n) => `2024-01-0${n} 10:00:00 INFO started\n`),
  'from and import': some((n) => `From here to ${n}\nimport taxes\n`),
  vitamins: some((n) => `Take ${n} of vitamin B-12\n`),
};

let files = 0;
const run = (name: string, content: string | Buffer, options = {}) => {
  const output = folder.path(`kept${files}`);
  const path = folder.write(`${files++}-${name}`, content);
  return { path, output, done: dedup(path, { output, threads: 1, ...options }) };
};

test.for(FOREIGN)('%s stops dedup under any name, and others warn', async ([seen, content]) => {
  const message = new RegExp(`looks like [^(]*${seen}[^]*--input-format lines`);
  for (const [name, bytes] of [
    ['a.txt', content],
    ['export', content],
    ['a.dat.gz', gzipSync(content)],
  ] as const) {
    const { output, done } = run(name, bytes);
    await expect(done).rejects.toThrow(message);
    expect(existsSync(output)).toBe(false);
  }
  const { path, done } = run('a.txt', content, { inputFormat: 'lines' });
  expect((await done).summary.warnings).toEqual([]);
  const found = pairs(path);
  await found.toArray();
  expect(found.summary.warnings).toEqual([expect.stringMatching(message)]);
});

test.for([
  ['a.yaml', 'one\ntwo\n', /YAML \(its name ends in .yaml\)/],
  ['a.csv', FOREIGN[0][1], /MEDLINE/],
  ['a.txt', 'id,text\n1,"one\ntwo"\n', /fields span lines[^]*--input-format csv/],
  ['a.txt', '{"text": "one"}\n{"text": "two"}\n', /--input-format jsonl/],
  ['a.xml', '<?xml version="1.0"?>\n<feed>\n<item>one</item>\n</feed>\n', /XML with <item> elements/],
  ['a.xml', '<data>\n<row>\n<text>one</text>\n</row>\n</data>\n', /XML with <text> elements/],
] as const)('%s that is something else stops dedup', ([name, content, message]) =>
  expect(run(name, content, { onError: 'skip' }).done).rejects.toThrow(message),
);

test.for(Object.entries(PLAIN))('lines of %s need no option', async ([, content]) => {
  for (const name of ['a.txt', 'train.pl']) expect((await run(name, content).done).summary.kept).toBeGreaterThan(0);
});

test.for(['Yes, we all went home\nNo, we all went home\nWell, it rained\n', 'Oak, red\nMaple, red\nFir, silver\n'])(
  'a comma and a space in each line make no table: %j',
  async (content) => {
    expect((await run('train.en', content).done).summary).toMatchObject({ records: 3, removed: 0, warnings: [] });
  },
);

test.for(['id,text', 'number,snippet'])('the cells under %s may hold anything', async (header) => {
  for (const [, content] of FOREIGN) {
    for (const name of ['a.csv', 'export'])
      expect((await run(name, `${header}\n1,${quote(content)}\n`).done).summary.records).toBe(1);
  }
});

test('standard input and Spark stop too, and Spark warns alike', async () => {
  const [[, content]] = FOREIGN;
  const path = folder.write('spark.txt', content);
  const piped = start(folder, 'dedup - -o kept');
  piped.child.stdin.end(content);
  for (const { seen } of [piped, start(folder, onSpark(['dedup', path, '-o', 'kept'], 2), STAND_IN)])
    expect(await seen).toMatchObject({ status: 1, stderr: expect.stringContaining('looks like MEDLINE') });
  const [local, spark] = [start(folder, ['pairs', path]), start(folder, onSpark(['pairs', path], 2), STAND_IN)];
  expect(await spark.seen).toEqual(await local.seen);
});
