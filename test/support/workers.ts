// Makes sure that worker threads take part in a job, and tells what they did.

import type { Worker } from 'node:worker_threads';
import { vi } from 'vitest';
import { ThreadPool } from '../../src/runtime/pool.js';

/** The calling thread would finish a small job before any worker is up, so here it waits for them. */
export async function withWorkers<Result>(job: () => Promise<Result>) {
  const starting: Promise<unknown>[] = [];
  const busy = new Set<Worker>();
  const tasks = new Set<string>();
  const watch = (worker: Worker) => {
    const posted = vi.spyOn(worker, 'postMessage');
    let answered = 0;
    starting.push(new Promise((resolve) => worker.once('message', resolve).once('exit', resolve)));
    worker.on('message', ({ kind }) => {
      if (kind !== 'result') return;
      busy.add(worker);
      tasks.add(posted.mock.calls[answered++][0].name);
    });
  };
  const { map } = ThreadPool.prototype;
  const patched = vi.spyOn(ThreadPool.prototype, 'map').mockImplementation(async function* (
    this: ThreadPool<never>,
    ...parameters
  ) {
    await new Promise((resolve) => setImmediate(resolve));
    await Promise.all(starting);
    yield* map.apply(this, parameters);
  });
  process.on('worker', watch);
  try {
    return { result: await job(), busy: busy.size, tasks: [...tasks] };
  } finally {
    process.off('worker', watch);
    patched.mockRestore();
  }
}
