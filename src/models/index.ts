// The door to models. All that is heavy is loaded when a model is first opened.

import type { Monitor } from '../runtime/monitor.js';
import type { Embedder, Model } from './model.js';

export { DEFAULT_MODEL } from './default.js';
export { fewForeignWarning, foreignScripts, scriptWarning } from './scripts.js';

/** Call it once, on the calling thread. */
export async function openModel(nameOrFolder: string, monitor: Monitor): Promise<Model> {
  return (await import('./open.js')).open(nameOrFolder, monitor);
}

/** Each thread needs its own. */
export async function createEmbedder(model: Model): Promise<Embedder> {
  if (model.kind === 'static') return (await import('./static/embedder.js')).staticEmbedder(model);
  return (await import('./transformer/embedder.js')).transformerEmbedder(model);
}
