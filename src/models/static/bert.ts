// BERT's tokenizer, which most static models have: when the kernel can stand in for the library, and the Unicode rules
// that the kernel asks for. They follow the tokenizers that models are trained with, which are written in Rust.

import { MOST_VOCABULARY_BYTES, type WordPieceSettings } from '../../kernel/token-table.js';
import type { TokenizerFile } from '../tokenizer-file.js';

export interface BertRules {
  lowercases: boolean;
  stripsAccents: boolean;
  splitsHan: boolean;
  /** Tokens such as [MASK], which are found before a text is normalised. */
  added: Map<string, number>;
}

const LONGEST_WORD = 1000;

/** Nothing, if this tokenizer is any other. */
export function bertSettings({
  json,
  bytes,
  unknown,
}: TokenizerFile): { rules: BertRules; settings: WordPieceSettings } | undefined {
  const { normalizer, pre_tokenizer, model, added_tokens = [] } = json;
  const { continuing_subword_prefix: prefix, max_input_chars_per_word: maxWordLength = 100 } = model;
  if (normalizer?.type !== 'BertNormalizer' || !normalizer.clean_text) return undefined;
  if (pre_tokenizer?.type !== 'BertPreTokenizer' || model.type !== 'WordPiece') return undefined;
  if (added_tokens.some((token) => token.normalized !== false || token.single_word)) return undefined;
  if (unknown < 0 || maxWordLength > LONGEST_WORD || bytes.length > MOST_VOCABULARY_BYTES) return undefined;
  const lowercases = Boolean(normalizer.lowercase);
  return {
    rules: {
      lowercases,
      stripsAccents: Boolean(normalizer.strip_accents ?? lowercases),
      splitsHan: Boolean(normalizer.handle_chinese_chars),
      added: new Map(added_tokens.map(({ content, id }) => [content, id])),
    },
    settings: { prefix: prefix ?? '##', unknown, maxWordLength, lowercases },
  };
}

const DROPPED = /(?![\t\n\r])[\p{Cc}\p{Cf}\p{Co}\p{Cs}\ufffd]/gu;
const HAN =
  /[\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\u{20000}-\u{2a6df}\u{2a700}-\u{2b81f}\u{2b920}-\u{2ceaf}\u{2f800}-\u{2fa1f}]/gu;
const WORD = /[^\s\p{P}!-/:-@[-`{-~]+|\S/gu;

export function bertWords(text: string, { lowercases, stripsAccents, splitsHan }: BertRules): string[] {
  text = text.replace(DROPPED, '');
  if (splitsHan) text = text.replace(HAN, ' $& ');
  if (stripsAccents) text = text.normalize('NFD').replace(/\p{Mn}/gu, '');
  // Each letter is lowered on its own, so no sigma is final.
  if (lowercases) text = text.replaceAll('Σ', 'σ').toLowerCase();
  return text.match(WORD) ?? [];
}

/** For `split`, which then gives text and added tokens in turn. The longest token wins. */
export function addedTokenPattern({ added }: BertRules): RegExp {
  const tokens = [...added.keys()].sort((a, b) => b.length - a.length);
  return new RegExp(`(${tokens.map((token) => token.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')).join('|') || '(?!)'})`);
}
