// The file of an index: its format, and how it is made and opened.

import { randomBytes } from 'node:crypto';
import { accessSync, constants, existsSync, linkSync, realpathSync, renameSync, rmSync, statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { dirname } from 'node:path';
import { errorCode, explained, InputError } from '../errors.js';
import type { Markup } from '../kernel/codes.js';
import type { Banding } from '../match/banding.js';
import type { Analysis } from '../text/analysis.js';
import { Connection, damaged, noIndex } from './connection.js';

/** It rises with any change to the tables, and to the features or band keys that a text gets. */
export const FORMAT = 1;
/** "twsf". */
const APPLICATION_ID = 0x74777366;
/** A file up to this size is checked in full whenever it is opened. */
const ALWAYS_CHECKED = 1 << 24;
const CACHE_KILOBYTES = 1 << 14;

/** What is settled when an index is made. */
export interface Recipe {
  /** With the shingle of Jaccard and containment. */
  analysis: Analysis;
  cosineShingle: number;
  html: 'auto' | 'on' | 'off';
  threshold: number;
  /** None for a very low threshold. */
  banding?: Banding | undefined;
  seed: number;
  unicode: string;
}

/** What writes change, apart from the records. */
export interface State {
  /** Rises with each record that is put or removed. */
  changes: number;
  records: number;
  /** How many positions were given out. None is used twice. */
  positions: number;
  /** How many records were ever read, which is where numbering goes on. */
  numbered: number;
  /** The most text values that a record has. */
  width: number;
  /** The columns that later input is read by. */
  text: string[];
  id?: string | undefined;
  keep: string[];
  /** For each text column so far, by its plain name. */
  markups: [name: string, markup: Markup][];
}

// `texts` and `terms` are laid out in analyser.ts. A removed record leaves a vector without terms, for readers to see.
const SCHEMA = `
  PRAGMA store.page_size = 8192;
  PRAGMA store.application_id = ${APPLICATION_ID};
  PRAGMA store.user_version = ${FORMAT};
  CREATE TABLE store.facts (name TEXT PRIMARY KEY, json BLOB NOT NULL);
  CREATE TABLE store.records (
    position INTEGER PRIMARY KEY, id BLOB NOT NULL UNIQUE, columns BLOB NOT NULL, texts BLOB NOT NULL);
  CREATE TABLE store.vectors (change INTEGER PRIMARY KEY, position INTEGER NOT NULL UNIQUE, terms BLOB);
  CREATE TABLE store.bands (key INTEGER, position INTEGER, PRIMARY KEY (key, position)) WITHOUT ROWID;`;

interface Facts {
  recipe: Recipe;
  state: State;
}

export function parsed<Value>(json: Buffer | undefined, name: string): Value {
  try {
    return JSON.parse(String(json)) as Value;
  } catch (error) {
    throw damaged(name, error);
  }
}

export function readFact<Name extends keyof Facts>(connection: Connection, name: Name): Facts[Name] {
  return parsed(connection.row<[Buffer]>('SELECT json FROM facts WHERE name = ?', name)?.[0], connection.name);
}

export function writeFact<Name extends keyof Facts>(connection: Connection, name: Name, fact: Facts[Name]): void {
  connection.run('INSERT OR REPLACE INTO facts VALUES (?, ?)', name, Buffer.from(JSON.stringify(fact)));
}

/** Reads every page. */
export function assertSound(connection: Connection): void {
  if (connection.row<[string]>('PRAGMA store.quick_check(1)')?.[0] !== 'ok') throw damaged(connection.name);
}

function assertIndex(connection: Connection, inFull: boolean): void {
  const { name } = connection;
  const [id, format] = ['application_id', 'user_version'].map((field) =>
    Number(connection.row(`PRAGMA store.${field}`)?.[0]),
  );
  if (id !== APPLICATION_ID) throw noIndex(name);
  if (format > FORMAT) {
    throw new InputError(
      `${name} has format ${format}, and this version of twinsift reads up to format ${FORMAT}.\nUpgrade twinsift.`,
    );
  }
  const tables = "SELECT count(*) FROM store.sqlite_schema WHERE name IN ('facts', 'records', 'vectors', 'bands')";
  if (format < 1 || connection.row(tables)?.[0] !== 4) throw damaged(name);
  if (inFull) assertSound(connection);
}

function isWritable(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

function locate(path: string): { real: string; size: number } {
  try {
    const stats = statSync(path);
    if (!stats.isFile()) throw noIndex(path);
    accessSync(path, constants.R_OK);
    return { real: realpathSync(path), size: stats.size };
  } catch (error) {
    if (errorCode(error) !== 'ENOENT') throw explained(error, 'read', path);
    throw new InputError(`there is no index ${path}.\nCheck the path, or make one with twinsift index add.`);
  }
}

export async function openFile(path: string, readOnly: boolean): Promise<Connection> {
  const { real, size } = locate(path);
  const hasLog = existsSync(`${real}-wal`);
  const isSmall = size <= ALWAYS_CHECKED;
  // The first look cannot write. It goes through SQLite, as closing a descriptor of our own would drop the locks of
  // every connection that this process has to the file.
  const probe = await Connection.open(real, hasLog ? 'mode=ro' : 'immutable=1', path);
  try {
    assertIndex(probe, isSmall && hasLog);
  } finally {
    probe.close();
  }

  const access = readOnly ? 'mode=ro' : 'mode=rw';
  const connection = await Connection.open(real, hasLog || isWritable(dirname(real)) ? access : 'immutable=1', path);
  try {
    assertIndex(connection, isSmall && !hasLog);
    connection.script(`PRAGMA store.synchronous = FULL; PRAGMA store.cache_size = -${CACHE_KILOBYTES}`);
    connection.script(`PRAGMA store.journal_size_limit = ${1 << 24}`);
    return connection;
  } catch (error) {
    await closeFile(connection);
    throw error;
  }
}

/**
 * A read-only connection makes an empty log, and cannot delete it. One that may write does so on closing, if it is the
 * last. A log with changes is left for the next writer, as folding it in would change the file.
 */
export async function closeFile(connection: Connection): Promise<void> {
  const { path, access } = connection;
  connection.close();
  if (access !== 'mode=ro' || statSync(`${path}-wal`, { throwIfNoEntry: false })?.size !== 0) return;
  try {
    (await Connection.open(path, 'mode=rw')).close();
  } catch {
    // An empty log does no harm.
  }
}

/** Returns false if the name is taken. */
function publish(draft: string, path: string): boolean {
  if (existsSync(path)) return false;
  // The log of an index that was deleted would be played into this one.
  for (const ending of ['-wal', '-shm']) rmSync(path + ending, { force: true });
  try {
    linkSync(draft, path);
  } catch (error) {
    if (errorCode(error) === 'EEXIST') return false;
    // Not every file system has links.
    renameSync(draft, path);
  }
  return true;
}

/** Makes an index under another name, which it sheds once `fill` is done. Returns false if another was faster. */
export async function createFile(
  path: string,
  { recipe, state }: Facts,
  fill?: (connection: Connection) => Promise<void>,
): Promise<boolean> {
  const draft = `${path}.${randomBytes(4).toString('hex')}.draft`;
  try {
    accessSync(dirname(path), constants.W_OK);
    const connection = await Connection.open(draft, 'mode=rwc', path);
    try {
      connection.script('PRAGMA store.journal_mode = MEMORY; PRAGMA store.synchronous = OFF');
      connection.script(`${SCHEMA} PRAGMA store.cache_size = -${CACHE_KILOBYTES}`);
      writeFact(connection, 'recipe', recipe);
      writeFact(connection, 'state', state);
      await fill?.(connection);
      connection.script('PRAGMA store.synchronous = FULL; PRAGMA store.journal_mode = WAL');
    } finally {
      connection.close();
    }
    const isPublished = publish(draft, path);
    await syncFolder(dirname(path));
    return isPublished;
  } catch (error) {
    throw explained(error, 'write', path);
  } finally {
    for (const ending of ['', '-wal', '-shm']) if (existsSync(draft + ending)) rmSync(draft + ending);
  }
}

/** So that the new name outlasts a power cut, on the systems that let a folder be opened. */
async function syncFolder(path: string): Promise<void> {
  const folder = await open(path).catch(() => undefined);
  await folder?.sync().catch(() => {});
  await folder?.close();
}
