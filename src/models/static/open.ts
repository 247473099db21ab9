// Opens a static model as Model2Vec's `StaticModel.from_pretrained` does.

import { createHash } from 'node:crypto';
import { InputError } from '../../errors.js';
import { createTokenTable, MOST_TABLE_BYTES } from '../../kernel/token-table.js';
import type { Monitor } from '../../runtime/monitor.js';
import { byteSize, grouped } from '../../wording.js';
import { bertSettings } from './bert.js';
import { damaged, required, type ModelFiles } from '../files.js';
import type { StaticModel } from '../model.js';
import { Safetensors } from './safetensors.js';
import { scriptsOfVocabulary } from '../scripts.js';
import { readableTokens, readTokenizer, shareTokenizer, type TokenizerFile } from '../tokenizer-file.js';

export interface StaticConfig {
  normalize?: boolean;
  max_length?: number | null;
}

const DEFAULT_MAX_TOKENS = 512;
const VALUES_AT_ONCE = 1 << 18;

/** In code points, rounded down. */
function medianLength(tokens: readonly string[]): number {
  const lengths = new Uint32Array(tokens.length);
  tokens.forEach((token, id) => (lengths[id] = /[\ud800-\udbff]/.test(token) ? [...token].length : token.length));
  lengths.sort();
  return (lengths[(lengths.length - 1) >> 1] + lengths[lengths.length >> 1]) >> 1;
}

/** A model with a quantised vocabulary maps many tokens to one row, and gives each token a weight. */
function rowsOfTokens(tensors: Safetensors, rowCount: number, { tokens, unknown }: TokenizerFile) {
  const [mapping, weights] = [tensors.values('mapping'), tensors.values('weights')];
  for (const length of [mapping?.length ?? rowCount, weights?.length ?? tokens.length]) {
    if (length === tokens.length) continue;
    throw new InputError(
      `${tensors.path} is for ${grouped(length)} tokens, but its tokenizer has ${grouped(tokens.length)}.\n` +
        'Take both files from one model.',
    );
  }
  if (mapping?.some((row) => !(row >= 0 && row < rowCount)))
    throw damaged(tensors.path, '"mapping" names a missing row');
  const rowOf = new Int32Array(tokens.length).map((_, id) => (id === unknown ? -1 : (mapping?.[id] ?? id)));
  return { rowOf, weights };
}

export async function openStatic(files: ModelFiles, config: StaticConfig, monitor: Monitor): Promise<StaticModel> {
  const tokenizer = readTokenizer(await required(files, 'tokenizer.json', '0_StaticEmbedding/tokenizer.json'));
  const tensors = new Safetensors(await required(files, 'model.safetensors', '0_StaticEmbedding/model.safetensors'));
  const embeddings = tensors.tensor('embeddings') ?? tensors.tensor('embedding.weight');
  if (embeddings?.shape.length !== 2)
    throw new InputError(`${tensors.path} has no table of embeddings.\nName a static model in Model2Vec's format.`);
  const [rowCount, dimensions] = embeddings.shape;
  if (4 * rowCount * dimensions > MOST_TABLE_BYTES)
    throw new InputError(
      `the model ${files.name} would take more than ${byteSize(MOST_TABLE_BYTES)}.\nUse one with fewer dimensions.`,
    );

  const { rowOf, weights } = rowsOfTokens(tensors, rowCount, tokenizer);
  const bert = bertSettings(tokenizer);
  const wordPiece = bert && { settings: bert.settings, vocabulary: tokenizer.ownTokens };
  const { table, rows } = createTokenTable({ rowCount, dimensions, rowOf, weights, wordPiece });
  const maxTokens = config.max_length === undefined ? DEFAULT_MAX_TOKENS : (config.max_length ?? Infinity);
  const normalizes = config.normalize ?? false;

  const hash = createHash('sha256').update(`${dimensions} ${maxTokens} ${normalizes} `).update(tokenizer.bytes);
  hash.update(rowOf).update(weights ?? '');
  for (let first = 0; first < rows.length; first += VALUES_AT_ONCE) {
    const some = rows.subarray(first, first + VALUES_AT_ONCE);
    embeddings.readInto(some, first);
    hash.update(some);
    await monitor.yieldToEventLoop();
  }
  return {
    kind: 'static',
    name: files.name,
    digest: hash.digest('hex'),
    dimensions,
    scripts: scriptsOfVocabulary(readableTokens(tokenizer)),
    tokenizer: bert?.rules ?? shareTokenizer(tokenizer),
    table,
    maxCharacters: maxTokens * medianLength(tokenizer.tokens),
    maxTokens,
    normalizes,
  };
}
