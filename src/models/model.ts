// What a model is to the rest of the code.

interface Facts {
  /** What opens it again: its name on the Hub, or the absolute path of its folder. */
  name: string;
  /** A hash of all that its embeddings depend on, for an index to remember. */
  digest: string;
  dimensions: number;
  /** The Unicode scripts that it has a vocabulary for, the largest first. */
  scripts: string[];
}

/** A vector for each token, in Model2Vec's format. A text gets the mean of those of its tokens. */
export interface StaticModel extends Facts {
  kind: 'static';
  /** The bytes of tokenizer.json. */
  tokenizer: Uint8Array;
  table: { rows: Float32Array; rowOf: Float32Array | undefined; weights: Float32Array | undefined };
  /** The token that is left out of the mean, or -1. */
  unknown: number;
  /** A text is cut to this many code points, and then to this many tokens. */
  maxCharacters: number;
  maxTokens: number;
  normalizes: boolean;
}

/** A network in ONNX. */
export interface TransformerModel extends Facts {
  kind: 'transformer';
}

/** Plain data that can be posted to a worker. Its large tables are in shared memory. */
export type Model = StaticModel | TransformerModel;

export interface Embedder {
  /**
   * A row of `dimensions` for each text, of any length, or zeros if the model knows none of its tokens. The same text
   * gives the same row in any batch. Not every model makes rows of unit length.
   */
  embed(texts: readonly string[]): Float32Array | Promise<Float32Array>;
}
