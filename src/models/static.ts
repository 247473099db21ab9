// Opens a static model as Model2Vec's `StaticModel.from_pretrained` does.

import { createHash } from 'node:crypto';
import { InputError } from '../errors.js';
import type { Monitor } from '../runtime/monitor.js';
import { readJson, required, shared, type ModelFiles } from './files.js';
import type { StaticModel } from './model.js';
import { Safetensors, type Tensor } from './safetensors.js';
import { scriptsOfVocabulary } from './scripts.js';
import { readTokenizer } from './tokenizer-file.js';

const DEFAULT_MAX_TOKENS = 512;

function medianLength(tokens: readonly string[]): number {
  const lengths = Uint32Array.from(tokens, (token = '') => [...token].length).sort();
  return (lengths[(lengths.length - 1) >> 1] + lengths[lengths.length >> 1]) >> 1;
}

export async function openStatic(files: ModelFiles, monitor: Monitor): Promise<StaticModel> {
  type Config = { normalize?: boolean; max_length?: number | null };
  const config =
    (await readJson<Config>(files, 'config.json')) ??
    (await readJson<Config>(files, 'config_sentence_transformers.json'));
  const tokenizer = readTokenizer(await required(files, 'tokenizer.json', '0_StaticEmbedding/tokenizer.json'));
  const tensors = new Safetensors(await required(files, 'model.safetensors', '0_StaticEmbedding/model.safetensors'));
  const embeddings = tensors.tensor('embeddings') ?? tensors.tensor('embedding.weight');
  if (embeddings?.shape.length !== 2) throw new InputError(`${tensors.path} has no table of embeddings.`);
  const hash = createHash('sha256').update(tokenizer.bytes);
  const read = (tensor: Tensor) => {
    const values = new Float32Array(new SharedArrayBuffer(tensor.shape.reduce((a, b) => a * b, 4)));
    tensor.readInto(values, 0);
    hash.update(values);
    return values;
  };
  const [mapping, weights] = [tensors.tensor('mapping'), tensors.tensor('weights')];
  const table = { rows: read(embeddings), rowOf: mapping && read(mapping), weights: weights && read(weights) };
  await monitor.yieldToEventLoop();
  const maxTokens = config?.max_length === undefined ? DEFAULT_MAX_TOKENS : (config.max_length ?? Infinity);
  return {
    kind: 'static',
    name: files.name,
    digest: hash.update(String(maxTokens)).digest('hex'),
    dimensions: embeddings.shape[1],
    scripts: scriptsOfVocabulary(tokenizer.tokens),
    tokenizer: shared(tokenizer.bytes),
    table,
    unknown: tokenizer.unknown,
    maxCharacters: maxTokens * medianLength(tokenizer.tokens),
    maxTokens,
    normalizes: config?.normalize ?? false,
  };
}
