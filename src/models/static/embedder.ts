// Embeds as Model2Vec's `StaticModel.encode` does.

import { TokenSum } from '../../kernel/token-sum.js';
import { addedTokenPattern, bertWords } from './bert.js';
import type { Embedder, StaticModel } from '../model.js';
import { firstCodePoints, scaleInto } from '../rows.js';

async function summer({ name, table, tokenizer }: StaticModel): Promise<[TokenSum, add: (text: string) => void]> {
  if ('json' in tokenizer) {
    const tokenize = (await import('../tokenizer.js')).libraryTokenizer(tokenizer, name);
    const sum = new TokenSum(table);
    return [sum, (text) => sum.addIds(tokenize(text))];
  }
  const sum = new TokenSum(table, (text) => bertWords(text, tokenizer));
  const added = addedTokenPattern(tokenizer);
  const addPart = (part: string, i: number): void =>
    i % 2 ? sum.addIds([tokenizer.added.get(part)!]) : sum.addText(part);
  return [sum, (text) => text.split(added).forEach(addPart)];
}

export async function staticEmbedder(model: StaticModel): Promise<Embedder> {
  const [sum, add] = await summer(model);
  return {
    embed(texts) {
      const rows = new Float32Array(texts.length * model.dimensions);
      sum.withWorkspace(() =>
        texts.forEach((text, i) => {
          const total = sum.start(model.maxTokens);
          add(firstCodePoints(text, model.maxCharacters));
          scaleInto(rows, i, total, sum.count, model);
        }),
      );
      return rows;
    },
  };
}
