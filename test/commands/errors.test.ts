import { expect } from 'vitest';
import { dedup, InputError, pairs, TwinsiftError, UsageError } from '../../src/index.js';
import { CHAIN } from '../cli/samples.js';
import { test } from '../cli/sandbox.js';

test.for([
  [{ treshold: 1 }, 'there is no option "treshold"'],
  [{ threshold: '0.5' }, 'takes a number from 0 to 1, not "0.5"'],
  [{ threshold: NaN }, 'not NaN'],
  [{ shingle: 1.5 }, 'takes a whole number'],
  [{ html: true }, 'takes auto, on or off'],
  [{ bands: 20 }, 'a banding takes two numbers'],
  [{ bands: 7, hashes: 100 }, 'must be bands times rows'],
  [{ bands: 20, rows: 5, recall: 0.9 }, '--recall chooses the bands and rows'],
  [{ bands: 20, rows: 5, method: 'brute' }, 'uses no bands'],
] as const)('%j is refused where the call is made', ([options, message]) => {
  const call = () => pairs(CHAIN, options as never);
  expect(call).toThrow(UsageError);
  expect(call).toThrow(message);
});

test.for([
  ['a missing file', InputError, () => pairs('no/such.csv').toArray()],
  ['a record that is no object', InputError, () => pairs([{ text: 'a' }, null] as never).toArray()],
  ['an input of no known kind', UsageError, () => dedup(42 as never)],
  ['an unknown column', UsageError, () => dedup(CHAIN, { id: 'nope' })],
  ['an output that cannot be written', TwinsiftError, () => dedup(CHAIN, { output: 'no/such.jsonl' })],
] as const)('%s has its class of error', async ([, type, call]) => {
  const error = await call().catch((error) => error);
  expect(error).toBeInstanceOf(TwinsiftError);
  expect(error.constructor).toBe(type);
});

test('results can be read only once', async () => {
  const results = pairs(CHAIN);
  await results.toArray();
  await expect(results.toArray()).rejects.toThrow(UsageError);
});

test('a failure of the caller’s iterable comes back as it was', async () => {
  const failure = new Error('the database went away');
  async function* records() {
    yield* CHAIN;
    throw failure;
  }
  await expect(pairs(records()).toArray()).rejects.toBe(failure);
});
