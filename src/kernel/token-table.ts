// A static model in the memory of the embedding module, which all threads share.
//
// In order: a lock for each workspace; the rows; for each token, the address of its row and its weight; the trie of a
// WordPiece vocabulary; the workspaces.

import { readFileSync } from 'node:fs';
import { builtPath } from '../assets.js';
import { explainedReservation } from './address-space.js';
import { OVERRUN, SUM, TEXT } from './workspace.js';

const PAGE = 1 << 16;
export const WORKSPACES = 64;
export const LOCKS = 1024;
const ROWS = LOCKS + 4 * WORKSPACES;
/** Addresses stay positive as 32-bit integers. */
export const MOST_TABLE_BYTES = 1.5 * 2 ** 30;
/** An edge of the trie has 24 bits for its node. */
export const MOST_VOCABULARY_BYTES = 1 << 23;

export interface WordPieceSettings {
  /** What a token starts with if it continues a word. */
  prefix: string;
  unknown: number;
  /** In code points. */
  maxWordLength: number;
  lowercases: boolean;
}

/** Can be posted to a worker. Node's types lack the names of WebAssembly, so the declarations must not use them. */
export interface TokenTable {
  module: object;
  memory: { buffer: ArrayBufferLike };
  dimensions: number;
  tokens: number;
  workspaces: number;
  workspaceSize: number;
  wordPiece?: WordPieceSettings & { trie: number; slots: number; continuation: number };
}

export interface EmbeddingExports {
  addRows(workspace: number, count: number, tokens: number, rowSize: number): number;
  addToTrie(start: number, length: number, id: number): number;
  configureTrie(address: number, slots: number): void;
  configureWordPiece(continuation: number, unknown: number, maxWordLength: number, lowercases: boolean): void;
  tokenizeText(workspace: number, length: number, most: number): number;
  tokenizeWord(workspace: number, length: number): number;
}

export function instantiate(
  { module, memory }: TokenTable,
  normalize: (start: number, end: number, words: number) => number,
): EmbeddingExports {
  const imports = { env: { memory: memory as WebAssembly.Memory }, wordpiece: { normalize } };
  return new WebAssembly.Instance(module, imports).exports as unknown as EmbeddingExports;
}

export interface TableContents {
  rowCount: number;
  dimensions: number;
  /** For each token, the number of its row, or -1 if it does not count. */
  rowOf: ArrayLike<number>;
  weights: ArrayLike<number> | undefined;
  /** Without it, the table takes only ids. */
  wordPiece: { settings: WordPieceSettings; vocabulary: readonly string[] } | undefined;
}

const aligned = (size: number): number => Math.ceil(size / OVERRUN) * OVERRUN;

function sharedMemory(size: number): WebAssembly.Memory {
  const pages = Math.ceil(size / PAGE);
  try {
    return new WebAssembly.Memory({ initial: pages, maximum: pages, shared: true });
  } catch (error) {
    throw explainedReservation(error);
  }
}

/** The caller fills `rows`. */
export function createTokenTable(contents: TableContents): { table: TokenTable; rows: Float32Array } {
  const { rowCount, dimensions, rowOf, weights, wordPiece } = contents;
  const vocabularyBytes = wordPiece ? Buffer.byteLength(wordPiece.settings.prefix + wordPiece.vocabulary.join('')) : 0;
  const slots = Math.ceil(1.25 * vocabularyBytes) + 1;
  const tokens = ROWS + aligned(4 * rowCount * dimensions) + OVERRUN;
  const trie = tokens + 8 * rowOf.length;
  const [workspaces, workspaceSize] = [aligned(trie + 8 * slots), SUM + aligned(4 * dimensions)];
  const memory = sharedMemory(workspaces + WORKSPACES * workspaceSize);
  const module = new WebAssembly.Module(readFileSync(builtPath('embedding.wasm')));
  const table: TokenTable = { module, memory, dimensions, tokens, workspaces, workspaceSize };

  const [addresses, factors] = [new Uint32Array(memory.buffer, tokens), new Float32Array(memory.buffer, tokens)];
  for (let id = 0; id < rowOf.length; id++) {
    addresses[2 * id] = rowOf[id] < 0 ? 0 : ROWS + 4 * dimensions * rowOf[id];
    factors[2 * id + 1] = weights?.[id] ?? 1;
  }
  if (wordPiece) {
    const [call, bytes, text] = [instantiate(table, () => 0), Buffer.from(memory.buffer), workspaces + TEXT];
    const add = (token: string, id: number): number => call.addToTrie(text, bytes.write(token, text), id);
    call.configureTrie(trie, slots);
    wordPiece.vocabulary.forEach(add);
    table.wordPiece = { ...wordPiece.settings, trie, slots, continuation: add(wordPiece.settings.prefix, -1) };
  }
  return { table, rows: new Float32Array(memory.buffer, ROWS, rowCount * dimensions) };
}
