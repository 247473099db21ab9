// Starts and ends worker threads. ONNX Runtime aborts the whole process if its thread is ended in the middle of a call,
// so such calls pass a gate, which is closed and left to empty first.

import { getEnvironmentData, setEnvironmentData, Worker, type WorkerOptions } from 'node:worker_threads';
import { builtPath } from '../assets.js';

/** In shared memory: whether it is closed, and how many calls are under way. */
type Gate = Int32Array;
const [CLOSED, CALLS] = [0, 1];
const KEY = 'twinsift gates';
/** In milliseconds. A thread that has died in a call never leaves it. */
const MOST_WAIT = 30_000;

const children = new Map<Worker, Gate>();

/** This thread's gate and those of the threads above it, as ending one of them ends it too. */
const ownGates = (): Gate[] => (getEnvironmentData(KEY) as Gate[] | undefined) ?? [];

function emptyGatesOnExit(): void {
  for (const gate of children.values()) Atomics.store(gate, CLOSED, 1);
  for (const gate of children.values())
    for (let calls; (calls = Atomics.load(gate, CALLS)) > 0;)
      if (Atomics.wait(gate, CALLS, calls, MOST_WAIT) === 'timed-out') break;
}

/** `program` is a file of dist/. */
export function startWorker(program: string, options: WorkerOptions = {}): Worker {
  const [above, gate] = [ownGates(), new Int32Array(new SharedArrayBuffer(8))];
  setEnvironmentData(KEY, [...above, gate]);
  let worker: Worker;
  try {
    // Flags such as --input-type, which the caller's process may have, would stop a worker from starting.
    worker = new Worker(builtPath(program), { ...options, execArgv: [] });
  } finally {
    setEnvironmentData(KEY, above);
  }
  if (children.size === 0) process.on('exit', emptyGatesOnExit);
  children.set(worker, gate);
  return worker.once('exit', () => {
    children.delete(worker);
    if (children.size === 0) process.off('exit', emptyGatesOnExit);
  });
}

export async function endWorker(worker: Worker): Promise<void> {
  const gate = children.get(worker);
  if (!gate) return;
  Atomics.store(gate, CLOSED, 1);
  for (const end = Date.now() + MOST_WAIT; Atomics.load(gate, CALLS) > 0 && Date.now() < end;)
    await new Promise((resolve) => setTimeout(resolve, 5));
  await worker.terminate();
}

/** Keeps this thread from being ended during `call`. If it is about to end, the call is never made nor settled. */
export async function uninterrupted<Result>(call: () => Result | Promise<Result>): Promise<Result> {
  const gates = ownGates();
  for (const gate of gates) Atomics.add(gate, CALLS, 1);
  try {
    if (!gates.some((gate) => Atomics.load(gate, CLOSED))) return await call();
  } finally {
    for (const gate of gates) {
      Atomics.sub(gate, CALLS, 1);
      Atomics.notify(gate, CALLS);
    }
  }
  return new Promise(() => {});
}
