// `--measure meaning` with the default model, which `npm run models` provides.

import { expect, test } from 'vitest';
import { dedup, pairs, similar } from '../../src/index.js';
import { createEmbedder, DEFAULT_MODEL, openModel } from '../../src/models/index.js';
import { Monitor } from '../../src/runtime/monitor.js';
import { MINILM } from '../support/models.js';

const MEANING = { measure: 'meaning' } as const;
const TEXTS = [
  'How do I revert my latest changes in git?',
  'What is the quickest way to bake bread at home?',
  'Sorting a list of dictionaries by one value in Python',
  'Which automobile is cheapest to purchase?',
  'My laptop will not connect to the wireless network',
];
const RECORDS = TEXTS.map((text, id) => ({ id, text }));

async function embeddingsOf(texts: string[]): Promise<number[][]> {
  const model = await openModel(DEFAULT_MODEL, new Monitor({}));
  const rows = await (await createEmbedder(model)).embed(texts);
  return texts.map((_, i) => [...rows.subarray(i * model.dimensions, (i + 1) * model.dimensions)]);
}
const dot = (a: number[], b: number[]) => a.reduce((sum, value, i) => sum + value * b[i], 0);
const cosine = (a: number[], b: number[]) => dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));

test.each([
  ['undo commit', '0'],
  ['buy inexpensive car', '3'],
  ['wifi trouble', '4'],
])('"%s" finds a text that has none of its words', async (queryText, id) => {
  const results = similar(RECORDS, { ...MEANING, queryText, k: 1 });
  expect(await results.toArray()).toMatchObject([{ id }]);
  expect(results.summary).toMatchObject({ model: DEFAULT_MODEL, wordWeight: 0.5, warnings: [] });
});

test('a score is the weighted sum of the model’s own cosine and that of tf-idf, with no markup', async () => {
  const embeddings = await embeddingsOf(TEXTS);
  const records = RECORDS.map(({ id, text }) => ({ id, text: `<p>${text}</p><pre>x = 1</pre>` }));
  const options = { threshold: 0, html: 'on', code: 'drop' } as const;
  const byWords = await pairs(records, { ...options, measure: 'cosine' }).toArray();
  for (const wordWeight of [0, 0.3]) {
    const found = await pairs(records, { ...options, ...MEANING, wordWeight }).toArray();
    expect(found.length).toBeGreaterThan(5);
    for (const { idA, idB, similarity } of found) {
      const words = byWords.find((pair) => pair.idA === idA && pair.idB === idB)?.similarity ?? 0;
      expect(similarity).toBeCloseTo(
        (1 - wordWeight) * cosine(embeddings[+idA], embeddings[+idB]) + wordWeight * words,
        3,
      );
    }
  }
});

test('texts with the same words are copies only if the model reads the same', async () => {
  const records = ['a < b', 'a + b', 'a < b'].map((text) => ({ text }));
  const found = await pairs(records, { ...MEANING, wordWeight: 0, threshold: 0.1, html: 'off' }).toArray();
  expect(found.map(({ similarity }) => similarity === 1)).toEqual([false, true, false]);
});

test.each(['Title', 'subject', 'summary'])('a column %s is taken along, unless --text is given', async (name) => {
  const body = 'I have tried all that I could think of, and nothing works. Can anybody help me with this, please?';
  const records = TEXTS.map((title, id) => ({ id, [name]: title, body: `${body} ${id}` }));
  const taken = await dedup(records, { ...MEANING, threshold: 0.8 });
  expect(taken.summary.inputs[0].text.map(({ column }) => column)).toEqual([name, 'body']);
  expect([taken.removed, taken.summary.inputs[0].unusedTitle]).toEqual([[], undefined]);
  expect((await dedup(records, { ...MEANING, threshold: 0.8, text: 'body' })).removed).toHaveLength(4);
});

test('a script that the model does not know gets a warning', async () => {
  const records = ['ขอบคุณมากสำหรับความช่วยเหลือ', 'วันนี้อากาศดีมาก'].map((text) => ({ text }));
  expect((await dedup(records, MEANING)).summary.warnings.join()).toMatch(/Thai.*--model/s);
});

test('so do two such texts among many, and such titles', async () => {
  const warningsFor = async (records: object[]) => (await dedup(records as typeof RECORDS, MEANING)).summary.warnings;
  const many = Array.from({ length: 500 }, (_, i) => ({ text: `“${TEXTS[i % 5]}” ${i}` }));
  const russian = ['Как испечь хлеб дома', 'Сколько стоит билет на поезд'];
  expect(await warningsFor(many)).toEqual([]);
  expect(await warningsFor([...many, ...russian.map((text) => ({ text }))])).toEqual([
    expect.stringMatching(/^2 texts are .*Cyrillic/),
  ]);
  expect(await warningsFor(russian.map((title, i) => ({ title, body: TEXTS[i] })))).toEqual([
    expect.stringMatching(/100% .*Cyrillic/),
  ]);
});

test('a title on only one side gets a warning, whose remedy finds the equal texts', async () => {
  const titled = RECORDS.map((record, i) => ({ ...record, title: `Question ${'abcde'[i]} of the week` }));
  for (const [input, against] of [
    [RECORDS, titled],
    [titled, RECORDS],
  ]) {
    const guessed = await dedup(input, { ...MEANING, against });
    expect(guessed.summary.warnings).toEqual([expect.stringMatching(/^"title" .* may not match.*--text/)]);
    const named = await dedup(input, { ...MEANING, against, text: 'text' });
    expect([named.removed.length, named.summary.warnings]).toEqual([5, []]);
  }
  expect((await dedup(titled, { ...MEANING, against: titled })).summary.warnings.join()).not.toMatch('taken along');
});

test('a transformer that ranks a shortlist does not claim to miss nothing', { timeout: 120_000 }, async () => {
  const records = Array.from({ length: 110 }, (_, i) => ({ text: `${TEXTS[i % 5]} ${i}` }));
  const summaryOf = async (options: { method?: 'exact' | 'approximate' }) => {
    const results = similar(records, { ...MEANING, model: MINILM, queryText: 'wifi trouble', ...options });
    await results.toArray();
    const { method, recall, scored } = results.summary;
    return [method, recall, scored];
  };
  expect(await summaryOf({})).toEqual(['approximate', undefined, 50]);
  expect(await summaryOf({ method: 'approximate' })).toEqual(['approximate', undefined, 50]);
  expect(await summaryOf({ method: 'exact' })).toEqual(['exact', 1, 110]);
});

test.each([[[0.25, -1e-7, 3]], ['[ 0.25 -1e-07\n  3. ]']])('vectors such as %j are not read as text', async (v) => {
  const records = [v, null, v].map((embedding, id) => ({ id, embedding }));
  await expect(dedup(records, MEANING)).rejects.toThrow(/lists of numbers.*--vectors embedding/s);
});
