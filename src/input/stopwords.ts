// `--stopwords`: lists by language, and the user's own files.

import { existsSync, readFileSync, statSync } from 'node:fs';
import { explained, InputError } from '../errors.js';
import { decodeWhole, encodingBesideInput } from '../files/encoding/whole-text.js';
import type { Monitor } from '../runtime/monitor.js';
import { quoted } from '../wording.js';

async function builtInLists(): Promise<Map<string, string[]>> {
  const lists = new Map<string, string[]>();
  const names = new Intl.DisplayNames('en', { type: 'language' });
  for (const [code, words] of Object.entries((await import('stopword')).default)) {
    if (!Array.isArray(words) || !/^[a-z]{3}(Gu)?$/.test(code)) continue;
    const { language } = new Intl.Locale(code.slice(0, 3));
    for (const name of [language, code.slice(0, 3), names.of(language) ?? code]) lists.set(name.toLowerCase(), words);
  }
  return lists;
}

async function readList(path: string, monitor: Monitor, encoding: string | undefined): Promise<string[]> {
  try {
    const content = readFileSync(path);
    const { text } = await decodeWhole(path, content, encodingBesideInput(content, encoding), monitor);
    const lines = text.split(/[\r\n]+/);
    return lines.filter((line) => !line.trimStart().startsWith('#')).flatMap((line) => line.split(/[\s,]+/));
  } catch (error) {
    throw explained(error, 'read', path);
  }
}

/** Splits at commas, unless the whole names a file. */
export function stopwordSources(given: readonly string[]): string[] {
  return given.flatMap((source) => (existsSync(source) ? source : source.split(',').map((part) => part.trim())));
}

/** `encoding` is that of the input, if it was named. */
export async function loadStopwords(given: readonly string[], monitor: Monitor, encoding?: string): Promise<string[]> {
  if (given.length === 0) return [];
  const lists = await builtInLists();
  const loading = stopwordSources(given).map(async (source) => {
    const list = lists.get(source.toLowerCase());
    if (list) return list;
    if (statSync(source, { throwIfNoEntry: false })) return readList(source, monitor, encoding);
    const codes = [...lists.keys()].filter((name) => name.length === 2).sort();
    throw new InputError(
      `--stopwords: ${quoted(source)} is neither a file nor a language.\nThe languages are ${codes.join(', ')}.`,
    );
  });
  return (await Promise.all(loading)).flat();
}
