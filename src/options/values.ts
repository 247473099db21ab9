// The kinds of value that an option can take.

import { BETWEEN_RULES, RULE } from '../preference/rules.js';
import { listed } from '../wording.js';

/** `Given` is what a caller may pass, and `Value` what the code gets. */
export interface Kind<Given, Value = Given> {
  /** Stands for the value in help. A switch has none. */
  placeholder?: string;
  expected: string;
  /** Whether the command line takes the option more than once. */
  repeats?: boolean;
  /** Turns a word of the command line into what a caller of the library would pass. */
  parse?: (word: string) => unknown;
  /** Returns undefined for a value that does not fit. */
  read: (given: Given) => Value | undefined;
}

const parseNumber = (word: string): unknown =>
  /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(word) ? Number(word) : word;

export const toggle: Kind<boolean> = {
  expected: 'true or false',
  read: (given) => (typeof given === 'boolean' ? given : undefined),
};

export function text(placeholder: string): Kind<string> {
  return {
    placeholder,
    expected: 'a text that is not empty',
    read: (given) => (typeof given === 'string' && given) || undefined,
  };
}

export function list(placeholder: string): Kind<string | readonly string[], readonly string[]> {
  return {
    placeholder,
    expected: 'one or more texts, none of them empty',
    repeats: true,
    read(given) {
      const items: unknown[] = [given].flat();
      return items.every((item): item is string => typeof item === 'string' && item !== '') ? items : undefined;
    },
  };
}

export function choice<const Name extends string>(...names: Name[]): Kind<Name> {
  return {
    placeholder: names.join('|'),
    expected: listed(names, 'or'),
    read: (given) => names.find((name) => name === given),
  };
}

/** Some of the names, as a list or with commas between them. They come out in the order of `names`. */
export function choices<const Name extends string>(
  placeholder: string,
  names: readonly Name[],
): Kind<string | readonly string[], readonly Name[]> {
  return {
    placeholder,
    expected: `one or more of ${listed(names)}`,
    repeats: true,
    read(given) {
      const items = list(placeholder)
        .read(given)
        ?.flatMap((item) => item.split(',').map((name) => name.trim()));
      return items?.every((item) => names.includes(item as Name))
        ? names.filter((name) => items.includes(name))
        : undefined;
    },
  };
}

export function integer(least: number, most = 2 ** 31 - 1): Kind<number> {
  return {
    placeholder: 'N',
    expected: most < 2 ** 31 - 1 ? `a whole number from ${least} to ${most}` : `a whole number, ${least} or more`,
    parse: parseNumber,
    read: (given) => (Number.isInteger(given) && given >= least && given <= most ? given : undefined),
  };
}

export function fraction(placeholder: string): Kind<number> {
  return {
    placeholder,
    expected: 'a number from 0 to 1',
    parse: parseNumber,
    read: (given) => (typeof given === 'number' && given >= 0 && given <= 1 ? given : undefined),
  };
}

/** A number of bytes, or a text such as `512M`, in powers of 1,024. */
export function size(most = Infinity, mostAsText = ''): Kind<number | string, number> {
  return {
    placeholder: 'SIZE',
    expected: `a size such as 500K or 64M${mostAsText && `, up to ${mostAsText}`}`,
    read(given) {
      const [, amount, unit = ''] = /^(\d+(?:\.\d+)?) ?(?:([kmgt])i?)?b?$/i.exec(String(given)) ?? [];
      const bytes = Math.floor(Number(amount) * 1024 ** (unit ? 'kmgt'.indexOf(unit.toLowerCase()) + 1 : 0));
      return bytes >= 1 && bytes <= most ? bytes : undefined;
    },
  };
}

const DELIMITER_NAMES: Record<string, string> = {
  tab: '\t',
  '\\t': '\t',
  comma: ',',
  semicolon: ';',
  pipe: '|',
  space: ' ',
};

export const delimiter: Kind<string> = {
  placeholder: 'CHAR',
  expected: 'one ASCII character other than a quote, or tab',
  read(given) {
    const character = Object.hasOwn(DELIMITER_NAMES, given) ? DELIMITER_NAMES[given] : given;
    return typeof character === 'string' && /^[^"\r\n\0\x80-\uffff]$/.test(character) ? character : undefined;
  },
};

/** Shortens how a kind stands in help. */
export function named<Given, Value>(placeholder: string, kind: Kind<Given, Value>): Kind<Given, Value> {
  return { ...kind, placeholder };
}

export type Condition = readonly [column: string, value: string];

/** `COLUMN=VALUE`, several of them, or an object of columns and values. */
export const conditions: Kind<
  string | readonly string[] | Readonly<Record<string, string | number | boolean>>,
  readonly Condition[]
> = {
  placeholder: 'COLUMN=VALUE',
  expected: 'a column and its value, as in PostTypeId=1',
  repeats: true,
  read(given) {
    if (typeof given === 'object' && !Array.isArray(given))
      return Object.entries(given).map(([column, value]) => [column, String(value)]);
    const parts = [given as string | string[]].flat().map((item) => /^([^=]+)=(.*)$/s.exec(item));
    return parts.every((part) => part !== null) ? parts.map(([, column, value]) => [column, value]) : undefined;
  },
};

/** The rules of `--prefer`, one or several. */
export const rules: Kind<string | readonly string[], readonly string[]> = {
  placeholder: 'RULE',
  expected: 'first, last, longest, shortest, max:COLUMN or min:COLUMN',
  repeats: true,
  read(given) {
    const words = [given].flat().flatMap((item) => String(item).split(BETWEEN_RULES));
    return words.every((word) => RULE.test(word)) ? words : undefined;
  },
};

/** A fraction, or a count. In a text, the decimal point tells which. */
export const sample: Kind<number | string, { fraction: number } | { count: number }> = {
  placeholder: 'FRACTION|COUNT',
  expected: 'a fraction above 0 and up to 1.0, or a whole number of records',
  read(given) {
    const amount = parseNumber(String(given));
    if (typeof amount !== 'number' || amount <= 0) return undefined;
    if (Number.isInteger(amount) && !String(given).includes('.')) return { count: amount };
    return amount <= 1 ? { fraction: amount } : undefined;
  },
};

/** `HASHES/BANDS`, one or several. */
export function bandings(most: number): Kind<string | readonly string[], readonly { bands: number; rows: number }[]> {
  return {
    placeholder: 'HASHES/BANDS,...',
    expected: `up to ${most} hashes and a number of bands that divides them, as in 60/12,126/21`,
    repeats: true,
    read(given) {
      const all = String(given)
        .split(',')
        .map((item) => {
          const [, hashes, bands] = (/^(\d+)\/(\d+)$/.exec(item.trim()) ?? []).map(Number);
          return { bands, rows: hashes / bands };
        });
      return all.every(({ bands, rows }) => Number.isInteger(rows) && rows > 0 && bands * rows <= most)
        ? all
        : undefined;
    },
  };
}

/** Paths, or records. What they hold is checked when they are read. */
export const input: Kind<string | Iterable<string | object> | AsyncIterable<object>> = {
  placeholder: 'INPUT...',
  expected: 'paths or records',
  read: (given) => (typeof given === 'string' || typeof given === 'object' ? given : undefined),
};
