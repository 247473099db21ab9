// What one thread works with.

import { RecordReader } from '../formats/reader.js';
import type { FeatureSettings } from '../kernel/features.js';
import { Kernel, type KernelModule } from '../kernel/kernel.js';
import type { Model } from '../models/model.js';
import type { ThreadPool } from '../runtime/pool.js';
import { loadLanguageDetector, type LanguageDetector } from '../text/code-language.js';
import { loadTextRules } from '../text/rules.js';

/** All that a thread needs to know of its job. It can be posted to a worker. */
export interface Setup extends FeatureSettings {
  module: KernelModule;
  maxRecordSize: number;
  detectsLanguages?: boolean;
  model?: Model | undefined;
}

export interface WorkerContext {
  setup: Setup;
  kernel: Kernel;
  reader: RecordReader;
  /** How many parts a record has, and how many band keys. */
  parts: number;
  bands: number;
  detectLanguage: LanguageDetector | undefined;
}

export type Pool = ThreadPool<WorkerContext>;

export async function createContext(setup: Setup): Promise<WorkerContext> {
  const kernel = new Kernel(setup.module, await loadTextRules(setup.analysis), setup);
  const { parts, bands } = kernel.features;
  const detectLanguage = setup.detectsLanguages ? await loadLanguageDetector() : undefined;
  return { setup, kernel, reader: new RecordReader(kernel.scanner, setup.maxRecordSize), parts, bands, detectLanguage };
}
