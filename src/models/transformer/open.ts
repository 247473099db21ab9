// Opens a sentence transformer that comes in ONNX, with the pooling and the length that its files name.

import { createHash, type Hash } from 'node:crypto';
import { statSync } from 'node:fs';
import { basename, posix } from 'node:path';
import type { Monitor } from '../../runtime/monitor.js';
import { chunksOf } from '../../runtime/bytes.js';
import { damaged, parseJson, readFile, readJson, refusePointer, required, type ModelFiles } from '../files.js';
import type { TransformerModel } from '../model.js';
import { scriptsOfVocabulary } from '../scripts.js';
import { readableTokens, readTokenizer, shareTokenizer } from '../tokenizer-file.js';
import { loadNetwork, requireRuntime } from './network.js';
import { poolingOf, type Pooling } from './pooling.js';

export interface TransformerConfig {
  model_type?: string;
  max_position_embeddings?: number;
  vocab_size?: number;
  hidden_size?: number;
  num_hidden_layers?: number;
  /** DistilBERT's names for the last two. */
  dim?: number;
  n_layers?: number;
}

export const ONNX_FILES = ['onnx/model.onnx', 'model.onnx', 'onnx/model_quantized.onnx', 'model_quantized.onnx'];
const USUAL_MAX_TOKENS = 512;
const KNOWN_MODULES = ['Transformer', 'Pooling', 'Normalize'];
/** While ONNX Runtime loads a network, it takes up to so many times the size of its weights as 32-bit floats. */
const COPIES = 2.5;

/** The file's size alone says too little, as quantised weights may be widened when they are loaded. */
function memoryFor(config: TransformerConfig, fileBytes: number): number {
  const width = config.hidden_size ?? config.dim ?? 0;
  const layers = config.num_hidden_layers ?? config.n_layers ?? 0;
  // A layer has four square matrices for attention, and the worth of eight in its feed-forward part.
  const weights = width * ((config.vocab_size ?? 0) + 12 * layers * width);
  return COPIES * Math.max(Float32Array.BYTES_PER_ELEMENT * weights || 0, fileBytes);
}

async function readModules(files: ModelFiles, monitor: Monitor): Promise<{ pooling: Pooling[]; normalizes: boolean }> {
  const listPath = await files.find('modules.json');
  if (!listPath) {
    monitor.warn(
      `the model ${files.name} has no modules.json to name its pooling, so the mean of its tokens is taken.\n` +
        'If it was trained for another, use its Sentence Transformers version.',
    );
    return { pooling: ['mean'], normalizes: false };
  }
  const modules = Object.values(parseJson<{ type?: string; path?: string }[]>(listPath, readFile(listPath)));
  const kinds = modules.map(({ type = '' }) => type.slice(type.lastIndexOf('.') + 1));
  const normalizes = kinds.includes('Normalize');
  if (kinds.some((kind) => !KNOWN_MODULES.includes(kind))) return { pooling: [], normalizes };

  const folder = modules[kinds.indexOf('Pooling')]?.path ?? '';
  if (!/^\w[\w.-]*$/.test(folder)) throw damaged(listPath, 'it names no folder for the pooling');
  const path = await required(files, `${folder}/config.json`);
  const pooling = poolingOf(parseJson(path, readFile(path)));
  if (!pooling) throw damaged(path, 'it names no known pooling');
  return { pooling, normalizes };
}

async function readLength(files: ModelFiles, config: TransformerConfig) {
  type Own = { max_seq_length?: number | null; do_lower_case?: boolean };
  const own = await readJson<Own>(files, 'sentence_bert_config.json');
  const lowercases = own?.do_lower_case ?? false;
  if (own?.max_seq_length) return { maxTokens: own.max_seq_length, lowercases };
  const tokenizer = await readJson<{ model_max_length?: number }>(files, 'tokenizer_config.json');
  const positions = config.max_position_embeddings ?? USUAL_MAX_TOKENS;
  return { maxTokens: Math.min(tokenizer?.model_max_length ?? USUAL_MAX_TOKENS, positions), lowercases };
}

/** Returns whether the file holds `sought`. */
async function hashFile(path: string, hash: Hash, sought: string, monitor: Monitor): Promise<boolean> {
  let [isFound, tail] = [false, Buffer.alloc(0)];
  for (const chunk of chunksOf({ name: path, path, size: statSync(path).size })) {
    if (tail.length === 0) refusePointer(path, chunk);
    hash.update(chunk);
    const joined = Buffer.concat([tail, chunk]);
    isFound ||= joined.includes(sought);
    tail = joined.subarray(-sought.length);
    await monitor.yieldToEventLoop();
  }
  return isFound;
}

/** A network of over 2 GB has its weights in a second file, which it names. `size` is that of both. */
async function findNetwork(files: ModelFiles, hash: Hash, monitor: Monitor): Promise<{ path: string; size: number }> {
  const path = await required(files, ...ONNX_FILES);
  const data = `${basename(path)}_data`;
  const { size } = statSync(path);
  if (!(await hashFile(path, hash, data, monitor))) return { path, size };
  const dataPath = await required(files, posix.join('onnx', data), data);
  await hashFile(dataPath, hash, data, monitor);
  return { path, size: size + statSync(dataPath).size };
}

export async function openTransformer(
  files: ModelFiles,
  config: TransformerConfig,
  monitor: Monitor,
): Promise<TransformerModel> {
  // Before anything large is fetched.
  await requireRuntime();
  const settings = { ...(await readModules(files, monitor)), ...(await readLength(files, config)) };
  const tokenizer = readTokenizer(await required(files, 'tokenizer.json'));
  const hash = createHash('sha256').update(JSON.stringify(settings)).update(tokenizer.bytes);
  const { path, size } = await findNetwork(files, hash, monitor);
  // A trial shows the length of a row, and any fault before the input is read.
  const network = await loadNetwork(path, settings.pooling);
  const { length: dimensions } = await network.run([0, 0, 0]).finally(network.release);
  return {
    kind: 'transformer',
    name: files.name,
    digest: hash.digest('hex'),
    dimensions,
    scripts: scriptsOfVocabulary(readableTokens(tokenizer)),
    network: path,
    memory: memoryFor(config, size),
    tokenizer: shareTokenizer(tokenizer),
    unknown: tokenizer.unknown,
    ...settings,
  };
}
