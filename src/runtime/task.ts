// Work that any thread can do.

import type { Matches } from '../structures/matches.js';
import { collectGarbage } from './garbage.js';

/** What a long task yields: how many records are done, or matches that need not wait for the end. */
export type Step = number | Matches;

/** What a thread keeps from task to task. Workers make theirs from the `setup`. */
export interface Context {
  setup: unknown;
  /** Its files are closed after each task. */
  reader: { close(): void };
}

/** Input and result are plain data. A worker finds the task by its name, in the list of pipeline/worker.ts. */
export interface Task<Own, Input, Result> {
  name: string;
  run: (context: Own, input: Input) => Generator<Step, Result> | Promise<Result> | Result;
}

export type AnyTask<Own> = Task<Own, never, unknown>;

export function defineTask<Own, Input, Result extends object>(
  name: string,
  run: Task<Own, Input, Result>['run'],
): Task<Own, Input, Result> {
  return { name, run };
}

/** `budget` is the memory of the whole process. */
export async function perform<Own extends Context>(
  context: Own,
  task: AnyTask<Own>,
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
