// The kernel's tokenizer against Hugging Face's library. Each token gets a row of small whole numbers, so that sums are
// exact, and two texts have the same sum only if they have the same tokens.

import { readFileSync } from 'node:fs';
import { Tokenizer } from '@huggingface/tokenizers';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createEmbedder } from '../../src/models/index.js';
import { temporaryFolder } from '../support/folder.js';
import { hasModels, open, POTION, writeStaticModel } from '../support/models.js';
import { forAll } from '../support/property.js';

const folder = temporaryFolder();
const DIMENSIONS = 5;
const valueOf = (id: number, dimension: number) => Math.imul(id * DIMENSIONS + dimension + 1, 0x9e3779b1) >> 25;

const PIECES = [
  ...'the Commit unaffable ##ing don’t naïve İstanbul ǅ ß ﬁ ÅNGSTRÖM ΟΔΟ ς привет Ёж 日本語 カタガナ 한국어 हिन्दी مَرحبا'.split(
    ' ',
  ),
  ...'[MASK] [UNK] [mask] [CLS [[SEP]] a_b C++ 3.14 $5 ≠ ≮ ` … — ¿ 。 · © € 🦀 👩‍👩‍👧 𝐀 x'.split(' '),
  ...'\0\t\n\v\f\r\x1f \x7f\x85\xa0\xad\u0301\u0327\u034f\u037e\u1fef\u200b\u2028\u3000\ufeff\ufffd\ue000\uf900\u{e0001}',
  ...['\ud83e', 'z'.repeat(15), 'é'.repeat(16), 'q'.repeat(32), 'ab'.repeat(50), 'ü'.repeat(99)],
];
/** Here the library differs from the original in Rust, which static.test.ts compares with. */
const DISPUTED = /[Σ\u{20000}-\u{2fa1f}]/gu;

const texts = fc
  .array(fc.oneof({ arbitrary: fc.constantFrom(...PIECES), weight: 4 }, fc.string({ unit: 'binary', maxLength: 3 })), {
    maxLength: 30,
  })
  .map((pieces) => pieces.join('').replace(DISPUTED, ''));

async function compared(name: string, normalizer: object, maxTokens: number | null = null) {
  const json = JSON.parse(readFileSync(`${POTION}/tokenizer.json`, 'utf8'));
  Object.assign(json.normalizer, normalizer);
  const count = Object.keys(json.model.vocab).length;
  const rows = Array.from({ length: count }, (_, id) => Array.from({ length: DIMENSIONS }, (_, d) => valueOf(id, d)));
  const model = await open(writeStaticModel(folder.path(name), json, rows, { max_length: maxTokens }));
  expect(model.tokenizer).not.toHaveProperty('json');
  const [embedder, library] = [await createEmbedder(model), new Tokenizer(json, {})];
  return async (text: string) => {
    const ids = library.encode(text, { add_special_tokens: false }).ids.slice(0, maxTokens ?? Infinity);
    const known = ids.filter((id) => id !== json.model.vocab['[UNK]']);
    const sums = [...(await embedder.embed([text]))].map((mean) => Math.round(mean * (known.length || 1)) + 0);
    expect(sums).toEqual(sums.map((_, d) => known.reduce((sum, id) => sum + valueOf(id, d), 0)));
  };
}

describe.runIf(hasModels)("the kernel finds the library's tokens", () => {
  test.each([
    ['uncased', {}],
    ['cased', { lowercase: false }],
    ['with-accents', { strip_accents: false, handle_chinese_chars: false }],
    ['cased-without-accents', { lowercase: false, strip_accents: true }],
  ])('%s', async (name, normalizer) => {
    await forAll(1000, texts, await compared(name, normalizer));
  });

  test('for each character of the basic plane, inside a word', async () => {
    const check = await compared('plane', {});
    for (let first = 0; first < 0x10000; first += 256) {
      const words = Array.from({ length: 256 }, (_, i) => `in${String.fromCharCode(first + i)}put`);
      await check(words.join(' ').replace(DISPUTED, ''));
    }
  });

  test('in texts that fill its buffers, or do not fit them', async () => {
    const check = await compared('long', {});
    for (const piece of ['각', '각 ', ',', 'a', 'Résumés, 日本 ', '\0'])
      for (const length of [1 << 14, (1 << 14) + 1]) await check(piece.repeat(length).slice(0, length));
  });

  test('up to the limit, which may fall inside a word', async () => {
    const check = await compared('limit', {}, 8);
    for (const text of ['a b c d e f g xqzxqz', 'a b c d e f g h [MASK]', 'a,b,c [MASK] 🦀 d e']) await check(text);
  });
});
