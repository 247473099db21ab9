// Asks the Hub for one file. It answers with the commit and the hash, and redirects to wherever the bytes are.

import { errorCode } from '../../errors.js';
import type { Monitor } from '../../runtime/monitor.js';
import type { HubSettings } from './settings.js';

const MOST_REDIRECTS = 10;
const MOST_SILENT_SECONDS = 30;

export interface Answer {
  status: number;
  /** The Hub's name for what is wrong, such as "GatedRepo". */
  fault: string | undefined;
  commit: string | undefined;
  /** SHA-256 for a large file, and Git's SHA-1 for a small one. */
  hash: string | undefined;
  /** Reports its progress. */
  body: AsyncIterable<Uint8Array>;
}

/** The Hub did not answer, or stopped. */
export class NetworkError extends Error {}

function networkError(error: unknown): NetworkError {
  const cause = error instanceof Error && error.cause instanceof Error ? error.cause : error;
  return new NetworkError((cause instanceof Error && cause.message) || errorCode(cause) || String(cause));
}

/** Returns the last response, and the headers of those that came from the Hub itself. Only those got the token. */
async function follow(url: URL, token: string | undefined, signal: AbortSignal): Promise<[Response, Headers[]]> {
  const [{ origin }, fromHub] = [url, [] as Headers[]];
  for (let redirects = 0, isHub = true; redirects <= MOST_REDIRECTS; redirects++) {
    isHub &&= url.origin === origin;
    const headers = { 'accept-encoding': 'identity', ...(isHub && token ? { authorization: `Bearer ${token}` } : {}) };
    const response = await fetch(url, { headers, redirect: 'manual', signal });
    // A mirror may send the whole request on, so the Hub is also whoever names the commit.
    if (isHub || response.headers.has('x-repo-commit')) fromHub.push(response.headers);
    const location = response.headers.get('location');
    if (!location || response.status < 300 || response.status >= 400) return [response, fromHub];
    await response.body?.cancel();
    url = new URL(location, url);
  }
  throw new Error('too many redirects');
}

/** The connection lasts until `use` is done. */
export async function request<Result>(
  { endpoint, token }: HubSettings,
  path: string,
  monitor: Monitor,
  use: (answer: Answer) => Promise<Result>,
): Promise<Result> {
  const connection = new AbortController();
  const giveUp = (): void => connection.abort(new Error(`silent for ${MOST_SILENT_SECONDS} seconds`));
  const timer = setTimeout(giveUp, 1000 * MOST_SILENT_SECONDS);

  async function* chunksOf({ body }: Response): AsyncGenerator<Uint8Array> {
    try {
      for await (const chunk of (body ?? []) as unknown as AsyncIterable<Uint8Array>) {
        timer.refresh();
        yield chunk;
      }
    } catch (error) {
      throw networkError(error);
    }
  }

  async function answer(): Promise<Answer> {
    const [response, fromHub] = await follow(new URL(`${endpoint}/${path}`), token, connection.signal);
    const last = (name: string): string | undefined =>
      fromHub.findLast((each) => each.has(name))?.get(name) ?? undefined;
    const size = Number(last('x-linked-size') ?? response.headers.get('content-length')) || undefined;
    return {
      status: response.status,
      fault: last('x-error-code'),
      commit: last('x-repo-commit'),
      hash: (last('x-linked-etag') ?? last('etag'))?.replace(/^W\/|"/g, ''),
      body: monitor.watch(chunksOf(response), size),
    };
  }

  try {
    return await use(await monitor.unlessStopped(answer().catch((error) => Promise.reject(networkError(error)))));
  } finally {
    clearTimeout(timer);
    connection.abort();
  }
}
