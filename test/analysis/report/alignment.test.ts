import { expect, test } from 'vitest';
import { align } from '../../../src/web/alignment.js';

test('invisible characters are marked as no difference', () => {
  expect(align('Nacht\u00adzug \u2764\ufe0f nach Wien', 'Nachtzug nach Graz').marks).toEqual([[[18, 22]], [[14, 18]]]);
});
