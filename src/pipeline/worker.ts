// A worker thread: performs the tasks that the pool posts, one after another.

import { parentPort, workerData } from 'node:worker_threads';
import { ownProcess } from '../runtime/garbage.js';
import type { WorkerData, WorkerMessage } from '../runtime/pool.js';
import { perform, type Step, type Task } from '../runtime/task.js';
import { createWorkbench } from '../records/context.js';

const STEP_INTERVAL = 100;

const post = (message: WorkerMessage): void => parentPort?.postMessage(message);
const { setup, budget, ownsProcess } = workerData as WorkerData;
if (ownsProcess) ownProcess();
const ready = createWorkbench(setup);
let lastStep = Date.now();

function onStep(step: Step): void {
  if (typeof step === 'number' && Date.now() - lastStep < STEP_INTERVAL) return;
  lastStep = Date.now();
  post({ kind: 'step', step });
}

async function answer(task: Task): Promise<void> {
  try {
    post({ kind: 'result', result: await perform(await ready, task, budget, onStep) });
  } catch (error) {
    post({ kind: 'error', error, name: error instanceof Error ? error.name : '' });
  }
}

let previous = Promise.resolve();
parentPort?.on('message', (task: Task) => {
  previous = previous.then(() => answer(task));
});
void ready.then(() => post({ kind: 'ready' }));
