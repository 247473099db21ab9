// Gets files and their names onto the disk, so that a power cut cannot leave an empty file in place of the old one.

import { closeSync, fsync, openSync } from 'node:fs';
import { errorCode } from '../errors.js';

/** How a system says that it does not sync this kind of file, or lets no such folder be opened. */
const REFUSALS = ['EINVAL', 'ENOTSUP', 'ENOSYS', 'ENOTTY', 'EBADF', 'EISDIR', 'EPERM', 'EACCES'];

function passOverRefusal(error: unknown): void {
  if (!REFUSALS.includes(errorCode(error) ?? '')) throw error;
}

export async function syncAndClose(descriptor: number): Promise<void> {
  try {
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
