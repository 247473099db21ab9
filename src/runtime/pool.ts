// Shares tasks between the calling thread and workers. The calling thread works too, so a job is under way while
// its workers start, and a small job needs none.

import type { Worker } from 'node:worker_threads';
import { restoredError, TwinsiftError } from '../errors.js';
import type { Budget } from './budget.js';
import { ownsProcess } from './garbage.js';
import type { Monitor } from './monitor.js';
import { perform, type AnyTask, type TaskContext, type Step, type Task } from './task.js';
import { endWorker, startWorker } from './workers.js';

export interface WorkerData<Setup> {
  setup: Setup;
  budget: number;
  ownsProcess: boolean;
}

/** A preparation gets no answer. */
export interface PoolMessage {
  name: string;
  input?: unknown;
  isPreparation?: true;
}

export type WorkerMessage =
  | { kind: 'ready' }
  | { kind: 'step'; step: Step }
  | { kind: 'result'; result: unknown }
  | { kind: 'error'; error: unknown; name: string };

interface Pending {
  task: AnyTask<never>;
  input: unknown;
  resolve(result: unknown): void;
  reject(error: unknown): void;
  onStep?: ((step: Step) => void) | undefined;
  /** Only the first so many threads may take it, the calling one included. */
  threads?: number | undefined;
}

type Handling = Pick<Pending, 'onStep' | 'threads'>;

/** A worker, and the tasks on their way through it. */
interface Lane {
  worker: Worker;
  ready: boolean;
  /** Oldest first. */
  pending: Pending[];
}

export class ThreadPool<Context extends TaskContext> {
  readonly #lanes: Lane[] = [];
  readonly #queue: Pending[] = [];
  readonly #leaving: Promise<unknown>[] = [];
  /** What every worker is to do first. */
  readonly #preparations = new Map<string, PoolMessage>();
  #working: Promise<void> | undefined;
  #failure: { error: unknown } | undefined;

  /** `context` is the calling thread's. It is free to use while no task is under way. */
  constructor(
    readonly context: Context,
    readonly budget: Budget,
    readonly monitor: Monitor,
  ) {}

  /** How many threads have taken part. */
  get threadsUsed(): number {
    return this.threads + this.#leaving.length;
  }

  get threads(): number {
    return this.#lanes.length + 1;
  }

  /** Starts workers until there are as many threads as the work deserves. */
  grow(threads: number): void {
    while (this.threads < Math.min(Math.floor(threads), this.budget.threads)) {
      const workerData: WorkerData<unknown> = {
        setup: this.context.setup,
        budget: this.budget.total,
        ownsProcess: ownsProcess(),
      };
      const worker = startWorker('worker.cjs', { workerData, resourceLimits: { maxYoungGenerationSizeMb: 8 } });
      const lane: Lane = { worker, ready: false, pending: [] };
      worker.on('message', (message: WorkerMessage) => this.#hear(lane, message));
      worker.on('error', (error) => this.#fail(restoredError(error) ?? error));
      for (const message of this.#preparations.values()) worker.postMessage(message);
      this.#lanes.push(lane);
    }
  }

  /** Has every thread run a task once, before any that come later. */
  async prepare(task: Task<Context, undefined, object>): Promise<void> {
    if (this.#preparations.has(task.name)) return;
    const message: PoolMessage = { name: task.name, isPreparation: true };
    this.#preparations.set(task.name, message);
    for (const { worker } of this.#lanes) worker.postMessage(message);
    await task.run(this.context, undefined);
  }

  run<Input, Result>(task: Task<Context, Input, Result>, input: Input): Promise<Result> {
    return this.monitor.unlessStopped(this.#submit(task, input, {}));
  }

  /** For one of many that are under way. Whoever waits for it has to heed the job's signal. */
  start<Input, Result>(task: Task<Context, Input, Result>, input: Input): Promise<Result> {
    return this.#submit(task, input, {});
  }

  /** Runs a task for each input, and yields the results in order. At most `ahead` for each thread are under way. */
  async *map<Taken, Result, Input extends Taken = Taken>(
    task: Task<Context, Taken, Result>,
    inputs: Iterable<Input>,
    { ahead = 8, ...handling }: Handling & { ahead?: number } = {},
  ): AsyncGenerator<[Result, Input]> {
    const running: Promise<[Result, Input]>[] = [];
    for (const input of inputs) {
      const result = this.#submit(task, input, handling).then((value): [Result, Input] => [value, input]);
      // Its failure is thrown when its turn comes, if the reader gets that far.
      result.catch(() => {});
      running.push(result);
      if (running.length >= ahead * this.threads) yield await this.monitor.unlessStopped(running.shift()!);
    }
    while (running.length > 0) yield await this.monitor.unlessStopped(running.shift()!);
  }

  /** Lets idle workers end while the calling thread goes on alone. */
  dismiss(): void {
    for (const { worker } of this.#lanes.splice(0)) this.#leaving.push(endWorker(worker));
  }

  async close(): Promise<void> {
    this.#fail(new TwinsiftError('the job has ended.'));
    this.dismiss();
    await Promise.all([this.#working, ...this.#leaving]);
    this.context.reader.close();
  }

  #submit<Input, Result>(task: Task<Context, Input, Result>, input: Input, handling: Handling): Promise<Result> {
    this.#working ??= this.#work();
    return new Promise((resolve, reject) => {
      if (this.#failure) reject(this.#failure.error);
      else this.#queue.push({ task, input, resolve, reject, ...handling });
    });
  }

  async #work(): Promise<void> {
    for (;;) {
      // Lets the workers' results in, and the caller queue more.
      await new Promise((resolve) => setImmediate(resolve));
      const next = this.#queue.shift();
      if (!next) break;
      this.#dispatch();
      await perform(this.context, next.task as AnyTask<Context>, next.input, this.budget.total, (step) => {
        if (this.#failure) throw this.#failure.error;
        next.onStep?.(step);
        return this.monitor.yieldToEventLoop();
      }).then(next.resolve, next.reject);
    }
    this.#working = undefined;
  }

  #dispatch(): void {
    for (const [index, { worker, ready, pending }] of this.#lanes.entries()) {
      // While tasks are plenty, a worker gets several, so that it is not idle while this thread is busy.
      // One that is still starting gets a task only then, as this thread may not hear it for long.
      while (
        this.#queue.length > (pending.length + Number(!ready)) * this.threads &&
        pending.length < (ready ? 3 : 1)
      ) {
        if (index + 1 >= (this.#queue[0].threads ?? Infinity)) return;
        const next = this.#queue.shift()!;
        pending.push(next);
        worker.postMessage({ name: next.task.name, input: next.input });
      }
    }
  }

  #hear(lane: Lane, message: WorkerMessage): void {
    if (message.kind === 'ready') lane.ready = true;
    else if (message.kind === 'step') this.#step(lane.pending[0], message.step);
    else if (message.kind === 'result') lane.pending.shift()?.resolve(message.result);
    else
      lane.pending
        .shift()
        ?.reject(restoredError({ name: message.name, message: (message.error as Error).message }) ?? message.error);
    this.#dispatch();
  }

  #step(task: Pending | undefined, step: Step): void {
    try {
      task?.onStep?.(step);
    } catch (error) {
      this.#fail(error);
    }
  }

  #fail(error: unknown): void {
    this.#failure ??= { error };
    for (const task of [...this.#queue.splice(0), ...this.#lanes.flatMap(({ pending }) => pending.splice(0))])
      task.reject(error);
  }
}
