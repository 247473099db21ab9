import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { explain, groups, pairs, type Input } from '../../src/index.js';
import { listText, pathText } from '../reference/nested.js';
import { temporaryFolder } from '../support/folder.js';
import { forAll } from '../support/property.js';
import { hasWriters, python } from '../support/python.js';
import { foundPairs } from '../support/rows.js';
import { several } from './texts.js';

const folder = temporaryFolder();

/** What each record shows in these text columns. All share many words in `key`, so that they form one group. */
async function shown(input: Input, columns: string[]): Promise<unknown[][]> {
  const options = { text: ['key', ...columns], show: columns, html: 'off', method: 'brute', threshold: 0 } as const;
  return (await groups(input, options).toArray()).map((row) => columns.map((name) => row[name]));
}

const KEY = 'the same few words';
const keyed = (lists: unknown[]) => lists.map((m) => ({ key: KEY, m }));
const textOf = async (list: unknown, path = 'm') => (await shown(keyed([list, list]), [path]))[0][0];

const SPEECH = ['system', 'developer', 'System', 'user', 'assistant', 'tool', 'text', 'image', 'base64'];
const KEYS =
  'role from content content value parts tool_calls type text name function arguments input source data id image_url a ab b é';
const { list } = fc.letrec((tie) => {
  const scalar = fc.oneof(
    fc.constantFrom(...SPEECH, '', '{', '{"b":1,"a":["\\u00e9"]}', '{"a":1} x', 'say "é"\n\\ 😀', 'x'.repeat(17)),
    fc.constantFrom(null, 7, -0.5, true),
  );
  const members = fc.dictionary(fc.constantFrom(...KEYS.split(' ')), tie('value'), { maxKeys: 6 });
  const turn = fc
    .tuple(fc.constantFrom(['role', 'content'], ['from', 'value']), fc.constantFrom(...SPEECH), tie('value'), members)
    .map(([[who, what], speaker, said, rest]) => ({ ...rest, [who]: speaker, [what]: said }));
  return {
    value: fc.oneof({ maxDepth: 3 }, scalar, members, tie('list')),
    list: fc.array(fc.oneof({ maxDepth: 3 }, scalar, turn, turn, members, tie('list')), { maxLength: 4 }),
  };
});

test('lists and paths have the text of the reference, in JSON Lines and in indented JSON', () => {
  const paths = ['m.*', 'm.*.content', 'm.*.*', 'm.*.content.*.text', 'm.*.value.0', 'm.0.*'];
  // Every path leads somewhere in this one.
  const whole = [{ content: [{ text: 'a' }], value: ['b'] }];
  return forAll(25, fc.tuple(several(list), fc.boolean()), async ([lists, isIndented]) => {
    const records = keyed([whole, ...lists]) as { key: string; m: never[] }[];
    const path = isIndented
      ? folder.write('lists.json', JSON.stringify(records, null, 1))
      : folder.write('lists.jsonl', records.map((record) => JSON.stringify(record)).join('\n'));
    expect(await shown(path, ['m', ...paths])).toEqual(
      records.map((record) => [
        listText(record.m) ?? expect.stringMatching(/^\[/),
        ...paths.map((path) => pathText(record, path)),
      ]),
    );
  });
});

const PICTURE = 'iVBORw0KGgo+AAAA/NSUhEUg';
const TEXT = 'Will it rain here?\nforecast\ncity\nKöln\ndays\n2\nDry and mild.\nNo.';
const LAYOUTS = {
  OpenAI: [
    { role: 'system', content: 'Be brief.' },
    { role: 'developer', content: [{ type: 'text', text: 'Be kind.' }] },
    {
      name: 'visitor',
      content: [
        { text: 'Will it rain here?', type: 'text' },
        { type: 'image_url', image_url: { url: `data:image/png;base64,${PICTURE}` } },
      ],
      role: 'user',
    },
    {
      role: 'assistant',
      content: null,
      tool_calls: [
        { id: 'c1', type: 'function', function: { arguments: '{"days": 2, "city": "K\\u00f6ln"}', name: 'forecast' } },
      ],
    },
    { role: 'tool', tool_call_id: 'c1', content: 'Dry and mild.' },
    { role: 'assistant', content: 'No.', weight: 1 },
  ],
  'OpenAI Responses': [
    { type: 'message', role: 'user', content: [{ type: 'input_text', text: 'Will it rain here?' }] },
    { type: 'function_call', call_id: 'c2', name: 'forecast', arguments: '{"city":"Köln","days":2}' },
    { type: 'function_call_output', call_id: 'c2', output: 'Dry and mild.' },
    { role: 'assistant', status: 'completed', content: [{ type: 'output_text', text: 'No.', annotations: [] }] },
  ],
  Anthropic: [
    {
      role: 'user',
      content: [
        { type: 'image', source: { type: 'base64', media_type: 'image/png', data: PICTURE } },
        { type: 'document', source: { type: 'base64', media_type: 'application/pdf', data: PICTURE } },
        { type: 'text', text: 'Will it rain here?', cache_control: { type: 'ephemeral' } },
      ],
    },
    {
      role: 'assistant',
      content: [{ type: 'tool_use', id: 't1', input: { days: 2, city: 'Köln' }, name: 'forecast' }],
    },
    {
      role: 'user',
      content: [{ type: 'tool_result', tool_use_id: 't1', content: [{ type: 'text', text: 'Dry and mild.' }] }],
    },
    { role: 'assistant', content: [{ type: 'text', text: 'No.' }] },
  ],
  ShareGPT: [
    { from: 'system', value: 'Be brief.' },
    { value: TEXT.slice(0, -4), from: 'human' },
    { from: 'gpt', value: 'No.' },
  ],
};

test.for(Object.entries(LAYOUTS))('a chat in the layout of %s gives what was said', async ([, chat]) => {
  expect(await textOf(chat)).toBe(TEXT);
});

test.for<[string, unknown, string, string]>([
  ['other objects give their strings', [{ b: 'one', n: 1, a: { c: ['two'] } }, 'three'], 'm', 'one\ntwo\nthree'],
  ['a cast list is no chat', [{ role: 'system', actor: 'a robot' }], 'm', 'system\na robot'],
  ['payments are no chat', [{ from: 'shop', to: 'bank', value: 5 }], 'm', 'shop\nbank'],
  ['a brace in a token makes no object', ['{', 'a'], 'm', '["{","a"]'],
  [
    'a star takes the system’s turn too',
    LAYOUTS.OpenAI,
    'm.*.content',
    'Be brief.\nBe kind.\nWill it rain here?\nDry and mild.\nNo.',
  ],
  ['one turn’s content may be in parts', LAYOUTS.Anthropic, 'm.0.content', 'Will it rain here?'],
  ['a name’s own case comes first', [{ A: 'no', a: 'one' }, { A: 'two' }], 'm.*.a', 'one\ntwo'],
  ['a key may have a dot', [{ 'a.b': 'one' }, { a: { b: 2 } }], 'm.*.a.b', 'one\n2'],
  ['a key may be a star', { format: 'wiki', '*': 'one' }, 'm.*', 'one'],
  ['a string is not opened', [{ a: 'one' }, '{"a":"no"}'], 'm.*.a', 'one'],
])('%s', async ([, list, path, text]) => {
  expect(await textOf(list, path)).toBe(text);
});

test('a star leads nowhere in a string, whatever it looks like', async () => {
  expect(await shown(keyed([{ a: 'one' }, '{"a":"no"}', '{"a']), ['m.*'])).toEqual([['one'], [null], [null]]);
});

test('a list that is not compared is shown as written', async () => {
  const [row] = await pairs(keyed([LAYOUTS.ShareGPT, []]), { text: 'key', show: 'm' }).toArray();
  expect(JSON.parse(row.m_a as string)).toEqual(LAYOUTS.ShareGPT);
});

test('a shared system prompt makes no match, and nor does a tool that is called with other arguments', async () => {
  const system = { role: 'system', content: Array.from({ length: 500 }, (_, i) => `rule${i}`).join(' ') };
  const chat = (id: number, asked: string, seats: number) => ({
    id,
    messages: [
      system,
      { role: 'user', content: asked },
      { role: 'assistant', content: [{ type: 'tool_use', id: `t${id}`, name: 'book', input: { seats } }] },
    ],
  });
  const chats = [
    chat(0, 'Book it', 1),
    chat(1, 'Is there a night train?', 1),
    chat(2, 'Book it', 2),
    chat(3, 'Book it', 1),
  ];
  expect(await foundPairs(chats, { text: 'messages' })).toEqual([[0, 3, 1]]);
});

test('markup is detected in the turns’ text, and explain shows that text', async () => {
  const chat = (system: string, content: string) => [
    {
      id: 'a',
      m: [
        { role: 'system', content: system },
        { role: 'user', content },
      ],
    },
  ];
  const explained = async (records: Input) => (await explain(records, { text: 'm', record: 'a' })).records[0].text;
  expect(await explained(chat('Be brief.', '<p>Night <b>train</b></p>'))).toBe('Night train');
  expect(await explained(chat('<p>Be brief.</p>', 'a <train> b'))).toBe('a <train> b');
});

describe.runIf(hasWriters)('Parquet', () => {
  test('lists of structs, with a null for each member that one lacks, and a star in a struct or a map', async () => {
    const record = {
      key: KEY,
      a: LAYOUTS.Anthropic.toSpliced(2, 1),
      s: LAYOUTS.ShareGPT,
      meta: { x: 'one', y: 'two' },
    };
    folder.write('record.json', JSON.stringify(record));
    python(
      folder.path(''),
      `
      import json, pyarrow as pa, pyarrow.parquet as pq
      table = pa.Table.from_pylist([json.load(open('record.json'))] * 2)
      names = pa.array([[('de', 'Zug'), ('en', 'train')]] * 2, pa.map_(pa.string(), pa.string()))
      pq.write_table(table.append_column('names', names), 'chats.parquet')`,
    );
    const [row] = await shown(folder.path('chats.parquet'), ['a', 's', 's.*.from', 'meta.*', 'names.*']);
    expect(row).toEqual([TEXT.replace('Dry and mild.\n', ''), TEXT, 'system\nhuman\ngpt', 'one\ntwo', 'Zug\ntrain']);
  });
});
