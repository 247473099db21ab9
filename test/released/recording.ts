// Compares what the product gives with what the release gave, or records that.

import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { afterAll, expect } from 'vitest';
import { here, isRecording } from './product.js';

/** Timings, counts of work, sentences for people, and facts about the file or the machine. */
const FREE_TO_CHANGE = new Set('seconds scored threads notes warnings reason command error bytes unicode'.split(' '));

/** Puts the type in place of each value that may change, and drops the digits that depend on the platform. */
function lasting(value: unknown) {
  const text = JSON.stringify(value, (key, item) => {
    if (FREE_TO_CHANGE.has(key) && item != null) return Array.isArray(item) ? '(a list)' : `(a ${typeof item})`;
    return typeof item === 'number' && !Number.isInteger(item) ? Number(item.toFixed(9)) : item;
  });
  return JSON.parse(text);
}

/** A line that is a JSON object is parsed, so that it may gain fields. */
export const linesOf = (text: string) =>
  text.split('\n').map((line) => (/^\{.*\}$/.test(line) ? JSON.parse(line) : line));

export function recording(name: string) {
  const file = here(`recorded/${name}.json`);
  const recorded = isRecording ? {} : JSON.parse(readFileSync(file, 'utf8'));
  if (isRecording) {
    mkdirSync(here('recorded'), { recursive: true });
    afterAll(() => {
      const entries = Object.entries(recorded).sort(([a], [b]) => (a < b ? -1 : 1));
      writeFileSync(file, `${JSON.stringify(Object.fromEntries(entries), undefined, 1)}\n`);
    });
  }
  return {
    recorded,
    /** Objects may have gained fields. Lists must be as they were. */
    hold(key: string, value: object) {
      if (isRecording) recorded[key] = lasting(value);
      expect(recorded, 'the recording').toHaveProperty([key]);
      expect(lasting(value), key).toMatchObject(recorded[key]);
    },
  };
}
