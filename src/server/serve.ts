// The library's function that puts an index behind HTTP.

import { isIPv6, type AddressInfo } from 'node:net';
import { errorCode, TwinsiftError, UsageError } from '../errors.js';
import { SERVE_OPTIONS } from '../options/lists.js';
import { validate, type Given } from '../options/settings.js';
import type { Hooks } from '../runtime/monitor.js';
import { isLoopback } from './access.js';

export type ServeOptions = Given<typeof SERVE_OPTIONS> &
  Pick<Hooks, 'signal' | 'onWarning'> & {
    /** What clients must send as their bearer token; by default TWINSIFT_TOKEN. An empty one is none. */
    token?: string | undefined;
  };

export interface Service {
  /** Such as `http://127.0.0.1:7370`. */
  url: string;
  /** Finishes the open requests, and closes the index. Aborting the signal does the same. */
  close(): Promise<void>;
}

const LISTENING_CAUSES: Record<string, string> = {
  EADDRINUSE: 'the port is in use.\nChoose another with --port, or any free one with --port 0.',
  EACCES: 'permission denied.\nChoose a --port above 1023.',
  EADDRNOTAVAIL: 'this machine has no such address.\nCheck --host.',
  ENOTFOUND: 'there is no such host.\nCheck --host.',
};

function assertGuarded(host: string, token: string | undefined): void {
  if (token === undefined && !isLoopback(host))
    throw new UsageError(
      `--host ${host} would open the index to other machines.\nSet TWINSIFT_TOKEN to a secret first.`,
    );
  if (token !== undefined && (typeof token !== 'string' || !/^[!-~]([ -~]*[!-~])?$/.test(token)))
    throw new UsageError('the token cannot be sent in a header.\nUse printable ASCII, with no space at either end.');
}

/** Serves the index at `path`, and makes it first if there is none. */
export async function serve(path: string, options: ServeOptions = {}): Promise<Service> {
  const { signal, onWarning, token: secret = process.env.TWINSIFT_TOKEN, ...given } = options;
  const { host, port, readOnly = false } = validate(SERVE_OPTIONS, given);
  const token = secret === '' ? undefined : secret;
  assertGuarded(host, token);
  signal?.throwIfAborted();

  const [{ createApp }, { drainer }, { IndexThread }] = await Promise.all([
    import('./app.js'),
    import('./drain.js'),
    import('./thread.js'),
  ]);
  const [reader, writer] = [new IndexThread(), new IndexThread()];
  let opening: Promise<void> | undefined;
  const app = await createApp(
    { reader, writer, readOnly, token },
    () => opening,
    (message) => onWarning?.(message),
  );
  const drain = drainer(app.server);

  async function open(): Promise<void> {
    const indexOptions = { ...given, host: undefined, port: undefined };
    if (!readOnly) await writer.open(path, { ...indexOptions, create: true });
    await reader.open(path, { ...indexOptions, readOnly: true });
  }

  let closing: Promise<void> | undefined;
  const onAbort = (): void => void close();
  const close = (): Promise<void> =>
    (closing ??= (async () => {
      signal?.removeEventListener('abort', onAbort);
      await drain();
      await app.close();
      // One after the other, as only the last connection folds the log into the file.
      await reader.close();
      await writer.close();
    })());

  try {
    // First the port, so that a start that fails leaves no new file. For `localhost` Fastify would start two servers.
    await app.listen({ host: /^localhost$/i.test(host) ? '127.0.0.1' : host, port }).catch((error: Error) => {
      const cause = LISTENING_CAUSES[errorCode(error) ?? ''] ?? error.message;
      throw new TwinsiftError(`cannot listen on ${host}, port ${port}: ${cause}`, { cause: error });
    });
    await (opening = open());
    signal?.throwIfAborted();
  } catch (error) {
    await close();
    throw error;
  }
  signal?.addEventListener('abort', onAbort);
  const { address, port: bound } = app.server.address() as AddressInfo;
  return { url: `http://${isIPv6(address) ? `[${address}]` : address}:${bound}`, close };
}
