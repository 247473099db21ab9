import { Tokenizer } from '@huggingface/tokenizers';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readTokenizer, shareTokenizer } from '../../src/models/tokenizer-file.js';
import { libraryTokenizer } from '../../src/models/tokenizer.js';
import { temporaryFolder } from '../support/folder.js';
import { forAll, joined } from '../support/property.js';

const folder = temporaryFolder();
const LETTERS = [...'abж日🦀🦞'];
const vocabularies = fc.uniqueArray(joined(fc.constantFrom('▁', ...LETTERS), 3).filter(Boolean), {
  maxLength: 60,
  size: 'max',
});
const texts = joined(fc.constantFrom(' ', '</s>', '?', ...LETTERS), 30);

test("our Viterbi search finds the library's tokens", () =>
  forAll(500, fc.tuple(vocabularies, texts), async ([tokens, text]) => {
    const json = {
      added_tokens: [{ id: 1, content: '</s>', special: true }],
      normalizer: null,
      pre_tokenizer: { type: 'Metaspace', replacement: '▁' },
      post_processor: { type: 'RobertaProcessing', cls: ['</s>', 1], sep: ['</s>', 1] },
      decoder: null,
      model: {
        type: 'Unigram',
        unk_id: 0,
        vocab: ['<unk>', '</s>', ...tokens].map((token, id) => [token, -1 - ((id * 7) % 11) - 1 / Math.sqrt(id + 2)]),
      },
    };
    const shared = shareTokenizer(readTokenizer(folder.write('tokenizer.json', JSON.stringify(json))));
    expect(shared.unigram).toBeDefined();
    const expected = new Tokenizer(json, {}).encode(text, { add_special_tokens: true }).ids;
    expect(libraryTokenizer(shared, 'test')(text, true)).toEqual(expected);
  }));
