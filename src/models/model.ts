// What a model is to the rest of the code.

import type { TokenTable } from '../kernel/token-table.js';
import type { BertRules } from './static/bert.js';
import type { SharedTokenizer } from './tokenizer-file.js';
import type { Pooling } from './transformer/pooling.js';

interface Facts {
  /** What opens it again: its name on the Hub, or the absolute path of its folder. */
  name: string;
  /** A hash of all that its embeddings depend on, for an index to remember. */
  digest: string;
  dimensions: number;
  /** The Unicode scripts that it has a vocabulary for, the largest first. */
  scripts: string[];
  /** It reads only this many tokens of a text. */
  maxTokens: number;
  /** Whether its rows have unit length. */
  normalizes: boolean;
}

/** A vector for each token, in Model2Vec's format. A text gets the mean of those of its tokens. */
export interface StaticModel extends Facts {
  kind: 'static';
  table: TokenTable;
  /** For the kernel's tokenizer, or else for the library's. */
  tokenizer: BertRules | SharedTokenizer;
  /** A text is cut to this many code points before it is tokenised. */
  maxCharacters: number;
}

/** A network in ONNX. */
export interface TransformerModel extends Facts {
  kind: 'transformer';
  /** The path of the ONNX file, which each thread loads for itself. */
  network: string;
  /** About how many bytes that takes. */
  memory: number;
  tokenizer: SharedTokenizer;
  /** The id of the token for what is not known, or -1. */
  unknown: number;
  lowercases: boolean;
  /** How the vectors of the tokens become one; several are laid end to end. None, if the network has to do that. */
  pooling: Pooling[];
}

/** Plain data that can be posted to a worker. Its large tables are in shared memory. */
export type Model = StaticModel | TransformerModel;

/** What a model reads of a record. The title is empty unless one was taken along. */
export interface ModelInput {
  title: string;
  text: string;
}

export interface Embedder {
  /**
   * A row of `dimensions` for each text, of any length, or zeros if the model knows none of its tokens. The same text
   * gives the same row in any batch. Not every model makes rows of unit length.
   */
  embed(texts: readonly string[]): Float32Array | Promise<Float32Array>;
}
