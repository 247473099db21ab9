// Reports how far scoring has come, and warns early of a run that will take very long.

import { duration } from '../wording.js';
import type { Monitor } from './monitor.js';

/** In seconds: how long the speed is measured before any forecast, and how much time left is worth a warning. */
const MEASURED = 2;
const LONG = 20 * 60;

export const FASTER = 'A higher --threshold, Jaccard with --method lsh, or a --sample is faster.';

export interface Forecast {
  /** What takes the time. */
  what?: string;
  /** The time grows with this power of the records done: 2 where each record meets all before it. */
  power?: number;
  long?: number;
  measured?: number;
  /** Without one there is no warning. */
  remedy: string | undefined;
}

/** Returns a function to call with the number of records done. It warns once, if the rest will take long. */
export function paceWatcher(
  monitor: Monitor,
  total: number,
  { what = 'the run', power = 1, long = LONG, measured = MEASURED, remedy }: Forecast,
): (done: number) => void {
  let start: { time: number; done: number } | undefined;
  return (done) => {
    if (!remedy || done === 0) return;
    start ??= { time: Date.now(), done };
    const seconds = (Date.now() - start.time) / 1000;
    const left = (seconds * (total ** power - done ** power)) / (done ** power - start.done ** power);
    if (seconds < measured || left < long || !Number.isFinite(left)) return;
    const time = left < 5400 ? duration(left) : `${Math.round(left / 3600)} hours`;
    monitor.warn(`at this pace ${what} will take about ${time}. ${remedy}`);
    remedy = undefined;
  };
}

/** Returns a function to call with the number of records done. */
export function scoringProgress(monitor: Monitor, total: number, power = 1, remedy?: string): (done: number) => void {
  const watch = paceWatcher(monitor, total, { power, remedy });
  let shown = 0;
  return (done) => {
    shown = Math.min(Math.max(shown, done), total);
    monitor.progress({ stage: 'scoring', unit: 'records', done: shown, total });
    watch(shown);
  };
}
