import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { pairs, similar } from '../../src/index.js';
import { paceWatcher, scoringProgress } from '../../src/runtime/time-left.js';
import { Monitor } from '../../src/runtime/monitor.js';
import { Random, times } from '../support/random.js';
import { recordsOf } from '../support/rows.js';

beforeEach(() => void vi.useFakeTimers({ toFake: ['Date'] }));
afterEach(() => void vi.useRealTimers());

/** Ten records a second. */
function warningsAfter(seconds: number, total: number, power: number, remedy?: string): string[] {
  const monitor = new Monitor({});
  const report = scoringProgress(monitor, total, power, remedy);
  for (let second = 0; second <= seconds; second++) {
    report(10 * (second + 1));
    vi.advanceTimersByTime(1000);
  }
  return monitor.warnings;
}

test('a long run gets one warning, once its pace is known', () => {
  expect(warningsAfter(1, 360_000, 1, 'Do less.')).toEqual([]);
  expect(warningsAfter(9, 360_000, 1, 'Do less.')).toEqual(['at this pace the run will take about 10 hours. Do less.']);
  expect(warningsAfter(9, 360_000, 1)).toEqual([]);
});

test('a slow start is no cause for a warning, if the pace is measured for longer', () => {
  const monitor = new Monitor({});
  const watch = paceWatcher(monitor, 240, { long: 30, measured: 10, remedy: 'Do less.' });
  for (const done of [4, 4, 4, 8, 30, 52, 74, 96, 118, 140, 162, 184]) {
    watch(done);
    vi.advanceTimersByTime(1000);
  }
  expect(monitor.warnings).toEqual([]);
});

test('a run that slows down as it goes is judged by its end', () => {
  expect(warningsAfter(9, 6000, 1, 'Do less.')).toEqual([]);
  expect(warningsAfter(9, 6000, 2, 'Do less.')).toEqual([expect.stringContaining('about 25 hours')]);
});

test.each([
  ['pairs', 'A higher --threshold'],
  ['similar', 'A --sample'],
])('%s warns of a long run, and names a way out', async (command, remedy) => {
  const random = new Random(1);
  const records = recordsOf(times(1000, () => random.words(3, 50).join(' ')));
  const options = { method: 'brute', threads: 1, onProgress: () => void vi.advanceTimersByTime(600_000) } as const;
  const results = command === 'pairs' ? pairs(records, options) : similar(records, { ...options, all: true });
  await results.toArray();
  expect(results.summary.warnings).toEqual([expect.stringMatching(`^at this pace .*\\. ${remedy}`)]);
});
