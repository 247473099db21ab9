import { copyFileSync, rmSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { Index, similar, UsageError, type IndexOptions } from '../../src/index.js';
import { temporaryFolder } from '../support/folder.js';

const folder = temporaryFolder();
const TRAIN = 'the night train to Vienna leaves from platform four at ten';
const NEAR = { measure: 'jaccard', threshold: 0.7 } as const;

async function open(name: string, options: IndexOptions = {}): Promise<Index> {
  const index = await Index.open(folder.path(name), { create: true, ...options });
  onTestFinished(() => index.close());
  return index;
}

test('records without ids go on counting, and replace nothing', async () => {
  const index = await open('numbers');
  await index.add([{ text: 'a' }, { text: 'b' }]);
  await index.add([{ id: '4', text: 'named' }]);
  await index.remove('2');
  expect(await index.add([{ text: 'c' }, { id: '', text: 'd' }])).toMatchObject({ added: 2, replaced: 0 });
  const texts = await Promise.all(['1', '2', '4', '5', '6'].map(async (id) => (await index.get(id))?.text));
  expect(texts).toEqual(['a', undefined, 'named', 'c', 'd']);
});

test('a record is no duplicate of the one that it replaces', async () => {
  const index = await open('replace');
  await index.add([
    { id: 'a', text: TRAIN },
    { id: 'b', text: 'other words' },
  ]);
  const again = ['a', 'b'].map((id) => ({ id, text: `${TRAIN} sharp` }));
  const skipped = [{ id: 'b', keptId: 'a', similarity: 1 }];
  expect(await index.add(again, { skipDuplicates: true })).toMatchObject({ replaced: 1, skipped });
  expect((await index.get('b'))?.text).toBe('other words');
});

test('calls that overlap add a text once', async () => {
  const [one, other] = [await open('overlap'), await open('overlap')];
  const adding = [one, other, one].map((index, id) => index.add([{ id, text: TRAIN }], { skipDuplicates: true }));
  expect((await Promise.all(adding)).map(({ added }) => added).sort()).toEqual([0, 0, 1]);
});

test('ids, columns and ready tokens come back as they went in', async () => {
  const index = await open('odd');
  const records = [
    { id: 'a\0b', text: 'one\0two "é"', note: '\0' },
    { id: 'a\0c', text: ['New York', 'x'] },
    { id: '007', text: '...' },
  ];
  const { summary } = await index.add(records, { keep: 'note' });
  expect(summary).toMatchObject({ compared: 2, skipped: { empty: 1 }, index: { added: 3 } });
  expect(await index.get('a\0b')).toMatchObject({ text: 'one\0two "é"', columns: { note: '\0' } });
  const rows = await index.queryAll([{ text: ['New York', 'x'] }], { show: 'NOTE' }).toArray();
  expect(rows).toEqual([{ queryId: '1', id: 'a\0c', similarity: 1, note: null }]);
  await expect(index.query({ id: '007' })).rejects.toThrow('has no words');
  await expect(index.query({ text: 'one' }, { show: 'title' })).rejects.toThrow('It keeps "note"');
});

test('later input is read by the stored columns and markup', async () => {
  const index = await open('columns');
  const first = folder.write('first.csv', 'key,title,body,tag\nk1,List<String> sort,<p>by <b>price</b></p>,x\n');
  await index.add(first, { text: 'title,body', id: 'key', keep: 'tag' });
  await index.add(folder.write('second.csv', 'Body,Tag,Title,Key\nby &#112;rice,y,List<String> sort,k2\n'));
  const { summary } = await index.add([{ id: 'k3', text: 'list string sort by &#112;rice' }]);
  expect(summary.warnings).toEqual([]);
  expect(await index.query({ id: 'k1' }, { ...NEAR, show: 'tag' })).toEqual([
    { id: 'k2', similarity: 1, tag: 'y' },
    { id: 'k3', similarity: 1, tag: null },
  ]);
  const { warnings } = (await index.add(folder.write('third.csv', 'key,words\nk4,some more\n'))).summary;
  expect(warnings).toEqual([expect.stringContaining('is read by "words"')]);
});

test('options are stored, and another value is refused', async () => {
  const stopwords = folder.write('stop.txt', 'night');
  const options = { stopwords, shingle: 2, threshold: 0.8, recall: 0.95 };
  await (await open('options', options)).add([{ id: 'a', text: TRAIN }]);
  await open('options', options);
  for (const other of [
    { shingle: 3 },
    { stopwords: 'en' },
    { threshold: 0.7 },
    { recall: 0.999 },
    { markdown: true },
    { seed: 2 },
  ])
    await expect(open('options', other)).rejects.toThrow(UsageError);
  rmSync(stopwords);
  const index = await open('options', { readOnly: true });
  expect(await index.query({ text: TRAIN.replace('night', '') })).toEqual([{ id: 'a', similarity: 1 }]);
  await expect(index.remove('a')).rejects.toThrow('read-only');
});

test('format 1 opens, answers and grows', async () => {
  copyFileSync('test/fixtures/index/format-1.index', folder.path('old'));
  const index = await open('old');
  expect(await index.info({ check: true })).toMatchObject({ records: 11, stem: 'en', keep: ['title'] });
  expect(await index.query({ id: '102' }, NEAR)).toEqual([]);
  await index.add([{ id: '107', text: (await index.get('102'))!.text, title: 'Registered Nurse, Nights' }]);
  for (const options of [{ k: 3 }, NEAR]) {
    const asked = { ...options, show: 'title' };
    const rows = await similar('examples/postings.csv', {
      ...asked,
      queryId: '107',
      stopwords: 'en',
      stem: 'en',
    }).toArray();
    expect(rows[0]).toMatchObject({ id: '102', similarity: 1 });
    expect(await index.query({ id: '107' }, asked)).toEqual(rows.map((row) => ({ ...row, queryId: undefined })));
  }
});
