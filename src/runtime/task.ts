// Work that any thread can do.

import type { Matches } from '../structures/matches.js';
import { collectGarbage } from './garbage.js';

/** What a long task yields: how many records are done, or matches that need not wait for the end. */
export type Step = number | Matches;

/** What a thread keeps from task to task. Workers make theirs from the `setup`. */
export interface TaskContext {
  setup: unknown;
  /** Its files are closed after each task. */
  reader: { close(): void };
}

/** Input and result are plain data. A worker finds the task by its name, in the list of pipeline/worker.ts. */
export interface Task<Context, Input, Result> {
  name: string;
  run: (context: Context, input: Input) => Generator<Step, Result> | Promise<Result> | Result;
}

export type AnyTask<Context> = Task<Context, never, unknown>;

export function defineTask<Context, Input, Result extends object>(
  name: string,
  run: Task<Context, Input, Result>['run'],
): Task<Context, Input, Result> {
  return { name, run };
}

/** `budget` is the memory of the whole process. */
export async function perform<Context extends TaskContext>(
  context: Context,
  task: AnyTask<Context>,
  input: unknown,
  budget: number,
  onStep: (step: Step) => unknown,
): Promise<unknown> {
  collectGarbage(budget, budget / 64);
  try {
    const work = task.run(context, input as never) as Generator<Step, unknown> | object;
    if (!('next' in work)) return work;
    for (let step = work.next(); ; step = work.next()) {
      if (step.done) return step.value;
      await onStep(step.value);
    }
  } finally {
    context.reader.close();
  }
}

/** Runs short work to its end, on the spot. */
export function finish<Result>(work: Generator<unknown, Result>): Result {
  for (let step = work.next(); ; step = work.next()) if (step.done) return step.value;
}
