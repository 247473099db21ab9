// How the file of an index is made and opened.

import { randomBytes } from 'node:crypto';
import {
  accessSync,
  chmodSync,
  constants,
  existsSync,
  linkSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { errorCode, explained, InputError, TwinsiftError } from '../../errors.js';
import { syncFolder } from '../../files/durable.js';
import { damaged, DamageError } from '../../segments/damage.js';
import { blobs, Connection, isWritable, noIndex, sideFiles, type Access } from './connection.js';
import { FORMAT, formatOf, readFact, writeFact, type IndexSettings, type State } from './facts.js';
import { foreignLog, isOwnLog, LOG_BYTES, logSize } from './log.js';
import { areOldTablesSound, OLD_TABLES } from './old-format.js';
import { areTablesSound, createTables, TABLES } from './tables.js';

/** "twsf". */
const APPLICATION_ID = 0x74777366;
/** The pages of a file up to this size are checked whenever it is opened. */
const ALWAYS_CHECKED = 1 << 24;
const CACHE_KILOBYTES = 1 << 14;
/** A reader keeps pages itself, so SQLite needs room only for those that lead to them. */
const READER_KILOBYTES = 1 << 11;

const SCHEMA = `
  PRAGMA store.page_size = 4096;
  PRAGMA store.application_id = ${APPLICATION_ID};
  CREATE TABLE store.facts (name TEXT PRIMARY KEY, json BLOB NOT NULL);`;

/** Reads every page, tests every checksum, and compares the tables with the state. Call it in a transaction. */
export function assertSound(connection: Connection): void {
  const state = readFact(connection, 'state');
  const isWhole = connection.row<[string]>('PRAGMA store.integrity_check(1)')?.[0] === 'ok';
  if (!isWhole || !(state.manifest ? areTablesSound : areOldTablesSound)(connection, state))
    throw damaged(connection.name);
}

function assertIndex(connection: Connection): void {
  const { name } = connection;
  if (Number(connection.row('PRAGMA store.application_id')?.[0]) !== APPLICATION_ID) throw noIndex(name);
  const format = formatOf(connection);
  if (format > FORMAT) {
    throw new InputError(
      `${name} has format ${format}, and this version of twinsift reads up to format ${FORMAT}.\nUpgrade twinsift.`,
    );
  }
  const names = connection
    .rows<[Buffer]>(`SELECT ${blobs('name')} FROM store.sqlite_schema`)
    .flat()
    .map(String);
  const needed = ['facts', ...(format < FORMAT ? OLD_TABLES : TABLES)];
  if (format < 1 || !needed.every((table) => names.includes(table))) throw damaged(name);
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

/**
 * A user who may not write to the file must make no side files: they would stay behind, and lock the owner out. Such a
 * reader uses those of a writer, and while there are none, reads the file without locks.
 */
function accessTo(path: string, readOnly: boolean): Access {
  const size = logSize(path);
  if (isWritable(path) && (size !== undefined || isWritable(dirname(path)))) return readOnly ? 'mode=ro' : 'mode=rw';
  return size || sideFiles(path).every(existsSync) ? 'mode=ro&readonly_shm=1' : 'immutable=1';
}

/** Side files get the rights that the index has when they are made, and keep them when it is made writable again. */
function restoreRights(path: string): void {
  for (const file of sideFiles(path)) {
    try {
      if (!isWritable(file)) chmodSync(file, statSync(path).mode);
    } catch {
      // There is none, or it is another user's, which a write will report.
    }
  }
}

/** A first look that cannot write, as a connection that can would play any log into the file on closing. */
async function inspect(path: string, name: string): Promise<void> {
  const hasLog = Boolean(logSize(path));
  let probe: Connection | undefined;
  let isOwn: boolean | undefined;
  try {
    // Through SQLite, as closing a descriptor of our own would drop the locks of every connection of this process.
    probe = await Connection.open(path, hasLog ? accessTo(path, true) : 'immutable=1', name);
    probe.script('BEGIN');
    assertIndex(probe);
    if (hasLog) isOwn = await isOwnLog(probe);
    if (hasLog && isOwn === undefined) assertSound(probe);
  } catch (error) {
    throw hasLog && error instanceof DamageError ? foreignLog(name, path, error) : error;
  } finally {
    if (probe) await closeFile(probe);
  }
  if (isOwn === false) throw foreignLog(name, path);
}

async function connect(path: string, name: string, readOnly: boolean, isSmall: boolean): Promise<Connection> {
  await inspect(path, name);
  const connection = await Connection.open(path, accessTo(path, readOnly), name);
  try {
    connection.script('BEGIN');
    assertIndex(connection);
    connection.rollBack();
    if (isSmall && connection.row<[string]>('PRAGMA store.quick_check(1)')?.[0] !== 'ok') throw damaged(name);
    // A copy from VACUUM INTO is in rollback mode, where a write locks readers out.
    if (connection.access === 'mode=rw') connection.script('PRAGMA store.journal_mode = WAL');
    connection.script(
      `PRAGMA store.synchronous = FULL; PRAGMA store.cache_size = -${readOnly ? READER_KILOBYTES : CACHE_KILOBYTES}`,
    );
    connection.script(`PRAGMA store.journal_size_limit = ${LOG_BYTES}`);
    return connection;
  } catch (error) {
    await closeFile(connection);
    throw error;
  }
}

export async function openFile(name: string, readOnly: boolean): Promise<Connection> {
  const { real: path, size } = locate(name);
  if (isWritable(path)) restoreRights(path);
  const attempt = (): Promise<Connection> => connect(path, name, readOnly, size <= ALWAYS_CHECKED);
  if (accessTo(path, readOnly) !== 'mode=ro&readonly_shm=1') return attempt();
  return attempt().catch((error: unknown) => {
    if (existsSync(`${path}-shm`)) throw error;
    const log = statSync(`${path}-wal`, { throwIfNoEntry: false });
    if (log?.size) {
      throw new TwinsiftError(
        `${path}-wal has changes that only a user who may write to ${name} can recover.\nLet one run twinsift index info on it.`,
      );
    }
    // The last writer closed the index just now, and SQLite may have made a log in our name.
    if (log && log.uid === process.getuid?.()) rmSync(`${path}-wal`);
    return attempt();
  });
}

/** Whether a connection without locks has to be opened again, to see what a writer has done. */
export function isStale(connection: Connection): boolean {
  return connection.access === 'immutable=1' && (connection.wasOverwritten || Boolean(logSize(connection.path)));
}

/**
 * A read-only connection makes an empty log, and cannot delete it. One that may write does so on closing, if it is the
 * last. A log with changes is left for the next writer, as folding it in would change the file.
 */
export async function closeFile(connection: Connection): Promise<void> {
  const { path, access } = connection;
  connection.close();
  if (access !== 'mode=ro' || logSize(path) !== 0) return;
  try {
    (await Connection.open(path, 'mode=rw')).close();
  } catch {
    // An empty log does no harm.
  }
}

/** Links the draft to its final path. Where there are no hard links, reserves that path with an empty file. */
function claim(draft: string, path: string): 'linked' | 'reserved' | 'taken' {
  try {
    try {
      linkSync(draft, path);
      return 'linked';
    } catch {
      writeFileSync(path, '', { flag: 'wx' });
      return 'reserved';
    }
  } catch (error) {
    if (errorCode(error) === 'EEXIST') return 'taken';
    throw error;
  }
}

/** Makes an index under a draft name, and renames it once `fill` is done. Returns false if another process was faster. */
export async function createFile(
  path: string,
  settings: IndexSettings,
  state: State,
  fill?: (connection: Connection) => Promise<void>,
): Promise<boolean> {
  const draft = `${path}.${randomBytes(4).toString('hex')}.draft`;
  try {
    accessSync(dirname(path), constants.W_OK);
    const connection = await Connection.open(draft, 'mode=rwc', path);
    let name: ReturnType<typeof claim>;
    try {
      connection.script('PRAGMA store.locking_mode = EXCLUSIVE');
      connection.script('PRAGMA store.journal_mode = MEMORY; PRAGMA store.synchronous = OFF');
      connection.script(`${SCHEMA} PRAGMA store.cache_size = -${CACHE_KILOBYTES}`);
      createTables(connection);
      writeFact(connection, 'recipe', settings);
      writeFact(connection, 'state', state);
      await fill?.(connection);
      connection.script('PRAGMA store.synchronous = FULL; PRAGMA store.journal_mode = WAL');
      name = claim(draft, path);
      // The name is ours and the file is still locked, so these can only be left from an index that was deleted.
      if (name !== 'taken') for (const file of sideFiles(path)) rmSync(file, { force: true });
    } finally {
      connection.close();
    }
    if (name === 'reserved') renameSync(draft, path);
    await syncFolder(dirname(path)).catch(() => {});
    return name !== 'taken';
  } catch (error) {
    throw explained(error, 'write', path);
  } finally {
    for (const file of [draft, ...sideFiles(draft)]) if (existsSync(file)) rmSync(file);
  }
}
