// Checks a caller's options against the catalogue, and fills in the defaults.

import { UsageError } from '../errors.js';
import { listed, quoted } from '../wording.js';
import type { Option } from './catalogue.js';
import type { Kind } from './values.js';

export type Catalogue = Record<string, Option>;

/** What a caller may pass for these options. */
export type Given<C> = {
  -readonly [Name in keyof C]?: C[Name] extends { kind: { read: (given: infer G) => unknown } } ? G | undefined : never;
};

/** The options once checked. Those with a default are always there. */
export type Settings<C> = {
  [Name in keyof C]: C[Name] extends { kind: Kind<never, infer V> }
    ? V | (C[Name] extends { default: unknown } ? never : undefined)
    : never;
};

/** `minTokens` is `--min-tokens`. */
export function flagOf(name: string): string {
  return `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

export function validate<C extends Catalogue>(catalogue: C, given: object): Settings<C> {
  const values: Record<string, unknown> = { ...given };
  const unknown = Object.keys(values).find((name) => !Object.hasOwn(catalogue, name) && values[name] !== undefined);
  if (unknown) {
    throw new UsageError(
      `there is no option ${quoted(unknown)} here.\nThe options are ${listed(Object.keys(catalogue))}.`,
    );
  }

  for (const [name, { kind, default: fallback }] of Object.entries(catalogue)) {
    const value = values[name] ?? fallback;
    values[name] = value === undefined ? undefined : kind.read(value as never);
    if (value !== undefined && values[name] === undefined) {
      const shown =
        typeof value === 'string' ? quoted(value) : typeof value === 'number' ? value : JSON.stringify(value);
      throw new UsageError(`${flagOf(name)} takes ${kind.expected}, not ${shown}.`);
    }
  }
  return values as Settings<C>;
}
