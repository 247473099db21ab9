// The models that `npm run models` puts into .models/.

import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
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
