// A worker thread: performs the tasks that the pool posts, one after another.

import { parentPort, workerData } from 'node:worker_threads';
import { ADD_CODECS } from '../files/streamed.js';
import { FORMATS } from '../formats/index.js';
import { COLLECT } from '../join/approximate/tasks.js';
import { NEAREST_IN_BATCH, NEAREST_OF_ALL } from '../join/nearest-tasks.js';
import { SCORE_PAIRS, VERIFY } from '../join/tasks.js';
import { MEASURES } from '../measures/index.js';
import { LOCATE, MERGE, TALLY } from '../passages/tasks.js';
import { READ_KEYS } from '../preference/order.js';
import { SURVEY_COLUMN } from '../preference/survey.js';
import { FIND_BUCKETS } from '../records/block.js';
import { createContext, type Setup, type WorkerContext } from '../records/context.js';
import { GATHER } from '../records/hold.js';
import { LOAD } from '../records/load.js';
import { SCAN } from '../records/split.js';
import { ownProcess } from '../runtime/garbage.js';
import type { PoolMessage, WorkerData, WorkerMessage } from '../runtime/pool.js';
import { perform, type AnyTask, type Step } from '../runtime/task.js';
import { ANALYSE } from '../segments/run.js';

const TASKS: AnyTask<WorkerContext>[] = [
  ...[SCAN, FIND_BUCKETS, LOAD, VERIFY, SCORE_PAIRS, NEAREST_OF_ALL, NEAREST_IN_BATCH, SURVEY_COLUMN, READ_KEYS],
  ...[TALLY, MERGE, LOCATE],
  ...[COLLECT, ADD_CODECS, GATHER, ANALYSE],
  ...[...FORMATS, ...MEASURES].flatMap<AnyTask<WorkerContext>>(({ tasks = [] }) => tasks),
];
const STEP_INTERVAL = 100;

const post = (message: WorkerMessage): void => parentPort?.postMessage(message);
const { setup, budget, ownsProcess } = workerData as WorkerData<Setup>;
if (ownsProcess) ownProcess();
const ready = createContext(setup);
let lastStep = Date.now();

function onStep(step: Step): void {
  if (typeof step === 'number' && Date.now() - lastStep < STEP_INTERVAL) return;
  lastStep = Date.now();
  post({ kind: 'step', step });
}

async function answer({ name, input, isPreparation }: PoolMessage): Promise<void> {
  try {
    const task = TASKS.find((known) => known.name === name)!;
    const result = await perform(await ready, task, input, budget, onStep);
    if (!isPreparation) post({ kind: 'result', result });
  } catch (error) {
    if (isPreparation) throw error;
    post({ kind: 'error', error, name: error instanceof Error ? error.name : '' });
  }
}

let previous = Promise.resolve();
parentPort?.on('message', (message: PoolMessage) => {
  previous = previous.then(() => answer(message));
});
void ready.then(() => post({ kind: 'ready' }));
