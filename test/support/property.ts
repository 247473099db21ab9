import fc from 'fast-check';

/** Set TWINSIFT_SEED and TWINSIFT_EFFORT to search elsewhere, and for longer. */
const SEED = Number(process.env.TWINSIFT_SEED ?? 1);
const EFFORT = Number(process.env.TWINSIFT_EFFORT ?? 1);

export function forAll<Value>(
  runs: number,
  values: fc.Arbitrary<Value>,
  check: (value: Value) => Promise<void>,
): Promise<void> {
  return fc.assert(fc.asyncProperty(values, check), { seed: SEED, numRuns: runs * EFFORT });
}

/** Up to `most` pieces, end to end. */
export function joined(piece: fc.Arbitrary<string>, most: number): fc.Arbitrary<string> {
  return fc.array(piece, { maxLength: most, size: 'max' }).map((pieces) => pieces.join(''));
}

/** A text with one slip of the hand: a character dropped, or one of `slips` put in or over it. */
export function damaged(texts: fc.Arbitrary<string>, slips: readonly string[]): fc.Arbitrary<string> {
  return fc
    .tuple(texts, fc.noBias(fc.nat()), fc.nat(1), fc.constantFrom('', ...slips))
    .map(([text, place, dropped, slip]) => {
      const characters = [...text];
      characters.splice(place % (characters.length + 1), slip ? dropped : 1, slip);
      return characters.join('');
    });
}
