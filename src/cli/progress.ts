// A progress bar on one line of a terminal.

import type { WriteStream } from 'node:tty';
import type { Progress } from '../runtime/monitor.js';
import { byteSize, duration, grouped } from '../wording.js';

/** In milliseconds. A job that is over by the first shows no bar. */
const FIRST_DRAW = 150;
const REDRAW = 100;
const BAR_WIDTH = 20;
const ERASE_LINE = '\r\x1b[K';

export function progressLine({ stage, unit, done, total, step }: Progress, seconds: number): string {
  if (step)
    return done > 0
      ? `Spark, stage ${done}: ${step.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)}`
      : 'Starting Spark';
  const amount = unit === 'bytes' ? byteSize : grouped;
  const parts = [stage[0].toUpperCase() + stage.slice(1)];
  if (total) {
    const filled = Math.round((BAR_WIDTH * Math.min(done, total)) / total);
    parts.push('█'.repeat(filled) + '░'.repeat(BAR_WIDTH - filled));
  }
  parts.push(`${amount(done)}${total ? ` of ${amount(total)}` : ''}${unit === 'bytes' ? '' : ` ${unit}`}`);
  if (seconds > 0 && done > 0) {
    parts.push(`${amount(done / seconds)}/s`);
    if (total) parts.push(`${duration((seconds * Math.max(total - done, 0)) / done)} left`);
  }
  return parts.join('  ');
}

export class ProgressBar {
  #stage = '';
  #stageStart = Date.now();
  #lastReport = Date.now();
  #nextDraw = Date.now() + FIRST_DRAW;
  #drawn = false;

  constructor(readonly terminal: WriteStream) {}

  show(progress: Progress): void {
    const now = Date.now();
    if (progress.stage !== this.#stage) this.#stageStart = this.#lastReport;
    this.#stage = progress.stage;
    this.#lastReport = now;
    // Results may follow on the same screen.
    if (progress.done === progress.total) this.clear();
    if (progress.done === progress.total || (now < this.#nextDraw && !progress.step)) return;
    this.#nextDraw = now + REDRAW;
    this.#drawn = true;
    this.terminal.write(
      ERASE_LINE + progressLine(progress, (now - this.#stageStart) / 1000).slice(0, (this.terminal.columns || 80) - 1),
    );
  }

  clear(): void {
    if (this.#drawn) this.terminal.write(ERASE_LINE);
    this.#drawn = false;
  }
}
