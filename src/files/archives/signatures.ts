// Tells how a file is packed, by its first bytes.

export type Codec = 'gzip' | 'zstd' | 'bzip2' | 'xz';
export type Packing = Codec | 'zip' | '7z' | 'tar' | 'rar';

export const CODEC_ENDING = /\.(gz|gzip|zstd?|bz2|xz)$/i;

/** Enough to reach the signature of tar, which follows a name and some numbers. */
export const SIGNATURE_SIZE = 265;

/** Over the bytes in hexadecimal. */
const SIGNATURES: [Packing, RegExp][] = [
  ['gzip', /^1f8b/],
  // A frame, or a skippable frame.
  ['zstd', /^(28b52ffd|5.2a4d18)/],
  // "BZh9" could be text, so what follows counts too: a block, or the end of the stream.
  ['bzip2', /^425a683[1-9](314159265359|177245385090)/],
  ['xz', /^fd377a585a00/],
  ['zip', /^504b(0304|0506|0708)/],
  ['7z', /^377abcaf271c/],
  ['rar', /^526172211a07/],
  ['tar', /^.{514}7573746172(00|202000)/],
];

export function packingOf(head: Buffer): Packing | undefined {
  const hex = head.toString('hex', 0, SIGNATURE_SIZE);
  return SIGNATURES.find(([, signature]) => signature.test(hex))?.[0];
}

const FIRST_BYTES: [RegExp, RegExp][] = [
  [/\.(t?gz|gzip)$/i, /^(1f)?$/],
  [/\.zstd?$/i, /^(28(b5(2f)?)?)?$/],
  [/\.bz2$/i, /^(42(5a(68(3.(31.{0,8})?)?)?)?)?$/],
  [/\.xz$/i, /^(fd.{0,8})?$/],
  [/\.zip$/i, /^(50(4b(03)?)?)?$/],
  [/\.7z$/i, /^(37(7a.{0,6})?)?$/],
];

/** Whether the file ends within the signature that its name promises, as a download that has just begun does. */
export function endsInSignature(name: string, head: Buffer): boolean {
  return FIRST_BYTES.some(([ending, start]) => ending.test(name) && start.test(head.toString('hex')));
}
