// Node 20 optimises a function after a few thousand calls. In the short stages that follow the first pass, that takes
// more time from the threads than it saves them. Later versions have a cheap compiler in between.

import { setFlagsFromString } from 'node:v8';
import type { Progress } from '../monitor.js';

/** Smaller jobs have too few candidates for it to matter. */
const LEAST_BYTES = 1 << 24;
/** Six times the default. */
const INTERRUPT_BUDGET = 400_000;

/** It waits for the end of the first pass, as a thread that starts after a flag has changed cannot use saved bytecode. */
export function optimiseLessEagerly({ stage, done, total }: Progress): void {
  if (stage === 'reading' && done === total && done >= LEAST_BYTES && process.versions.node.startsWith('20.'))
    setFlagsFromString(`--interrupt-budget=${INTERRUPT_BUDGET}`);
}
