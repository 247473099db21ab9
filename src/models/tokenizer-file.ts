// tokenizer.json, as far as more than the library needs to know of it.

import { damaged, parseJson, readFile, shared } from './files.js';
import { createUnigram, type Unigram } from './unigram.js';

export interface Step {
  type: string;
  [setting: string]: unknown;
}

export interface TokenizerJson {
  added_tokens?: { id: number; content: string; normalized?: boolean; single_word?: boolean }[];
  normalizer?: Step | null;
  pre_tokenizer?: Step | null;
  model: {
    type?: string;
    /** Ids by token, or for Unigram, tokens with their scores. */
    vocab: Record<string, number> | [string, number][];
    unk_token?: string | null;
    unk_id?: number | null;
    byte_fallback?: boolean;
    continuing_subword_prefix?: string | null;
    max_input_chars_per_word?: number;
  };
}

export interface TokenizerFile {
  bytes: Buffer;
  json: TokenizerJson;
  /** By id. */
  ownTokens: string[];
  /** The same with the added ones. */
  tokens: string[];
  /** The id of the token for what is not known, or -1. */
  unknown: number;
}

export function readTokenizer(path: string): TokenizerFile {
  const bytes = readFile(path);
  const json = parseJson<TokenizerJson>(path, bytes);
  if (!json.model?.vocab) throw damaged(path, 'it has no vocabulary');
  const { vocab, unk_token, unk_id } = json.model;
  const ownTokens = Array.isArray(vocab) ? vocab.map(([token]) => token) : [];
  if (!Array.isArray(vocab)) for (const token of Object.keys(vocab)) ownTokens[vocab[token]] = token;
  const tokens = ownTokens.slice();
  for (const { id, content } of json.added_tokens ?? []) tokens[id] = content;
  return { bytes, json, ownTokens, tokens, unknown: unk_id ?? (unk_token ? tokens.indexOf(unk_token) : -1) };
}

/** What each thread makes its tokenizer from. */
export interface SharedTokenizer {
  /** The bytes of tokenizer.json, less the vocabulary if `unigram` has it. */
  json: Uint8Array;
  unigram?: Unigram;
}

export function shareTokenizer({ bytes, json, unknown }: TokenizerFile): SharedTokenizer {
  const { vocab, byte_fallback } = json.model;
  if (!Array.isArray(vocab) || byte_fallback || unknown < 0) return { json: shared(bytes) };
  // With this model, the library hands back the words as they are.
  const rest = JSON.stringify({ ...json, model: { type: 'WordLevel', vocab: {} } });
  return { json: shared(Buffer.from(rest)), unigram: createUnigram(vocab, unknown) };
}

/** Byte-level BPE writes each byte as a printable character: itself if it is one, and else the next from U+0100. */
const UNPRINTABLE = Array.from({ length: 174 }, (_, byte) => byte).filter(
  (byte) => byte <= 32 || (byte >= 127 && byte <= 160) || byte === 173,
);

/** The tokens as the text that they stand for. */
export function readableTokens({ json, tokens }: TokenizerFile): string[] {
  if (!JSON.stringify(json.pre_tokenizer ?? null).includes('"ByteLevel"')) return tokens;
  const byteOf = (character: string): number => UNPRINTABLE[character.charCodeAt(0) - 256] ?? character.charCodeAt(0);
  return tokens.map((token) => Buffer.from(Array.from(token, byteOf)).toString());
}
