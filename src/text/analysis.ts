// Sets a kernel up to turn texts into features.

import { decodeHTML } from 'entities/decode';
import { Part, Rewrite } from '../kernel/codes.js';
import { Kernel, type KernelModule } from '../kernel/kernel.js';
import { loadStemmer } from './stemmer.js';
import { contextOf, fold } from './unicode.js';

/** All that decides which features a text has, once it is known whether it is HTML. */
export interface Analysis {
  markdown: boolean;
  code: 'keep' | 'drop' | 'only' | 'separate';
  stopwords: readonly string[];
  minTokenLength: number;
  minTokens: number;
  stem?: string | undefined;
  shingle: number;
  unit: 'word' | 'char';
  skipGrams: number;
  /** 0 without the hashing trick. */
  hashFeatures: number;
}

const FIRST_PARTS = { keep: Part.Both, drop: Part.Prose, only: Part.Code, separate: Part.Prose };

/** A record's features come in one part, or in two: its prose and its code. */
export function partCountOf({ code }: Pick<Analysis, 'code'>): number {
  return code === 'separate' ? 2 : 1;
}

export async function createKernel(module: KernelModule, analysis: Analysis): Promise<Kernel> {
  const stem = analysis.stem === undefined ? undefined : await loadStemmer(analysis.stem);
  const kernel = new Kernel(module, {
    contextOf,
    rewrite(kind, text) {
      if (kind === Rewrite.Stem) return stem?.(text) ?? text;
      return kind === Rewrite.Reference ? decodeHTML(text) : fold(text, kind === Rewrite.FoldCode);
    },
  });
  const { call } = kernel;
  call.configureMarkup(analysis.markdown);
  call.configureUnits(analysis.unit === 'char', analysis.minTokenLength, stem !== undefined);
  call.configureShingles(analysis.shingle, analysis.skipGrams);
  call.configureFeatures(
    FIRST_PARTS[analysis.code],
    analysis.code === 'separate',
    analysis.minTokens,
    analysis.hashFeatures,
  );
  for (const word of analysis.stopwords) {
    const { address, length } = kernel.write(word, call.reserveArgument);
    call.addStopword(address, length);
  }
  return kernel;
}
