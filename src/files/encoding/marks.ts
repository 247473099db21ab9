// What the first bytes of a file say about its encoding.

export const UTF8 = 'utf-8';

/** Longest first, as UTF-32's mark starts like UTF-16's. */
const BYTE_ORDER_MARKS: [encoding: string, mark: string][] = [
  ['utf-32le', '\xff\xfe\0\0'],
  ['utf-32be', '\0\0\xfe\xff'],
  [UTF8, '\xef\xbb\xbf'],
  ['utf-16le', '\xff\xfe'],
  ['utf-16be', '\xfe\xff'],
];

export function byteOrderMark(head: Buffer): { encoding: string; length: number } | undefined {
  const opening = head.toString('latin1', 0, 4);
  const found = BYTE_ORDER_MARKS.find(([, mark]) => opening.startsWith(mark));
  return found && { encoding: found[0], length: found[1].length };
}

/** The bytes that an ASCII character takes, and which of them holds it. */
export function codeUnit(encoding: string): { width: number; low: number } {
  const [, bits = '8', order] = /^utf-(16|32)(le|be)$/.exec(encoding) ?? [];
  const width = Number(bits) / 8;
  return { width, low: order === 'be' ? width - 1 : 0 };
}

const isSeparator = (code: number): boolean =>
  code === 0x20 || code === 0x0a || code === 0x0d || code === 0x09 || code === 0x2c;
// eslint-disable-next-line no-control-regex
const CONTROLS = /[\0-\x08\x0e-\x19\x1c-\x1f]/g;
const isControl = (code: number): boolean => code < 0x20 && String.fromCharCode(code).search(CONTROLS) === 0;

export const hasControls = (bytes: Buffer): boolean => bytes.some(isControl);

/** In UTF-16, spaces and line breaks come with a zero byte, and there are no control characters. */
export function unmarkedUtf16(head: Buffer): string | undefined {
  if (head.indexOf(0, head.indexOf(0) + 1) < 0) return undefined;
  const narrow = head.reduce((count, byte) => count + Number(isSeparator(byte)), 0);
  const [best] = ['utf-16le', 'utf-16be']
    .map((encoding) => {
      let wide = 0;
      for (let at = 0; at + 1 < head.length; at += 2) {
        const code = encoding === 'utf-16le' ? head.readUInt16LE(at) : head.readUInt16BE(at);
        wide += isSeparator(code) ? 1 : isControl(code) ? -8 : 0;
      }
      return { encoding, wide };
    })
    .sort((a, b) => b.wide - a.wide);
  return best.wide > narrow / 20 ? best.encoding : undefined;
}

export function isBinary(head: Buffer): boolean {
  if (byteOrderMark(head) ?? unmarkedUtf16(head)) return false;
  const text = head.toString('latin1');
  return text.length - text.replace(CONTROLS, '').length > Math.max(text.length / 25, 2) || text.startsWith('%PDF-');
}

/** What an XML declaration names. One that can be read byte by byte is wrong about UTF-16. */
export function declaredEncoding(head: Buffer): string | undefined {
  const name = /^\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)/.exec(head.toString('latin1', 0, 200))?.[1].toLowerCase();
  return name === undefined || /^(utf|us-ascii|ascii)/.test(name) ? undefined : name;
}
