// One connection to a SQLite file, with its failures put into words.

import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type Database from 'libsql';
import { InputError, NoRoomError, TwinsiftError } from '../../errors.js';
import { damaged } from '../../segments/damage.js';
import { listed } from '../../wording.js';

/** Users' texts go in as bytes, as the binding cuts a string short at a NUL. Numbers go in as floats. */
export type Value = number | string | Uint8Array | null;

/** Damage may make text of any value, and the binding ends the process on text that is not UTF-8. So select it through this. */
export const blobs = (...columns: string[]): string => columns.map((name) => `CAST(${name} AS BLOB)`).join(', ');

/** `immutable` takes no lock and makes no file. `readonly_shm` uses the NAME-shm that there is, and makes none. */
export type Access = 'mode=rw' | 'mode=rwc' | 'mode=ro' | 'mode=ro&readonly_shm=1' | 'immutable=1';

/** For the short locks that recovery and checkpoints take. */
const BUSY_MILLISECONDS = 5000;

const enum Failure {
  Busy = 5,
  ReadOnly = 8,
  Io = 10,
  Corrupt = 11,
  Full = 13,
  CannotOpen = 14,
  NotADatabase = 26,
}

export function noIndex(name: string): InputError {
  return new InputError(`${name} is not a twinsift index.\nName the index first, and any input after it.`);
}

export function isWritable(path: string): boolean {
  try {
    accessSync(path, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** SQLite's own files beside an index. */
export function sideFiles(path: string): string[] {
  return [`${path}-wal`, `${path}-shm`];
}

function whyDenied(path: string): string {
  const locked = sideFiles(path).filter((file) => existsSync(file) && !isWritable(file));
  if (locked.length === 0 || !isWritable(path)) return `.\nCheck who may use the file and its folder.`;
  return (
    `: you may not write to ${listed(locked)}.\nGive them the owner and rights of the index. ` +
    `If ${path}-wal is empty and no program has the index open, you can delete them instead.`
  );
}

function failureOf(error: unknown): number | undefined {
  return error instanceof Error && 'rawCode' in error ? Number(error.rawCode) & 0xff : undefined;
}

function worded(error: unknown, { name, path }: Connection): unknown {
  const failed = (message: string): TwinsiftError => new TwinsiftError(message, { cause: error });
  switch (failureOf(error)) {
    case Failure.Busy:
      return failed(`${name} is locked by another program.\nTry again when that is done.`);
    case Failure.Corrupt:
      return damaged(name, error);
    case Failure.NotADatabase:
      return noIndex(name);
    case Failure.Full:
    case Failure.Io:
      return new NoRoomError(
        `cannot use ${name}: the disk is full, or has failed. Nothing was changed.\nFree some space.`,
        { cause: error },
      );
    case Failure.ReadOnly:
    case Failure.CannotOpen:
      return failed(`cannot open or write ${name}${whyDenied(path)}`);
    default:
      return error;
  }
}

/**
 * The file is attached, as `store`, to an empty database. The binding closes a file of its own only once its statements
 * are garbage, whereas detaching closes it on the spot.
 */
export class Connection {
  readonly #statements = new Map<string, Database.Statement<[Value[]]>>();
  readonly #modified: bigint | undefined;

  /** `name` is what messages call the file. */
  static async open(path: string, access: Access, name = path): Promise<Connection> {
    const { default: Sqlite } = await import('libsql');
    const connection = new Connection(new Sqlite(':memory:', { timeout: BUSY_MILLISECONDS }), path, access, name);
    try {
      // See `checkpoint` in log.ts.
      connection.script('PRAGMA wal_autocheckpoint = 0');
      connection.run('ATTACH ? AS store', `${pathToFileURL(resolve(path)).href}?${access}`);
    } catch (error) {
      connection.database.close();
      throw error;
    }
    return connection;
  }

  private constructor(
    private readonly database: Database.Database,
    readonly path: string,
    readonly access: Access,
    readonly name: string,
  ) {
    this.#modified = this.#lastModified();
  }

  /** Whether the file has changed under a connection that takes no locks, and so may have read parts of two states. */
  get wasOverwritten(): boolean {
    return this.#lastModified() !== this.#modified;
  }

  script(sql: string): void {
    this.#attempt(() => this.database.exec(sql));
  }

  run(sql: string, ...values: Value[]): void {
    this.#attempt(() => this.#statement(sql).run(values));
  }

  rows<Row extends Value[]>(sql: string, ...values: Value[]): Row[] {
    return this.#attempt(() => this.#statement(sql).all(values) as Row[]);
  }

  row<Row extends Value[]>(sql: string, ...values: Value[]): Row | undefined {
    return this.#attempt(() => this.#statement(sql).get(values) as Row | undefined);
  }

  /** Starts to write, unless another connection is at it. SQLite's own waiting would block the event loop. */
  tryToLock(): boolean {
    this.script('PRAGMA busy_timeout = 0');
    try {
      this.database.exec('BEGIN IMMEDIATE');
      return true;
    } catch (error) {
      if (failureOf(error) === Failure.Busy) return false;
      throw worded(error, this);
    } finally {
      this.script(`PRAGMA busy_timeout = ${BUSY_MILLISECONDS}`);
    }
  }

  /** Some failures end the transaction by themselves. */
  rollBack(): void {
    if (this.database.inTransaction) this.script('ROLLBACK');
  }

  close(): void {
    try {
      this.rollBack();
      this.script('DETACH store');
    } finally {
      this.database.close();
    }
  }

  #lastModified(): bigint | undefined {
    if (this.access !== 'immutable=1') return undefined;
    return statSync(this.path, { bigint: true, throwIfNoEntry: false })?.mtimeNs;
  }

  #statement(sql: string): Database.Statement<[Value[]]> {
    let statement = this.#statements.get(sql);
    if (!statement) {
      statement = this.database.prepare<[Value[]]>(sql);
      if (statement.reader) statement.raw();
      this.#statements.set(sql, statement);
    }
    return statement;
  }

  #attempt<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      throw worded(error, this);
    }
  }
}
