// JSON as bytes, so that text goes from a page to the scanner without ever being a string.

import { CodecInstance, PADDING } from './codecs.js';

const QUOTE = 0x22;
/** As in \u001f. */
const LONGEST_ESCAPE = 6;
/** Room is made for this much of a text at a time, as most need far less than the worst case. */
const STRIDE = 1 << 16;

/** In the kernel: a text that is to be escaped, and then the JSON. */
export class JsonBuffer {
  readonly #kernel = CodecInstance.borrow();
  readonly #start = this.#kernel.start + STRIDE + PADDING;
  #end = this.#start;

  get length(): number {
    return this.#end - this.#start;
  }

  ascii(text: string): void {
    this.#kernel.reserve(this.#end + text.length);
    const { bytes } = this.#kernel;
    for (let i = 0; i < text.length; i++) bytes[this.#end++] = text.charCodeAt(i);
  }

  /** For what is JSON already. */
  verbatim(json: Uint8Array): void {
    this.#kernel.reserve(this.#end + json.length);
    this.#kernel.bytes.set(json, this.#end);
    this.#end += json.length;
  }

  string(text: Uint8Array): void {
    const kernel = this.#kernel;
    kernel.bytes[this.#end++] = QUOTE;
    for (let at = 0; at === 0 || at < text.length; at += STRIDE) {
      const piece = text.length > STRIDE ? text.subarray(at, at + STRIDE) : text;
      kernel.reserve(this.#end + LONGEST_ESCAPE * piece.length + 1);
      kernel.bytes.set(piece, kernel.start);
      this.#end = kernel.call.escapeJson(kernel.start, kernel.start + piece.length, this.#end) >>> 0;
    }
    kernel.bytes[this.#end++] = QUOTE;
  }

  /** Takes out all from `from` on. The view holds until more is written. */
  take(from = 0): Uint8Array {
    const bytes = this.#kernel.bytes.subarray(this.#start + from, this.#end);
    this.#end = this.#start + from;
    return bytes;
  }

  close(): void {
    this.#kernel.giveBack();
  }
}
