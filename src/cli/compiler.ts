// Node 20 optimises a function after a few thousand calls. In the short stages that follow the first pass, that takes
// more time from the threads than it saves them. Later versions have a cheap compiler in between.

import { setFlagsFromString } from 'node:v8';
import type { Progress } from '../runtime/monitor.js';

/** Smaller jobs have too few candidates for it to matter. */
const LEAST_BYTES = 1 << 24;
/** Six times the default. */
const INTERRUPT_BUDGET = 400_000;

/** In milliseconds from the start of the process. */
const THREADS_ARE_UP = 500;

let isDue = process.versions.node.startsWith('20.');

/** It waits until the first pass is well under way, as a thread that starts after a flag has changed cannot use saved bytecode. */
export function optimiseLessEagerly({ stage, done, total }: Progress): void {
  if (!isDue || stage !== 'reading' || done < LEAST_BYTES) return;
  if (done !== total && process.uptime() * 1000 < THREADS_ARE_UP) return;
  isDue = false;
  setFlagsFromString(`--interrupt-budget=${INTERRUPT_BUDGET}`);
}
