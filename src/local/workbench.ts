// What one thread works with.

import { RecordReader } from '../input/reader.js';
import type { Kernel } from '../kernel/kernel.js';
import type { Banding } from '../match/banding.js';
import { createKernel, type Analysis } from '../text/analysis.js';

/** All that a thread needs to know of its job. It can be posted to a worker. */
export interface Setup {
  module: WebAssembly.Module;
  analysis: Analysis;
  banding: Banding | undefined;
  seed: number;
  maxRecordSize: number;
}

export interface Workbench {
  kernel: Kernel;
  reader: RecordReader;
  /** 0 without a sketch. */
  bands: number;
}

export function createWorkbench({ module, analysis, banding, seed, maxRecordSize }: Setup): Workbench {
  const kernel = createKernel(module, analysis);
  if (banding) kernel.call.configureSketch(banding.bands, banding.rows, seed);
  return { kernel, reader: new RecordReader(kernel, maxRecordSize), bands: banding?.bands ?? 0 };
}
