// All that the tests of the kernel and of matching need from behind the public API.

import { Markup, Status, Syntax } from '../../src/kernel/codes.js';
import { kernelModule } from '../../src/kernel/load.js';
import { createContext } from '../../src/records/context.js';
import type { TokenRules } from '../../src/text/token-rules.js';
import type { Text } from '../reference/features.js';

export interface Sketching extends TokenRules {
  bands: number;
  rows: number;
  seed: number;
  shingle: number;
  html?: 'on' | 'off';
  code?: 'keep' | 'drop' | 'only' | 'separate';
}

/** Tells whether two of these texts, by position, have the same key in some band. */
export async function bandSharing(
  texts: readonly Text[],
  { bands, rows, seed, shingle, html, code = 'keep', ignore, symbols }: Sketching,
): Promise<(a: number, b: number) => boolean> {
  const { kernel, reader } = await createContext({
    module: kernelModule(),
    analysis: {
      code,
      ignore,
      symbols,
      stopwords: [],
      minTokenLength: 0,
      minTokens: 0,
      shingle,
      unit: 'word',
      markdown: false,
      skipGrams: 0,
      hashFeatures: 0,
    },
    banding: { bands, rows },
    seed,
    maxRecordSize: 2 ** 26,
  });
  const markup = html === 'on' ? Markup.Html : Markup.None;
  const keys = texts.map((text) => {
    const line = Buffer.from(JSON.stringify({ text }));
    reader.open(
      { bytes: { name: 'text', size: line.length, memory: line }, layout: { syntax: Syntax.JsonLines, start: 0 } },
      { fields: ['text'], text: [{ field: 0, markup }], id: -1, show: [], where: [] },
    );
    reader.load(0, line.length, true);
    reader.revisit(0);
    return kernel.features.make() === Status.Compared ? [...kernel.features.bandKeys().keys] : [];
  });
  return (a, b) => keys[a].some((key, band) => key === keys[b][band]);
}
