// Reports how far scoring has come, and warns early of a run that will take very long.

import { duration } from '../wording.js';
import type { Monitor } from './monitor.js';

/** In seconds: how long the speed is measured before any forecast, and how much time left is worth a warning. */
const MEASURED = 2;
const LONG = 20 * 60;

export const FASTER = 'A higher --threshold, Jaccard with --method lsh, or a --sample is faster.';

/**
 * Returns a function to call with the number of records done. The time grows with this `power` of that number:
 * 2 where each record meets all before it. Without a `remedy` there is no warning.
 */
export function scoringProgress(monitor: Monitor, total: number, power = 1, remedy?: string): (done: number) => void {
  let start: { time: number; done: number } | undefined;
  let shown = 0;
  return (done) => {
    shown = Math.min(Math.max(shown, done), total);
    monitor.progress({ stage: 'scoring', unit: 'records', done: shown, total });
    if (!remedy || shown === 0) return;
    start ??= { time: Date.now(), done: shown };
    const seconds = (Date.now() - start.time) / 1000;
    const left = (seconds * (total ** power - shown ** power)) / (shown ** power - start.done ** power);
    if (seconds < MEASURED || left < LONG || !Number.isFinite(left)) return;
    monitor.warn(
      `at this pace the run will take ${left < 5400 ? `about ${duration(left)}` : `about ${Math.round(left / 3600)} hours`}. ${remedy}`,
    );
    remedy = undefined;
  };
}
