// JSON as bytes, so that text goes from a page to the kernel without ever being a string.

const QUOTE = 0x22;
/** As in \u001f. */
const LONGEST_ESCAPE = 6;
const ESCAPES = Array.from({ length: 256 }, (_, byte) => {
  const escape = JSON.stringify(String.fromCharCode(byte)).slice(1, -1);
  return escape.length > 1 ? Buffer.from(escape) : undefined;
});
/** Room is made for this much of a text at a time, as most need far less than the worst case. */
const STRIDE = 1 << 16;

/** Whether one of four bytes is a control character, a quote or a backslash. */
function needsEscape(word: number): boolean {
  const control = (word - 0x20202020) | 0;
  const quote = ((word ^ 0x22222222) - 0x01010101) | 0;
  const backslash = ((word ^ 0x5c5c5c5c) - 0x01010101) | 0;
  return ((control | quote | backslash) & ~word & 0x80808080) !== 0;
}

export class JsonBuffer {
  length = 0;
  #bytes = new Uint8Array(1 << 16);
  #view = new DataView(this.#bytes.buffer);
  /** A view of the page that the last text came from. */
  #source: DataView = this.#view;

  #reserve(more: number): void {
    if (this.length + more <= this.#bytes.length) return;
    const bytes = new Uint8Array(Math.max(2 * this.#bytes.length, this.length + more));
    bytes.set(this.#bytes.subarray(0, this.length));
    this.#bytes = bytes;
    this.#view = new DataView(bytes.buffer);
  }

  ascii(text: string): void {
    this.#reserve(text.length);
    for (let i = 0; i < text.length; i++) this.#bytes[this.length++] = text.charCodeAt(i);
  }

  string(text: Uint8Array): void {
    if (this.#source.buffer !== text.buffer) this.#source = new DataView(text.buffer);
    this.#reserve(2);
    this.#bytes[this.length++] = QUOTE;
    const end = text.byteOffset + text.length;
    for (let at = text.byteOffset; at < end; at += STRIDE) this.#escape(at, Math.min(at + STRIDE, end));
    this.#bytes[this.length++] = QUOTE;
  }

  #escape(at: number, end: number): void {
    this.#reserve((end - at) * LONGEST_ESCAPE + 1);
    const source = this.#source;
    const view = this.#view;
    let to = this.length;
    while (at < end) {
      for (; at + 4 <= end; at += 4, to += 4) {
        const word = source.getInt32(at, true);
        if (needsEscape(word)) break;
        view.setInt32(to, word, true);
      }
      while (at < end) {
        const byte = source.getUint8(at++);
        const escape = ESCAPES[byte];
        if (escape) {
          for (let i = 0; i < escape.length; i++) view.setUint8(to++, escape[i]);
          break;
        }
        view.setUint8(to++, byte);
      }
    }
    this.length = to;
  }

  /** Empties the buffer. */
  take(): Uint8Array {
    const bytes = this.#bytes.slice(0, this.length);
    this.length = 0;
    return bytes;
  }
}

/** Reads a row back for its strings. Infinity and NaN stand in a line as bare words, and come out as 0. */
export function parseLine(line: Buffer): Record<string, unknown> {
  const json = line.toString().replace(/("(?:[^"\\]+|\\.)*")|-?Infinity|NaN/g, (_, string?: string) => string ?? '0');
  return JSON.parse(json) as Record<string, unknown>;
}
