// Any tokenizer.json, through Hugging Face's library.

import { Tokenizer } from '@huggingface/tokenizers';
import type { TokenizerJson } from './tokenizer-file.js';

export function libraryTokenizer(bytes: Uint8Array): (text: string) => number[] {
  const json = JSON.parse(Buffer.from(bytes).toString()) as TokenizerJson;
  const tokenizer = new Tokenizer(json, {});
  return (text) => tokenizer.encode(text, { add_special_tokens: false }).ids;
}
