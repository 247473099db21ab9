// A thread with its own connection to the index. It takes one call at a time, in the order of their coming.

import { parentPort } from 'node:worker_threads';
import { EmptyQueryError, InputError, NoRoomError, TwinsiftError, UsageError, VectorError } from '../errors.js';
import type { IndexOptions } from '../index/saved-index.js';
import { openCalls, type Calls } from './calls.js';
import { Refusal } from './refusal.js';

export type Call = { name: 'open'; input: [string, IndexOptions] } | { name: keyof Calls; input: unknown };

/** An error loses its class on the way between threads. */
export interface Failure {
  name: string;
  message: string;
  status: number | undefined;
}

export type Reply = { result: unknown } | { failure: Failure };

/** A wrong call or a query without words is the client's fault, and a damaged file is not. */
function statusOf(error: unknown): number | undefined {
  if (error instanceof Refusal) return error.status;
  if (error instanceof UsageError || error instanceof VectorError) return 400;
  if (error instanceof EmptyQueryError) return 422;
  if (error instanceof InputError) return 500;
  if (error instanceof NoRoomError) return 507;
  return error instanceof TwinsiftError ? 503 : undefined;
}

const port = parentPort!;
let opened: Promise<Calls>;
let line = Promise.resolve();

async function answer(call: Call): Promise<void> {
  try {
    let result: unknown;
    if (call.name === 'open') await (opened = openCalls(...call.input));
    else result = await (await opened)[call.name](call.input as never);
    port.postMessage({ result } satisfies Reply);
  } catch (error) {
    const { name, message } = error instanceof Error ? error : new Error(String(error));
    const status = call.name === 'open' ? undefined : statusOf(error);
    port.postMessage({ failure: { name, message, status } } satisfies Reply);
  }
}

port.on('message', (call: Call) => {
  line = line.then(() => answer(call));
});
