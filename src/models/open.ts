// From what the user named to a model.

import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { builtPath } from '../assets.js';
import { InputError } from '../errors.js';
import type { Monitor } from '../runtime/monitor.js';
import { folderFiles } from './files.js';
import type { Model } from './model.js';
import { openStatic } from './static.js';

export async function open(name: string, monitor: Monitor): Promise<Model> {
  if (existsSync(name)) return openStatic(folderFiles(resolve(name), name), monitor);
  const inCheckout = builtPath(`../.models/${name}`);
  if (existsSync(inCheckout)) return openStatic(folderFiles(name, inCheckout), monitor);
  throw new InputError(`there is no model at ${name}.\nName its folder.`);
}
