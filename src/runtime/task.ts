// The work that any thread can do. A long task is a generator.

import type { Matches } from '../structures/matches.js';
import { collectGarbage } from './garbage.js';
import type { Workbench } from '../records/context.js';
import { findColumnBuckets } from '../records/buckets.js';
import { joinBatch, scorePairs } from '../join/tasks.js';
import { loadBatch } from '../records/load.js';
import { nearestInBatch, nearestOfAll } from '../join/nearest-tasks.js';
import { convertSlice } from '../formats/parquet/task.js';
import { scanSplit } from '../records/split.js';
import { sightFeatures } from '../measures/jaccard/sight.js';

const TASKS = {
  convertSlice,
  scanSplit,
  findColumnBuckets,
  sightFeatures,
  loadBatch,
  joinBatch,
  scorePairs,
  nearestOfAll,
  nearestInBatch,
};

/** How many records are done, or matches that need not wait for the end. */
export type Step = number | Matches;

export type TaskName = keyof typeof TASKS;
export type TaskInput<Name extends TaskName> = Parameters<(typeof TASKS)[Name]>[1];
export type TaskResult<Name extends TaskName> =
  ReturnType<(typeof TASKS)[Name]> extends Generator<Step, infer Result>
    ? Result
    : Awaited<ReturnType<(typeof TASKS)[Name]>>;

export interface Task {
  name: TaskName;
  input: unknown;
}

export async function perform(
  bench: Workbench,
  { name, input }: Task,
  budget: number,
  onStep: (step: Step) => unknown,
): Promise<unknown> {
  collectGarbage(budget, budget / 64);
  try {
    const work = TASKS[name](bench, input as never);
    if (!('next' in work)) return work;
    for (let step = work.next(); ; step = work.next()) {
      if (step.done) return step.value;
      await onStep(step.value);
    }
  } finally {
    bench.reader.close();
  }
}

/** Runs a short task to its end, on the spot. */
export function finish<Result>(work: Generator<number, Result>): Result {
  for (let step = work.next(); ; step = work.next()) if (step.done) return step.value;
}
