// Embeds as Model2Vec's `StaticModel.encode` does.

import type { Embedder, StaticModel } from './model.js';
import { libraryTokenizer } from './tokenizer.js';

function firstCodePoints(text: string, count: number): string {
  if (text.length <= count) return text;
  let end = 0;
  for (let i = 0; i < count && end < text.length; i++) end += text.codePointAt(end)! > 0xffff ? 2 : 1;
  return text.slice(0, end);
}

export function staticEmbedder(model: StaticModel): Embedder {
  const { dimensions, table } = model;
  const tokenize = libraryTokenizer(model.tokenizer);
  return {
    embed(texts) {
      const rows = new Float32Array(texts.length * dimensions);
      texts.forEach((text, i) => {
        const row = rows.subarray(i * dimensions, (i + 1) * dimensions);
        const ids = tokenize(firstCodePoints(text, model.maxCharacters))
          .slice(0, model.maxTokens)
          .filter((id) => id !== model.unknown);
        for (const id of ids) {
          const [start, weight] = [(table.rowOf?.[id] ?? id) * dimensions, table.weights?.[id] ?? 1];
          for (let d = 0; d < dimensions; d++) row[d] += weight * table.rows[start + d];
        }
        const divisor = model.normalizes ? Math.hypot(...row) : ids.length;
        if (divisor > 0) for (let d = 0; d < dimensions; d++) row[d] /= divisor;
      });
      return rows;
    },
  };
}
