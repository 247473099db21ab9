import { once } from 'node:events';
import { serve, type ServeOptions } from '../index.js';
import { BANDING, INDEX_TEXT, KEEPING, SERVING, TEXT, WAITING } from '../options/catalogue.js';
import type { Definition } from './command.js';

export const serveCommand: Definition<ServeOptions & { signal: AbortSignal }> = {
  name: 'serve',
  summary: 'answer queries and take new records over HTTP',
  description:
    'Puts an index behind a JSON API and a search page, and makes the index if there is none. With TWINSIFT_TOKEN ' +
    'set, clients must send it as a bearer token; without it, only this machine is served. The first cosine query ' +
    'loads every record’s terms into memory.',
  examples: ['twinsift serve postings.index', 'twinsift serve postings.index --port 0 --read-only'],
  operands: { '<index>': 'the file of the index' },
  options: {
    Service: SERVING,
    Index: { ...KEEPING, ...WAITING },
    Text: { ...TEXT, ...INDEX_TEXT },
    Matching: BANDING,
  },
  async run([path], options) {
    const { signal } = options;
    // SIGTERM is how a service is meant to end, so it does not count as an interruption.
    let isTerminated = false;
    process.once('SIGTERM', () => (isTerminated = true));
    try {
      const service = await serve(path, { ...options, onProgress: undefined } as ServeOptions);
      process.stdout.write(`Listening on ${service.url}\n`);
      if (!signal.aborted) await once(signal, 'abort');
      await service.close();
      signal.throwIfAborted();
    } catch (error) {
      if (!isTerminated || error !== signal.reason) throw error;
    }
    return '';
  },
};
