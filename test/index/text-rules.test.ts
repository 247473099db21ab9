// An index keeps the rules for text that it was made by.

import { copyFileSync, readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { Index } from '../../src/index.js';
import { temporaryFolder } from '../support/folder.js';

const folder = temporaryFolder();
const fixture = (name: string) => `test/fixtures/index/${name}`;
const CHATS = fixture('chats.jsonl');

async function open(name: string): Promise<Index> {
  const index = await Index.open(folder.path(name), { create: true });
  onTestFinished(() => index.close());
  return index;
}

/** The queries of make-chats.sh. */
async function answers(index: Index): Promise<string> {
  let csv = '';
  for (const measure of ['cosine', 'jaccard'] as const) {
    for (const threshold of [0.7, 0.01]) {
      csv += 'query_id,id,similarity\n';
      for await (const { queryId, id, similarity } of index.queryAll(CHATS, { measure, threshold }))
        csv += `${queryId},${id},${similarity.toFixed(6)}\n`;
    }
  }
  return csv;
}

test('format 1 answers as it did for chats and soft hyphens, also once they are added again', async () => {
  copyFileSync(fixture('format-1-chats.index'), folder.path('old'));
  const index = await open('old');
  const recorded = readFileSync(fixture('format-1-chats.csv'), 'utf8');
  expect(await answers(index)).toBe(recorded);
  const { replaced, summary } = await index.add(CHATS);
  expect([replaced, summary.warnings]).toEqual([6, [expect.stringContaining('build a new index')]]);
  expect(await answers(index)).toBe(recorded);
  expect(await index.query({ text: 'Nacht\u00adzug' })).toEqual(await index.query({ text: 'Nacht zug' }));
  expect(await index.info({ check: true })).toMatchObject({ format: 3, legacyText: true });
});

test('a new index reads chats and soft hyphens as other commands do', async () => {
  const index = await open('new');
  await index.add(CHATS);
  const near = (id: string) => index.query({ id }, { measure: 'jaccard', threshold: 0.7 });
  expect(await near('chat')).toEqual([{ id: 'same-turns', similarity: 1 }]);
  expect(await near('shy')).toEqual([{ id: 'plain', similarity: 1 }]);
  expect(await index.query({ text: 'be brief' })).toEqual([]);
  expect((await index.get('same-prompt'))!.text).toBe('Is the lift working?');
  expect(await index.info()).toMatchObject({ format: 3 });
});
