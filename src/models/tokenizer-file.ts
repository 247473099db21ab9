// tokenizer.json, as far as more than the library needs to know of it.

import { damaged, parseJson, readFile } from './files.js';

export interface Step {
  type: string;
  [setting: string]: unknown;
}

export interface TokenizerJson {
  added_tokens?: { id: number; content: string; normalized?: boolean; single_word?: boolean }[];
  normalizer?: Step | null;
  pre_tokenizer?: Step | null;
  decoder?: Step | null;
  model: {
    type?: string;
    /** Ids by token, or for Unigram, tokens with their scores. */
    vocab: Record<string, number> | [string, number][];
    unk_token?: string | null;
    unk_id?: number | null;
    continuing_subword_prefix?: string | null;
    max_input_chars_per_word?: number;
  };
}

export interface TokenizerFile {
  bytes: Buffer;
  json: TokenizerJson;
  /** By id, the added ones too. */
  tokens: string[];
  /** The id of the token for what is not known, or -1. */
  unknown: number;
}

export function readTokenizer(path: string): TokenizerFile {
  const bytes = readFile(path);
  const json = parseJson<TokenizerJson>(path, bytes);
  if (!json.model?.vocab) throw damaged(path, 'it has no vocabulary');
  const { vocab, unk_token, unk_id } = json.model;
  const tokens = Array.isArray(vocab) ? vocab.map(([token]) => token) : [];
  if (!Array.isArray(vocab)) for (const token in vocab) tokens[vocab[token]] = token;
  for (const { id, content } of json.added_tokens ?? []) tokens[id] = content;
  return { bytes, json, tokens, unknown: unk_id ?? (unk_token ? tokens.indexOf(unk_token) : -1) };
}
