// Sets a kernel up to turn texts into features.

import { decodeHTML } from 'entities/decode';
import { Part, Rewrite } from '../kernel/codes.js';
import { Kernel } from '../kernel/kernel.js';
import { contextOf, fold } from './unicode.js';

/** All that decides which features a text has, once its markup is known. */
export interface Analysis {
  code: 'keep' | 'drop' | 'only';
  stopwords: readonly string[];
  minTokenLength: number;
  minTokens: number;
  shingle: number;
  unit: 'word' | 'char';
}

const PARTS = { keep: Part.Both, drop: Part.Prose, only: Part.Code };

export function createKernel(module: WebAssembly.Module, analysis: Analysis): Kernel {
  const kernel = new Kernel(module, {
    contextOf,
    rewrite: (kind, text) => (kind === Rewrite.Fold ? fold(text) : decodeHTML(text)),
  });
  kernel.call.configureUnits(analysis.unit === 'char', analysis.minTokenLength);
  kernel.call.configureFeatures(analysis.shingle, analysis.minTokens, PARTS[analysis.code]);

  if (analysis.stopwords.length > 0) {
    // No text has more tokens than characters.
    kernel.call.reserveStopwords(analysis.stopwords.join(' ').normalize('NFKC').length);
    for (const word of analysis.stopwords) {
      const { address, length } = kernel.write(word, kernel.call.reserveArgument);
      kernel.call.addStopword(address, length);
    }
  }
  return kernel;
}
