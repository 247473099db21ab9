// Any tokenizer.json, through Hugging Face's library.

import { Tokenizer } from '@huggingface/tokenizers';
import { InputError } from '../errors.js';
import type { SharedTokenizer, Step, TokenizerJson } from './tokenizer-file.js';
import { unigramIds } from './unigram.js';

const WORD = '\\p{Alphabetic}\\p{M}\\p{Nd}\\p{Pc}\\u200c\\u200d';

/** Models are trained with the original in Rust, where `\w` is not only ASCII and no sigma is final. */
function asInRust(step: Step | null | undefined): Step | null {
  if (!step) return null;
  if (step.type === 'Whitespace')
    return { type: 'Split', pattern: { Regex: `[${WORD}]+|[^${WORD}\\s]+` }, behavior: 'Removed', invert: true };
  if (step.type === 'Lowercase' || step.lowercase)
    return { type: 'Sequence', normalizers: [{ type: 'Replace', pattern: { String: 'Σ' }, content: 'σ' }, step] };
  const list = ['normalizers', 'pretokenizers'].find((key) => key in step);
  return list ? { ...step, [list]: (step[list] as Step[]).map(asInRust) } : step;
}

export type Tokenize = (text: string, withSpecialTokens?: boolean) => number[];

export function libraryTokenizer({ json: bytes, unigram }: SharedTokenizer, modelName: string): Tokenize {
  const json = JSON.parse(Buffer.from(bytes).toString()) as TokenizerJson;
  const steps = { normalizer: asInRust(json.normalizer), pre_tokenizer: asInRust(json.pre_tokenizer), decoder: null };
  let tokenizer: Tokenizer;
  try {
    tokenizer = new Tokenizer({ added_tokens: [], ...json, ...steps }, { unk_token: json.model.unk_token });
  } catch (error) {
    throw new InputError(`the tokenizer of ${modelName} cannot be used: ${String(error)}.\nUse another --model.`);
  }
  return (text, withSpecialTokens = false) => {
    const { ids, tokens } = tokenizer.encode(text, { add_special_tokens: withSpecialTokens });
    // What the library does not know has no id.
    return tokens.flatMap((token, i) => ids[i] ?? (unigram ? unigramIds(unigram, token) : []));
  };
}
