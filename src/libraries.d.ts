// Types for the libraries that ship none, as far as they are used.

declare module 'stopword' {
  const lists: Record<string, string[] | ((...words: never[]) => unknown)>;
  export default lists;
}

declare module 'snowball-stemmers' {
  const stemmers: { algorithms(): string[]; newStemmer(name: string): { stem(word: string): string } };
  export default stemmers;
}

/** In the bundle for Spark, the kernel's bytes. */
declare module '#kernel' {
  const bytes: Uint8Array<ArrayBuffer>;
  export default bytes;
}

/** Its own declarations import without extensions, which Node's resolution does not follow. */
declare module '@huggingface/tokenizers' {
  export class Tokenizer {
    constructor(json: object, config: object);
    encode(text: string, options: { add_special_tokens: boolean }): { ids: (number | undefined)[]; tokens: string[] };
  }
}

/** The part of the library that is used. */
declare module 'hyparquet-compressors/src/lz4.js' {
  export { decompressLz4, decompressLz4Raw } from 'hyparquet-compressors';
}
