// The models that `npm run models` puts into .models/.

import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { createEmbedder, openModel } from '../../src/models/index.js';
import { Monitor } from '../../src/runtime/monitor.js';

export const POTION = resolve('.models/minishlab/potion-base-8M');
export const MINILM = resolve('.models/sentence-transformers/all-MiniLM-L6-v2');

/** For `describe.runIf`. Under CI, tests that lack their models fail and are not skipped. */
export const hasModels = Boolean(process.env.CI) || (existsSync(POTION) && existsSync(MINILM));

export const open = (name: string) => openModel(name, new Monitor({}));

/** The row of each text. */
export async function embeddings(name: string, texts: readonly string[]): Promise<number[][]> {
  const model = await open(name);
  const rows = await (await createEmbedder(model)).embed(texts);
  return texts.map((_, i) => [...rows.subarray(i * model.dimensions, (i + 1) * model.dimensions)]);
}

export function largestDifference(a: readonly number[], b: readonly number[]): number {
  return a.length === b.length ? Math.max(...a.map((value, i) => Math.abs(value - b[i]))) : Infinity;
}

/** The files of a model in Model2Vec's format, by name. */
export function staticModelFiles(tokenizer: object, rows: number[][], config: object = {}): Record<string, Buffer> {
  const values = Buffer.from(new Float32Array(rows.flat()).buffer);
  const embeddings = { dtype: 'F32', shape: [rows.length, rows[0].length], data_offsets: [0, values.length] };
  const header = Buffer.from(JSON.stringify({ embeddings }));
  const length = Buffer.from(new BigUint64Array([BigInt(header.length)]).buffer);
  return {
    'config.json': Buffer.from(JSON.stringify({ model_type: 'model2vec', ...config })),
    'tokenizer.json': Buffer.from(JSON.stringify(tokenizer)),
    'model.safetensors': Buffer.concat([length, header, values]),
  };
}

/** Returns the folder. */
export function writeStaticModel(folder: string, ...model: Parameters<typeof staticModelFiles>): string {
  mkdirSync(folder, { recursive: true });
  for (const [name, bytes] of Object.entries(staticModelFiles(...model))) writeFileSync(join(folder, name), bytes);
  return folder;
}

/** BERT's tokenizer for these words. Id 0 is the unknown token. */
export function tokenizerOf(...words: string[]): object {
  return {
    added_tokens: [],
    normalizer: { type: 'BertNormalizer', clean_text: true, handle_chinese_chars: true, lowercase: true },
    pre_tokenizer: { type: 'BertPreTokenizer' },
    post_processor: null,
    decoder: null,
    model: {
      type: 'WordPiece',
      unk_token: '[UNK]',
      continuing_subword_prefix: '##',
      max_input_chars_per_word: 100,
      vocab: Object.fromEntries(['[UNK]', ...words].map((word, id) => [word, id])),
    },
  };
}
