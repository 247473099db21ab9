// Embeds as `SentenceTransformer.encode` does, but one text at a time. A quantised network scales its numbers by the
// largest in the batch, which would make a row depend on its neighbours.

import type { Embedder, TransformerModel } from '../model.js';
import { firstCodePoints, scaleInto } from '../rows.js';
import { libraryTokenizer, type Tokenize } from '../tokenizer.js';
import { loadNetwork } from './network.js';

/** Cutting a text changes the tokens of its last word, which are fewer than this. */
const SPARE_TOKENS = 128;
const CHARACTERS_PER_TOKEN = 6;

/** The special tokens before and after a text, such as [CLS] and [SEP]. */
function frameOf(tokenize: Tokenize): [number[], number[]] {
  const [frame, framed] = [tokenize('', true), tokenize('a', true)];
  const start = framed.findIndex((id, i) => id !== frame[i]);
  return [frame.slice(0, start), frame.slice(start)];
}

/** Tokenises little more of a long text than is needed. */
function firstTokens(text: string, count: number, tokenize: Tokenize): number[] {
  for (let length = CHARACTERS_PER_TOKEN * (count + SPARE_TOKENS); ; length *= 2) {
    const head = firstCodePoints(text, length);
    const ids = tokenize(head);
    if (head.length === text.length || ids.length >= count + SPARE_TOKENS) return ids.slice(0, count);
  }
}

export async function transformerEmbedder(model: TransformerModel): Promise<Embedder> {
  const network = await loadNetwork(model.network, model.pooling);
  const tokenize = libraryTokenizer(model.tokenizer, model.name);
  const [before, after] = frameOf(tokenize);
  const room = model.maxTokens - before.length - after.length;
  return {
    async embed(texts) {
      const rows = new Float32Array(texts.length * model.dimensions);
      for (const [i, text] of texts.entries()) {
        const ids = firstTokens((model.lowercases ? text.toLowerCase() : text).trim(), room, tokenize);
        if (ids.some((id) => id !== model.unknown))
          scaleInto(rows, i, await network.run([...before, ...ids, ...after]), 1, model);
      }
      return rows;
    },
  };
}
