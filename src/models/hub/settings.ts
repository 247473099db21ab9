// The environment variables of Hugging Face's own tools.

import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

export interface HubSettings {
  endpoint: string;
  cache: string;
  isOffline: boolean;
  token: string | undefined;
}

function expanded(path: string): string {
  return resolve(path.replace(/^~(?=$|[/\\])/, homedir));
}

/** An empty variable counts as one that is not set. */
export function hubSettings(env = process.env): HubSettings {
  const home = env.HF_HOME || join(env.XDG_CACHE_HOME || '~/.cache', 'huggingface');
  return {
    endpoint: (env.HF_ENDPOINT || 'https://huggingface.co').replace(/\/+$/, ''),
    cache: expanded(env.HF_HUB_CACHE || env.HUGGINGFACE_HUB_CACHE || join(home, 'hub')),
    isOffline: /^(1|on|yes|true)$/i.test(env.HF_HUB_OFFLINE || env.TRANSFORMERS_OFFLINE || ''),
    token: env.HF_TOKEN?.trim() || undefined,
  };
}
