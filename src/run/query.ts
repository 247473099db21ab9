// The records that a user names: by id, or as a text from outside.

import { readFileSync } from 'node:fs';
import { explained, InputError, UsageError } from '../errors.js';
import { encodingBesideInput } from '../files/encoding/whole-text.js';
import { readText } from '../formats/documents/index.js';
import type { Opening } from '../formats/format.js';
import { Markup, Status, Syntax } from '../kernel/codes.js';
import type { QUERY } from '../options/catalogue.js';
import type { Settings } from '../options/settings.js';
import type { Collection, Corpus } from '../records/collection.js';
import { locateWhole, visitOne, type Locations } from '../records/locations.js';
import { OUTSIDE_QUERY } from '../structures/matches.js';
import { listed, quoted } from '../wording.js';
import type { OpenInput } from './read.js';
import type { Run } from './run.js';

/** Why a record takes no part, and the way out. */
export const WHY_NOT: Record<number, string> = {
  [Status.Empty]: 'has no words left to compare.\nCheck --text, --code, --stopwords and --min-token-length.',
  [Status.TooShort]: 'has fewer tokens than --min-tokens.\nLower that, or leave it out.',
  [Status.Malformed]: 'is malformed.\nFix it first.',
  [Status.Filtered]: 'is left out by --where.\nChange that, or leave it out.',
  [Status.Unsampled]: 'is not in the sample.',
  [Status.NoVector]: 'has no vector.\nCheck --vectors.',
};

export function unknownId(flag: string, id: string, firstIds: readonly string[]): InputError {
  const some = listed(firstIds.slice(0, 3).map(quoted));
  const hint = some ? `Its first ids are ${some}; name another id column with --id.` : 'The input has no records.';
  return new InputError(`${flag}: no record of the input has the id ${quoted(id)}.\n${hint}`);
}

export function firstIdsOf(collection: Collection): string[] {
  return Array.from({ length: Math.min(collection.count, 3) }, (_, i) => collection.id(i));
}

export function findRecord(collection: Collection, id: string, flag: string, isAgainst = false): number {
  const { boundary = Infinity } = collection;
  const position = collection.find(id, isAgainst ? boundary : 0);
  if (position !== undefined && (isAgainst || position < boundary)) return position;
  if (!isAgainst) throw unknownId(flag, id, firstIdsOf(collection));
  throw new InputError(
    `${flag}: no record of --against has the id ${quoted(id)}.\nName a record of the input first, and then those of --against.`,
  );
}

export function assertUsable(id: string, status: Status): void {
  if (status !== Status.Compared) throw new InputError(`--query-id: the record ${quoted(id)} ${WHY_NOT[status]}`);
}

/** A text as a record that any thread can read. */
function locateText(text: string, markup: Markup, isVector: boolean): Locations {
  const memory = Buffer.from(JSON.stringify({ text }));
  const source = {
    bytes: { name: 'the query', size: memory.length, memory: new Uint8Array(memory) },
    layout: { syntax: Syntax.JsonLines, start: 0 },
    selection: {
      fields: ['text'],
      text: [{ field: 0, markup }],
      id: -1,
      show: [],
      where: [],
      ...(isVector && { vectors: { field: 0, suffice: true } }),
    },
  };
  return locateWhole(source, OUTSIDE_QUERY);
}

export const QUERY_FLAGS = { queryId: '--query-id', queryText: '--query-text', queryFile: '--query-file' };

export function assertOneQuery(settings: Record<string, unknown>, flags: Record<string, string>): void {
  const given = Object.keys(flags).filter((name) => settings[name] !== undefined && settings[name] !== false);
  if (given.length === 1) return;
  const cause =
    given.length === 0
      ? 'there is nothing to look for.'
      : `${listed(given.map((name) => flags[name]))} cannot go together.`;
  throw new UsageError(`${cause}\nPass one of ${listed(Object.values(flags), 'or')}.`);
}

/** The text of `--query-file`. */
export async function readQueryFile(path: string, { outputs }: Run, opening: Opening): Promise<string> {
  outputs.protect([path]);
  try {
    const memory = readFileSync(path === '-' ? 0 : path);
    const settings = { ...opening.settings, encoding: encodingBesideInput(memory, opening.settings.encoding) };
    return (await readText({ name: path, size: memory.length, memory }, { ...opening, settings })).text;
  } catch (error) {
    throw explained(error, 'read', path);
  }
}

export function isPage(queryFile: string | undefined, html: 'auto' | 'on' | 'off'): boolean {
  return html === 'auto' && /\.x?html?$/i.test(queryFile ?? '');
}

/** A text from outside is read as HTML if the records are. It is checked before they are read. */
export async function outsideQuery(
  run: Run,
  { plan, pool, opening, sources }: Pick<OpenInput, 'plan' | 'pool' | 'opening' | 'sources'>,
  { queryText, queryFile }: Settings<typeof QUERY>,
): Promise<Locations | undefined> {
  const text = queryFile === undefined ? queryText : await readQueryFile(queryFile, run, opening);
  if (text === undefined) return undefined;
  const isHtml = sources.some(({ layout, selection }) =>
    selection.text.slice(0, layout.documentKeys ? 1 : undefined).some(({ markup }) => markup === Markup.Html),
  );
  const { html, embedded } = plan.columns[0];
  if (embedded?.vectors && embedded.hasWords)
    throw new UsageError(
      'with --vectors, a query from outside is a list of numbers, and has no words.\nLeave out --word-weight, or pass --query-id.',
    );
  const query = locateText(text, isHtml || isPage(queryFile, html) ? Markup.Html : Markup.None, !!embedded?.vectors);
  visitOne(pool.context.reader, query, 0);
  const status = pool.context.kernel.features.make();
  if (status !== Status.Compared) throw new InputError(`the query ${WHY_NOT[status]}`);
  return query;
}

/** A record outside the sample or the filter can be a query all the same. */
export function statusAsQuery({ pool, collection }: Pick<Corpus, 'pool' | 'collection'>, position: number): Status {
  if (collection.status(position) === Status.Malformed) return Status.Malformed;
  collection.scan(pool.context.reader, position);
  return pool.context.kernel.features.make();
}

export function recordQuery(corpus: Corpus, id: string): Locations {
  const position = findRecord(corpus.collection, id, '--query-id');
  assertUsable(id, statusAsQuery(corpus, position));
  return corpus.collection.locate(Int32Array.of(position));
}
