// The text that a cell's value stands for.

import { format, getFormatInfo, isValidFormat } from 'numfmt';

/** Turns a number, as the file spells it, into text. */
export type NumberStyle = (written: string) => string;

const DAY = 86_400_000;
const LAST_DAY = 2_958_465;
/** The days from the start of each date system to 1970. */
const [EPOCH_1900, EPOCH_1904] = [25_569, 24_107];
/** Excel shows no more digits than these. */
const PRECISION = 15;
const NUMBER = /^([-+]?)(\d+)(?:\.(\d*))?(?:e([-+]?\d{1,3}))?$/i;

/** What XML cannot hold, and an underscore that would read as an escape. */
// eslint-disable-next-line no-control-regex -- these are the characters to escape
const UNWRITABLE = /[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|_(?=x[\da-fA-F]{4})/g;

export function escapeText(text: string): string {
  return text.replace(UNWRITABLE, (sign) => `_x${sign.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}_`);
}

/** Excel writes what XML cannot hold as `_x000D_`. */
export function unescapeText(text: string): string {
  if (!text.includes('_x')) return text;
  return text.replace(/_x([\da-fA-F]{4})_/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}

/** Whole numbers keep all their digits, as they may be ids. */
export function plainNumber(written: string): string {
  const [, sign, whole, fraction = '', exponent = '0'] = NUMBER.exec(written) ?? [];
  if (whole === undefined) return written;
  const zeros = Number(exponent) - fraction.length;
  const digits = whole + fraction;
  if (zeros >= 0) return String(BigInt(sign + digits + '0'.repeat(zeros)));
  if (/^0+$/.test(digits.slice(zeros))) return String(BigInt(`${sign}0${digits.slice(0, zeros)}`));
  return String(Number(Number(written).toPrecision(PRECISION)));
}

/** Without the time at midnight, and without a zone, as cells have none. */
export function shortDate(iso: string): string {
  return iso.replace(/(\.0+)?Z?$/, '').replace(/T00:00:00$/, '');
}

function dateStyle(from1904: boolean, timeOnly: boolean): NumberStyle {
  return (written) => {
    const serial = Number(written);
    if (!(serial >= 0 && serial <= LAST_DAY)) return plainNumber(written);
    // The 1900 system counts a 29 February that never was.
    const days = from1904 ? serial - EPOCH_1904 : serial - EPOCH_1900 + Number(serial < 60);
    const iso = new Date(Math.round(days * DAY)).toISOString();
    return shortDate(serial < 1 && (timeOnly || !from1904) ? iso.slice(11) : iso);
  };
}

/** Patterns that read like those which a file names only by number. */
export function builtInPattern(id: number): string {
  const within = (low: number, high: number): boolean => id >= low && id <= high;
  if (id === 46) return '[h]:mm:ss';
  if (within(18, 21) || within(32, 33) || within(45, 47)) return 'h:mm:ss';
  return within(14, 22) || within(27, 36) || within(50, 58) || within(71, 81) ? 'yyyy-mm-dd' : 'General';
}

/** Only dates and patterns for codes, such as `000` or `"No. "0`, count: rounding would make two values one. */
export function numberStyle(pattern: string, from1904: boolean): NumberStyle {
  if (!isValidFormat(pattern)) return plainNumber;
  const symbols = pattern.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]/gi, '');
  if (/\[[hms]+\]/i.test(symbols)) return (written) => format('[h]:mm:ss', Number(written));
  const { isDate, type } = getFormatInfo(pattern);
  if (isDate) return dateStyle(from1904, type === 'time');
  if (!symbols.includes('0') || /[.,%?$e]/i.test(symbols)) return plainNumber;
  return (written) => {
    const plain = plainNumber(written);
    if (!/^\d+$/.test(plain)) return plain;
    return plain.length > PRECISION
      ? plain.padStart(/^0*/.exec(pattern)![0].length, '0')
      : format(pattern, Number(plain)).trim();
  };
}
