// Gets files and their names onto the disk, so that a power cut cannot leave an empty file in place of the old one.

import { closeSync, fdatasync, fsync, openSync } from 'node:fs';
import { errorCode } from '../errors.js';

/** How a system says that it does not sync this kind of file, or lets no such folder be opened. */
const REFUSALS = ['EINVAL', 'ENOTSUP', 'ENOSYS', 'ENOTTY', 'EBADF', 'EISDIR', 'EPERM', 'EACCES'];

function passOverRefusal(error: unknown): void {
  if (!REFUSALS.includes(errorCode(error) ?? '')) throw error;
}

/** So much may wait for the disk before the system is asked to begin. */
const WRITE_AHEAD = 1 << 24;

/** Has a file go to the disk while more is written to it, so that little is left to wait for at its end. */
export class EarlySync {
  #unsynced = 0;
  #running: Promise<void> | undefined;
  #failure: Error | undefined;

  constructor(private readonly descriptor: number) {}

  wrote(bytes: number): void {
    if ((this.#unsynced += bytes) < WRITE_AHEAD || this.#running) return;
    this.#unsynced = 0;
    this.#running = new Promise((resolve) =>
      fdatasync(this.descriptor, (error) => {
        this.#failure ??= error ?? undefined;
        resolve((this.#running = undefined));
      }),
    );
  }

  /** A system reports a failed write only once, so the last sync would not repeat it. */
  async finish(): Promise<void> {
    await this.#running;
    if (this.#failure) throw this.#failure;
  }
}

export async function syncAndClose(descriptor: number, early?: EarlySync): Promise<void> {
  try {
    await early?.finish();
    await new Promise<void>((resolve, reject) => fsync(descriptor, (error) => (error ? reject(error) : resolve())));
  } catch (error) {
    passOverRefusal(error);
  } finally {
    closeSync(descriptor);
  }
}

/** A new or changed name lasts only once its folder is synced. */
export async function syncFolder(path: string): Promise<void> {
  try {
    await syncAndClose(openSync(path, 'r'));
  } catch (error) {
    passOverRefusal(error);
  }
}
