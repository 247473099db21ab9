// The texts of a record as an index stores them.
//
// A record's texts are one JSON object, which the kernel scans as it does any input. Its n-th text value goes under
// "t" + n, or under "h" + n if it is HTML. Nested text is stored as the string that it gave, and ready tokens as a list.
// A title that was taken along for embeddings has "a" in place of n, or "r" if its words are repeated.
// Its value in the n-th column of `--within` goes under "w" + n.

import { isUtf8 } from 'node:buffer';
import { Markup } from '../kernel/codes.js';
import { JsonBuffer } from '../kernel/json-buffer.js';
import type { Scanner, Selection } from '../kernel/scanner.js';
import { parsed } from './damage.js';

export type Texts = Buffer;

export const keyOf = (index: number | 'a' | 'r', markup: Markup): string =>
  (markup === Markup.Html ? 'h' : 't') + index;

export const withinKey = (index: number): string => `w${index}`;

const withinMembers = (values: readonly (string | undefined)[]): string[] =>
  values.flatMap((value, i) => (value ? `"${withinKey(i)}":${JSON.stringify(value)}` : []));

export function textsOf(text: string, markup: Markup, within: readonly string[]): Texts {
  return Buffer.from(`{${[`"${keyOf(0, markup)}":${JSON.stringify(text)}`, ...withinMembers(within)].join()}}`);
}

/** A record's text values, and its value in each of these columns. `name` is what messages call the index. */
export function valuesOf(
  texts: Texts,
  name: string,
  columns: readonly string[],
): { values: (string | string[])[]; within: Record<string, string> } {
  const members = parsed<Record<string, string | string[]>>(texts, name);
  const keys = columns.map((_, i) => withinKey(i));
  return {
    values: Object.entries(members).flatMap(([key, value]) => (keys.includes(key) ? [] : [value])),
    within: Object.fromEntries(columns.map((column, i) => [column, String(members[keys[i]] ?? '')])),
  };
}

/** Texts share buffers of this size, as one each would keep the garbage collector busy. */
const SLAB_SIZE = 1 << 15;

/** Takes the texts of scanned records, as bytes all the way. */
export class TextsCopier {
  readonly #json = new JsonBuffer();
  #slab = Buffer.alloc(0);

  /** Of the record that the kernel scanned last. */
  copy(scanner: Scanner, { text, within = [] }: Selection): Texts {
    const json = this.#json;
    const addKey = (key: string): void => json.ascii(`${json.length > 1 ? ',' : ''}"${key}":`);
    json.ascii('{');
    let count = 0;
    for (const { field, markup, along, repeats } of text) {
      const value = scanner.bytes(field);
      if (!value) continue;
      addKey(keyOf(!along ? count++ : repeats ? 'r' : 'a', markup));
      if (scanner.isList(field)) json.verbatim(value.map((byte) => (byte === 0x0a || byte === 0x0d ? 0x20 : byte)));
      else json.string(value);
    }
    within.forEach((field, i) => {
      const value = scanner.bytes(field);
      if (!value?.length) return;
      addKey(withinKey(i));
      json.string(value);
    });
    json.ascii('}');
    const bytes = json.take();
    if (bytes.length > this.#slab.length) this.#slab = Buffer.allocUnsafeSlow(Math.max(bytes.length, SLAB_SIZE));
    const texts = this.#slab.subarray(0, bytes.length);
    texts.set(bytes);
    this.#slab = this.#slab.subarray(bytes.length);
    return isUtf8(texts) ? texts : Buffer.from(String(texts));
  }

  close(): void {
    this.#json.close();
  }
}
