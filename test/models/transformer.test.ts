import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { describe, expect, test } from 'vitest';
import { openModel } from '../../src/models/index.js';
import { Monitor } from '../../src/runtime/monitor.js';
import { temporaryFolder } from '../support/folder.js';
import { embeddings, hasModels, largestDifference, MINILM, open, tokenizerOf } from '../support/models.js';
import { lookupNetwork } from '../support/onnx.js';

const folder = temporaryFolder();
const dot = (a: number[], b: number[]) => a.reduce((sum, value, i) => sum + value * b[i], 0);

describe.runIf(hasModels)('all-MiniLM-L6-v2', () => {
  const TEXTS = ['The weather is lovely today.', "It's so sunny outside!", 'He drove to the stadium.'];

  test('gives the similarities in the manual of Sentence Transformers, as nearly as 8 bits do', async () => {
    const [a, b, c] = await embeddings('sentence-transformers/all-MiniLM-L6-v2', TEXTS);
    expect(a).toHaveLength(384);
    expect(dot(a, a)).toBeCloseTo(1, 5);
    expect(largestDifference([dot(a, b), dot(a, c), dot(b, c)], [0.666, 0.1046, 0.1411])).toBeLessThan(0.03);
  });

  test('gives a text the same row in any batch, and reads 256 tokens of it', async () => {
    const long = [253, 254].flatMap((count) => ['cat', 'dog'].map((word) => 'a '.repeat(count) + word));
    const rows = await embeddings(MINILM, [...long, 'a '.repeat(1e6), TEXTS[0], '', '🦀']);
    expect(rows[0]).not.toEqual(rows[1]);
    expect([rows[3], rows[4]]).toEqual([rows[2], rows[2]]);
    expect([rows[5]]).toEqual(await embeddings(MINILM, [TEXTS[0]]));
    expect(new Set(rows.slice(6).flat())).toEqual(new Set([0]));
  });
});

const ROWS = [0, 8, 2, 1, 12].map((value) => [value, -value]);
const modules = (...kinds: string[]) =>
  kinds.map((kind, i) => ({ path: i ? `${i}_${kind}` : '', type: `sentence_transformers.models.${kind}` }));

let count = 0;

/** A model whose text "cat dog" is the vectors of 8, 1, 12 and 2. A file that is undefined is left out. */
function model(changes: Record<string, object | undefined>): string {
  const files = {
    'config.json': { model_type: 'bert' },
    'modules.json': modules('Transformer', 'Pooling'),
    '1_Pooling/config.json': { pooling_mode_mean_tokens: true },
    'tokenizer.json': {
      ...tokenizerOf('[CLS]', '[SEP]', 'cat', 'dog'),
      post_processor: { type: 'BertProcessing', cls: ['[CLS]', 1], sep: ['[SEP]', 2] },
    },
    'onnx/model.onnx': lookupNetwork(ROWS),
    ...changes,
  };
  const root = folder.path(`model-${count++}`);
  for (const [file, contents] of Object.entries(files)) {
    mkdirSync(dirname(`${root}/${file}`), { recursive: true });
    if (contents) writeFileSync(`${root}/${file}`, contents instanceof Buffer ? contents : JSON.stringify(contents));
  }
  return root;
}

const pooling = (config: object) => ({ '1_Pooling/config.json': config });
const apart = (rows: number[][]) => ({
  'onnx/model.onnx': lookupNetwork(rows, 'model.onnx_data'),
  'onnx/model.onnx_data': Buffer.from(new Float32Array(rows.flat()).buffer),
});

test.each<[string, Record<string, object | undefined>, number[]]>([
  ['the mean', {}, [5.75, -5.75]],
  ['the first token', pooling({ pooling_mode_cls_token: true }), [8, -8]],
  ['the last token', pooling({ pooling_mode: 'lasttoken' }), [2, -2]],
  ['a weighted mean', pooling({ pooling_mode: 'weightedmean' }), [5.4, -5.4]],
  [
    'two poolings',
    pooling({ pooling_mode_mean_sqrt_len_tokens: true, pooling_mode_max_tokens: true }),
    [12, -1, 11.5, -11.5],
  ],
  ['unit length', { 'modules.json': modules('Transformer', 'Pooling', 'Normalize') }, [Math.SQRT1_2, -Math.SQRT1_2]],
  ['its own length', { 'sentence_bert_config.json': { max_seq_length: 3 } }, [11 / 3, -11 / 3]],
  ["its tokenizer's length", { 'tokenizer_config.json': { model_max_length: 3 } }, [11 / 3, -11 / 3]],
  ['weights in a second file', apart(ROWS), [5.75, -5.75]],
])('a transformer with %s', async (_, changes, expected) => {
  const [row] = await embeddings(model(changes), ['cat dog']);
  expect(largestDifference(row, expected)).toBeLessThan(1e-5);
});

test('the digest covers the pooling, and weights in a second file', async () => {
  const variants = [{}, {}, pooling({ pooling_mode: 'cls' }), apart(ROWS), apart(ROWS.toReversed())];
  const digests = await Promise.all(variants.map(async (changes) => (await open(model(changes))).digest));
  expect(digests.map((digest) => digests.indexOf(digest))).toEqual([0, 0, 2, 3, 4]);
});

test('warns if it has to guess the pooling', async () => {
  const monitor = new Monitor({});
  await openModel(model({ 'modules.json': undefined }), monitor);
  expect(monitor.warnings).toEqual([expect.stringMatching(/no modules.json/)]);
});

test.each<[Record<string, object | undefined>, RegExp]>([
  [{ 'onnx/model.onnx': undefined }, /has no onnx\/model.onnx/],
  [{ 'onnx/model.onnx': Buffer.from('not a network') }, /cannot run .*model.onnx/],
  [{ 'modules.json': modules('Transformer', 'Pooling', 'Dense') }, /lacks the layers/],
  [{ '1_Pooling/config.json': undefined }, /has no 1_Pooling\/config.json/],
  [pooling({ pooling_mode: 'median' }), /no known pooling/],
])('refuses what it cannot run as it was trained (%#)', async (changes, message) => {
  await expect(open(model(changes))).rejects.toThrow(message);
});
