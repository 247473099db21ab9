// One of the index's threads, as the service sees it. SQLite's calls block, so none is made on the thread that listens.

import type { Worker } from 'node:worker_threads';
import { restoredError, TwinsiftError } from '../errors.js';
import type { IndexOptions } from '../index/saved-index.js';
import { endWorker, startWorker } from '../runtime/workers.js';
import type { Calls } from './calls.js';
import { Refusal } from './refusal.js';
import type { Call, Failure, Reply } from './worker.js';

function revived({ name, message, status }: Failure): Error {
  if (status !== undefined) return new Refusal(status, message);
  return restoredError({ name, message }) ?? new Error(message);
}

export class IndexThread {
  #worker: Worker | undefined;
  /** Replies come in the order of the calls. */
  readonly #waiting: { resolve(result: unknown): void; reject(error: unknown): void }[] = [];
  /** Why the thread has ended. */
  failure: Error | undefined;

  async open(path: string, options: IndexOptions): Promise<void> {
    this.#worker = startWorker('server-worker.cjs')
      .on('message', (reply: Reply) => {
        const caller = this.#waiting.shift();
        if ('failure' in reply) caller?.reject(revived(reply.failure));
        else caller?.resolve(reply.result);
      })
      .on('error', (error) => {
        this.failure = new TwinsiftError(`a thread of the index has failed: ${error.message}\nRestart the service.`);
        for (const caller of this.#waiting.splice(0)) caller.reject(this.failure);
      });
    await this.#send({ name: 'open', input: [path, options] });
  }

  call<Name extends keyof Calls>(name: Name, ...[input]: Parameters<Calls[Name]>): ReturnType<Calls[Name]> {
    return this.#send({ name, input }) as ReturnType<Calls[Name]>;
  }

  /** Waits for the calls that are under way. */
  async close(): Promise<void> {
    if (!this.#worker) return;
    // It fails if the index never opened, which its opener was told.
    await this.#send({ name: 'close', input: undefined }).catch(() => {});
    await endWorker(this.#worker);
  }

  #send(call: Call): Promise<unknown> {
    if (this.failure) return Promise.reject(this.failure);
    return new Promise((resolve, reject) => {
      this.#worker!.postMessage(call);
      this.#waiting.push({ resolve, reject });
    });
  }
}
