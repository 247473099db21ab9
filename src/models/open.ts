// From what the user named to a model.

import { existsSync, statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { builtPath } from '../assets.js';
import { InputError } from '../errors.js';
import type { Monitor } from '../runtime/monitor.js';
import { DEFAULT_MODEL, DEFAULT_REVISION } from './default.js';
import { folderFiles, parseJson, readFile, type ModelFiles } from './files.js';
import { HubFiles, parseName } from './hub/files.js';
import type { Model } from './model.js';
import { openStatic, type StaticConfig } from './static/open.js';
import { ONNX_FILES, openTransformer, type TransformerConfig } from './transformer/open.js';

/** Model2Vec's own models come with ONNX too, and transformers with safetensors, so the configuration decides. */
async function openFiles(files: ModelFiles, monitor: Monitor): Promise<Model> {
  const path = await files.find('config.json', 'config_sentence_transformers.json');
  const config = path ? parseJson<StaticConfig & TransformerConfig>(path, readFile(path)) : {};
  const isTransformer = path
    ? basename(path) === 'config.json' && (config.model_type ?? 'model2vec') !== 'model2vec'
    : await files.find(...ONNX_FILES);
  return isTransformer ? openTransformer(files, config, monitor) : openStatic(files, config, monitor);
}

export async function open(name: string, monitor: Monitor): Promise<Model> {
  if (existsSync(name)) {
    if (!statSync(name).isDirectory()) throw new InputError(`the model ${name} is a file.\nName its folder.`);
    return openFiles(folderFiles(resolve(name), resolve(name)), monitor);
  }
  const named = parseName(name);
  if (!named)
    throw new InputError(
      `the model ${name} is neither a folder nor a name on the Hugging Face Hub.\n` +
        `Check the path, or give the owner too, as in ${DEFAULT_MODEL}.`,
    );
  const usualRevision = named.repository === DEFAULT_MODEL ? DEFAULT_REVISION : 'main';
  const { repository, revision = usualRevision } = named;
  // What `npm run models` has put there.
  const inCheckout = builtPath(`../.models/${repository}`);
  if (revision === usualRevision && existsSync(inCheckout)) return openFiles(folderFiles(name, inCheckout), monitor);

  const files = new HubFiles(name, repository, revision, monitor);
  const model = await openFiles(files, monitor);
  files.rememberRevision();
  return model;
}
