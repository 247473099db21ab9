// What one thread works with.

import { RecordReader } from '../formats/reader.js';
import type { Kernel, KernelModule } from '../kernel/kernel.js';
import type { Banding } from '../text/banding.js';
import { createKernel, partCountOf, type Analysis } from '../text/analysis.js';
import { loadLanguageDetector, type LanguageDetector } from '../text/code-language.js';

/** All that a thread needs to know of its job. It can be posted to a worker. */
export interface Setup {
  module: KernelModule;
  analysis: Analysis;
  banding: Banding | undefined;
  seed: number;
  maxRecordSize: number;
  detectsLanguages?: boolean;
}

export interface Workbench {
  kernel: Kernel;
  reader: RecordReader;
  parts: number;
  /** How many band keys a record has, for all its parts. 0 without a sketch. */
  bands: number;
  detectLanguage: LanguageDetector | undefined;
}

export async function createWorkbench({
  module,
  analysis,
  banding,
  seed,
  maxRecordSize,
  detectsLanguages,
}: Setup): Promise<Workbench> {
  const kernel = await createKernel(module, analysis);
  if (banding) kernel.call.configureSketch(banding.bands, banding.rows, seed);
  const parts = partCountOf(analysis);
  return {
    kernel,
    reader: new RecordReader(kernel, maxRecordSize),
    parts,
    bands: (banding?.bands ?? 0) * parts,
    detectLanguage: detectsLanguages ? await loadLanguageDetector() : undefined,
  };
}
