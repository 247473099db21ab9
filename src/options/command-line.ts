// Settings as a command that can be pasted into a shell.

import { printable } from '../wording.js';
import { COMMON, GROUPING } from './catalogue.js';
import { flagOf, type Catalogue } from './settings.js';

const WITH_DEFAULTS: Catalogue = { ...COMMON, ...GROUPING };
const HOOKS = ['signal', 'onProgress', 'onWarning'];

/** A word with control characters takes the $'...' of bash and zsh, so that the command stays one harmless line. */
function shellWord(word: string): string {
  if (/^[\w@%+:,./-][\w@%+:,./=-]*$/.test(word)) return word;
  if (printable(word) === word) return `'${word.replaceAll("'", "'\\''")}'`;
  const escaped = [...word].map((character) => {
    if (printable(character) === character) return character.replace(/['\\]/, '\\$&');
    return [...Buffer.from(character)].map((byte) => `\\x${byte.toString(16).padStart(2, '0')}`).join('');
  });
  return `$'${escaped.join('')}'`;
}

function isDefault(name: string, value: unknown): boolean {
  const option = WITH_DEFAULTS[name];
  return (
    option?.default !== undefined && option.kind.read(value as never) === option.kind.read(option.default as never)
  );
}

/** One for each time that the flag is given. */
function valuesOf(name: string, value: unknown): string[] {
  if (name === 'delimiter' && value === '\t') return ['tab'];
  if (Array.isArray(value)) return value.map((item) => (Array.isArray(item) ? item.join('=') : String(item)));
  if (typeof value !== 'object') return [`${value as string | number | boolean}`];
  if (name !== 'sample') return Object.entries(value!).map((condition) => condition.join('='));
  const { count, fraction } = value as { count?: number; fraction?: number };
  return [fraction === 1 ? '1.0' : String(count ?? fraction)];
}

/** `options` may be as a caller gave them, or validated. Hooks and default values are left out. */
export function commandLine(command: string, inputs: readonly string[], options: Record<string, unknown>): string {
  const flags = Object.entries(options).flatMap(([name, value]) => {
    if (value === undefined || value === false || HOOKS.includes(name) || isDefault(name, value)) return [];
    return value === true ? [flagOf(name)] : valuesOf(name, value).flatMap((word) => [flagOf(name), word]);
  });
  const paths = inputs.map((path) => (/^-./s.test(path) ? `./${path}` : path));
  return ['twinsift', command, ...paths, ...flags].map(shellWord).join(' ');
}
