/** A failure that the user can mend. Its message says what, where, and what to do. */
export class TwinsiftError extends Error {
  override name = 'TwinsiftError';
}

/** A wrong call: an option that is unknown, out of range, or at odds with another. */
export class UsageError extends TwinsiftError {
  override name = 'UsageError';
}

/** Input that is missing or cannot be read. */
export class InputError extends TwinsiftError {
  override name = 'InputError';
}

/** A query that has too few words to compare. */
export class EmptyQueryError extends InputError {}

/** A given vector that is no list of numbers, or not as long as the others. */
export class VectorError extends InputError {}

/** A write that found no room. */
export class NoRoomError extends TwinsiftError {}

const NO_ROOM = ['ENOSPC', 'EDQUOT', 'EFBIG'];

const SYSTEM_CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder.\nCheck the path.',
  ENOTDIR: 'a part of the path is not a folder.\nCheck the path.',
  EEXIST: 'a file has this name.\nName a folder.',
  EISDIR: 'this is a folder.\nName a file.',
  EACCES: 'permission denied.\nCheck who may use the file and its folder.',
  EPERM: 'permission denied.\nCheck who may use the file and its folder.',
  EROFS: 'the file system is read-only.\nChoose another place.',
  ENOSPC: 'the disk is full.\nFree some space, or choose another place.',
  EDQUOT: 'the disk quota is used up.\nFree some space, or choose another place.',
  EFBIG: 'the file would be larger than the system allows.\nChoose another place.',
};

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

/** Words an error of the operating system for the user. Any other error is returned as it is. */
export function explained(error: unknown, doing: 'read' | 'write', name: string): unknown {
  if (!(error instanceof Error) || !('syscall' in error)) return error;
  const message = `cannot ${doing} ${name}: ${SYSTEM_CAUSES[errorCode(error) ?? ''] ?? error.message}`;
  if (NO_ROOM.includes(errorCode(error) ?? '')) return new NoRoomError(message, { cause: error });
  return new (doing === 'read' ? InputError : TwinsiftError)(message, { cause: error });
}

/** An error that comes from another thread or process has its name and message, but not its class. */
export function restoredError({ name, message }: { name: string; message: string }): TwinsiftError | undefined {
  const type = Object.entries({ TwinsiftError, InputError, UsageError }).find(([known]) => known === name)?.[1];
  return type && new type(message);
}
