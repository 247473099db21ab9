import { expect } from 'vitest';
import type { PairsOptions } from '../../src/index.js';
import { tokensOf, type Text, type TextOptions } from '../reference/features.js';
import { matchingPairs, scoreAll } from '../reference/matching.js';
import { foundPairs, recordsOf } from '../support/rows.js';

/** A shingle longer than the text is one feature, which two texts share only if all their tokens agree in order. */
export const WHOLE_TEXT = 1000;

/** Reports the score of every pair that has a feature in common. */
export const EVERY_SCORE = { method: 'brute', threshold: 0 } as const;

/**
 * Features are hashes, so they are compared through scores. Each text gets a twin: the reference's tokens for it, as
 * ready tokens. Every score among texts and twins must be the reference's. `overrides` are for the product alone.
 */
export async function expectReferenceFeatures(
  texts: readonly Text[],
  options: TextOptions,
  overrides: PairsOptions = {},
): Promise<void> {
  const all = [...texts, ...texts.map((text) => tokensOf(text, options))];
  const found = await foundPairs(recordsOf(all), { html: 'off', ...options, ...overrides, ...EVERY_SCORE });
  expect(found).toEqual(matchingPairs(scoreAll(all, options), { threshold: 0 }));
}
