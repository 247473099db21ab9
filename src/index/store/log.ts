// The write-ahead log beside an index: whether it is this file's, and how it is checkpointed.
//
// SQLite plays any NAME-wal into NAME, also a crash's log into a restored backup. So each write gives the index a new
// version, and records its lineage: the versions that the file itself can have while that write is in the log.

import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { InputError } from '../../errors.js';
import { parsed } from '../../segments/damage.js';
import { Connection } from './connection.js';
import { factBytes } from './facts.js';

/** A log that has outgrown this is checkpointed, and is cut back to it when it starts over. */
export const LOG_BYTES = 1 << 23;

const UNKNOWN = '?';

/** Undefined if there is no log. */
export function logSize(path: string): number | undefined {
  return statSync(`${path}-wal`, { throwIfNoEntry: false })?.size;
}

/** A hash of the state, and of the number that VACUUM raises when it moves the pages. */
export function versionOf(connection: Connection): string {
  const state = factBytes(connection, 'state');
  const layout = connection.row<[number]>('PRAGMA store.schema_version');
  return createHash('sha256').update([layout, state].join()).digest('base64').slice(0, 12);
}

/** Reads the file without its log. Null if that fails, as it may until a checkpoint is complete. */
async function readAlone<Result>({ path }: Connection, read: (file: Connection) => Result): Promise<Result | null> {
  let file: Connection | undefined;
  try {
    return read((file = await Connection.open(path, 'immutable=1')));
  } catch {
    return null;
  } finally {
    file?.close();
  }
}

/** The last step of a write that began at the version `before`. */
export async function writeLineage(connection: Connection, before: string): Promise<void> {
  const lineage = [versionOf(connection), before, (await readAlone(connection, versionOf)) ?? UNKNOWN];
  connection.run("INSERT OR REPLACE INTO facts VALUES ('lineage', ?)", Buffer.from(JSON.stringify(lineage)));
}

/** Undefined if no lineage tells. Call it in a transaction, which keeps checkpoints from passing what it sees. */
export async function isOwnLog(connection: Connection): Promise<boolean | undefined> {
  const version = versionOf(connection);
  const json = factBytes(connection, 'lineage');
  const file = await readAlone(connection, (alone) => ({
    version: versionOf(alone),
    // Byte 18 of the header is 2 in WAL mode.
    keepsLog: alone.row<[Buffer]>("SELECT data FROM sqlite_dbpage('store') WHERE pgno = 1")![0][18] === 2,
  }));
  if (!file) return undefined;
  if (!file.keepsLog) return false;
  if (!json) return file.version === version || undefined;
  const lineage = parsed<string[]>(json, connection.name);
  // Another program has written since.
  if (lineage[0] !== version) return undefined;
  return lineage.includes(file.version) || (lineage.includes(UNKNOWN) ? undefined : false);
}

export function foreignLog(name: string, path: string, cause?: unknown): InputError {
  return new InputError(
    `${name} does not fit the log ${path}-wal. Nothing was changed.\n` +
      `If the index was restored or replaced, that is the old file's log: move it and ${path}-shm away. ` +
      'If not, the index is damaged: restore it from a backup.',
    { cause },
  );
}

/**
 * Before 3.51.3, SQLite can lose a commit that restarts the log just as another connection begins a checkpoint
 * (sqlite.org/wal.html#walresetbug). So automatic checkpoints are off, and this one runs under the write lock. That
 * takes a second connection: TRUNCATE would take the lock itself, but goes on without it when it is busy.
 */
export async function checkpoint(writer: Connection): Promise<void> {
  if ((logSize(writer.path) ?? 0) <= LOG_BYTES) return;
  let second: Connection | undefined;
  try {
    second = await Connection.open(writer.path, 'mode=rw');
    if (writer.tryToLock()) second.script('PRAGMA store.wal_checkpoint(PASSIVE)');
  } catch {
    // The write has landed, and the next one tries again.
  } finally {
    writer.rollBack();
    second?.close();
  }
}
