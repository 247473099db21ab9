import { expect, test } from 'vitest';
import { tokenise } from '../reference/tokens.js';
import { times } from '../support/random.js';
import { foundPairs, recordsOf } from '../support/rows.js';

const CHARACTERS = times(0x110000, (point) => String.fromCodePoint(point));
const CHUNK = 256;

/** The first code point of each chunk whose text does not score 1 with the reference's tokens for it. */
async function disagreements(characters: string[], inContext: (character: string) => string): Promise<string[]> {
  const chunks = times(Math.ceil(characters.length / CHUNK), (i) => characters.slice(i * CHUNK, (i + 1) * CHUNK));
  const texts = chunks.map((chunk, i) => `chunk${i} ${chunk.map(inContext).join(' ')}`);
  const records = recordsOf(texts.flatMap((text) => [text, tokenise(text)]));
  const found = await foundPairs(records, { html: 'off', threshold: 1, shingle: 1000 });
  const agreeing = new Set(found.filter(([a, b]) => a % 2 === 0 && b === a + 1).map(([a]) => a / 2));
  return chunks.filter((_, i) => !agreeing.has(i)).map(([first]) => `U+${first.codePointAt(0)!.toString(16)}`);
}

test('every code point joins, separates or stands alone as in the reference', async () => {
  expect(await disagreements(CHARACTERS, (character) => `a${character}b`)).toEqual([]);
});

test('every character that decomposes is put together again', async () => {
  const composed = CHARACTERS.filter((character) => character.normalize('NFKD') !== character);
  const forms = (character: string) =>
    `${character.normalize('NFD')} ${character.normalize('NFKD')} ${character}\u0323`;
  expect(await disagreements(composed, forms)).toEqual([]);
});

test('every cased or case-ignorable character has its say in whether a sigma is final', async () => {
  const relevant = CHARACTERS.filter((character) => /[\p{Cased}\p{Case_Ignorable}\p{White_Space}]/u.test(character));
  expect(await disagreements(relevant, (character) => `Α${character}Σ ΑΣ${character}Α`)).toEqual([]);
});
