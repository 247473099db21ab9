// Large arrays die long before V8 thinks of collecting them. A process that runs nothing but one job collects them
// itself, to keep its budget. The library never does: the process is its caller's, and so is most of its memory.

import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

let isOwnProcess = false;
let collect: (() => void) | undefined;
let liveBytes = 0;
/** Asking the system takes as long as a short task, so a process that is far from its budget asks only now and then. */
const CALM_MILLISECONDS = 50;
let calmUntil = 0;

/** For twinsift's own programs to call, on each thread. */
export function ownProcess(): void {
  isOwnProcess = true;
}

export function ownsProcess(): boolean {
  return isOwnProcess;
}

/** Collects this thread's garbage if the process is nearing its `budget`, and its arrays have grown by `growth` bytes. */
export function collectGarbage(budget: number, growth = -Infinity): void {
  if (!isOwnProcess || Date.now() < calmUntil) return;
  const used = process.memoryUsage.rss() / budget;
  if (used < 0.2) calmUntil = Date.now() + CALM_MILLISECONDS;
  if (used < 0.6) return;
  const { arrayBuffers } = process.memoryUsage();
  liveBytes = Math.min(liveBytes, arrayBuffers);
  if (arrayBuffers - liveBytes < growth) return;
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
  }
  collect();
  liveBytes = process.memoryUsage().arrayBuffers;
}
