// The first and the last step from a text to its row, which all kinds of model share.

import { InputError } from '../errors.js';
import type { Model } from './model.js';

export function firstCodePoints(text: string, count: number): string {
  if (text.length <= count) return text;
  const head = text.slice(0, count);
  if (!/[\ud800-\udbff]/.test(head)) return head;
  let end = 0;
  for (let i = 0; i < count && end < text.length; i++) end += text.codePointAt(end)! > 0xffff ? 2 : 1;
  return text.slice(0, end);
}

/** Writes `sum / divisor` as row `index`, or `sum` at unit length if the model normalises. */
export function scaleInto(rows: Float32Array, index: number, sum: Float32Array, divisor: number, model: Model): void {
  const { length } = sum;
  let squares = 0;
  for (let i = 0; i < length; i++) squares += sum[i] * sum[i];
  if (!Number.isFinite(squares))
    throw new InputError(`the model ${model.name} gives a value that is NaN or infinite.\nUse another --model.`);
  if (squares === 0) return;
  const scale = 1 / (model.normalizes ? Math.sqrt(squares) : divisor);
  for (let i = 0, at = index * length; i < length; i++) rows[at + i] = sum[i] * scale;
}
