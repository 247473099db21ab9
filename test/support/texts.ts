// Small tables in which every text stands twice, so that `groups` lists each record and shows what was read.

import { groups, type GroupsOptions, type Input } from '../../src/index.js';

export type Row = [id: string, text: string];

export const SENTENCES = {
  english: ['The ferry leaves at nine, weather permitting', 'She called it "a small miracle" and left', 'Bring a coat'],
  french: ['Le garçon a préféré rester à l’hôtel', 'Où est passée la clé de la boîte à outils', 'Un cœur léger'],
  russian: ['Поезд отправляется рано утром', 'Вчера мы долго гуляли по старому городу', 'Ёлка стоит у окна'],
  japanese: [
    '明日の会議は午後三時から始まります',
    'このソフトで表を作ることができます',
    '駅の近くに新しい本屋ができた',
  ],
  chinese: ['我们明天早上一起去图书馆看书', '这家饭店的菜很好吃，价格也不贵', '今天的天气比昨天冷多了'],
};

export function twice(texts: readonly string[]): Row[] {
  return texts.flatMap((text, i): Row[] => [
    [`a${i}`, text],
    [`b${i}`, text],
  ]);
}

export const ROWS = twice(SENTENCES.english);

/** Plain ASCII, and more of it than detection looks at. */
export const FILLER = Array.from({ length: 700 }, (_, i): Row => [`f${i}`, `filler${i} `.repeat(40).trim()]);

export const quote = (text: string) => `"${text.replaceAll('"', '""')}"`;
const attribute = (text: string) => text.replace(/[&<"]/g, (character) => `&#${character.charCodeAt(0)};`);
export const objects = (rows: Row[]) => rows.map(([id, text]) => ({ id, text }));

export function csv(rows: Row[], { delimiter = ',', end = '\n', header = `id${delimiter}text`, cell = quote } = {}) {
  return [header, ...rows.map(([id, text]) => id + delimiter + cell(text))].join(end) + end;
}

/** By file name. Each writes a row the same way wherever it stands. */
export const WRITERS: Record<string, (rows: Row[]) => string> = {
  'in.csv': (rows) => csv(rows, { end: '\r\n' }),
  'titled.csv': (rows) => `sep=;\nMonthly export;\n\n${csv(rows, { delimiter: ';' })}`,
  'in.jsonl': (rows) => objects(rows).reduce((lines, object) => `${lines}${JSON.stringify(object)}\n`, ''),
  'compact.json': (rows) => JSON.stringify(objects(rows)),
  'pretty.json': (rows) => JSON.stringify({ version: [1], data: objects(rows), next: null }, null, 2),
  'in.xml': (rows) =>
    `<posts>\n${rows.map(([id, text]) => `  <row id="${id}" text="${attribute(text)}" />\n`).join('')}</posts>`,
};

/** The records that have a copy, as they were read. */
export async function read(input: Input, options: GroupsOptions = {}) {
  const column = String(options.text ?? 'text');
  const results = groups(input, { show: column, threshold: 1, threads: 1, ...options });
  const members = await results.toArray();
  // A shown column is spelled as in the file.
  const rows = members.map((member) => [member.id, Object.values(member).at(-1)]);
  return { ...results.summary, rows };
}
