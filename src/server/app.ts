// The routes, their guards and their failures, put together on Fastify.

import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { listed } from '../wording.js';
import { assertBearer, assertLocal } from './access.js';
import { keepDigits } from './numbers.js';
import { openApi } from './openapi.js';
import { pageFiles, POLICY } from './page.js';
import { invalidBody, Refusal, refusalOf } from './refusal.js';
import { ROUTES, type Backend, type Route } from './routes.js';
import { LIMITS } from './schemas.js';

const HEADERS = {
  'content-security-policy': POLICY,
  'x-content-type-options': 'nosniff',
  'cross-origin-resource-policy': 'same-origin',
  'cache-control': 'no-store',
};
const UPLOAD_MILLISECONDS = 120_000;

function parseBody(bytes: Buffer): unknown {
  try {
    // Some clients name a content type in every request, a DELETE too.
    if (bytes.length === 0) return undefined;
    const json = new TextDecoder('utf-8', { fatal: true }).decode(bytes);
    return keepDigits(JSON.parse(json), json);
  } catch (error) {
    throw new Refusal(400, `the body is not JSON in UTF-8: ${(error as Error).message}`);
  }
}

/** Runs a step that may throw as one of Fastify's, which take a promise. */
const attempt = <Result>(step: () => Result): Promise<Result> => Promise.resolve().then(step);

function admit({ access }: Route, { token, readOnly }: Backend, { headers }: FastifyRequest): void {
  if (access && token !== undefined) assertBearer(headers, token);
  if (access === 'write' && readOnly)
    throw new Refusal(403, 'the service is read-only.\nStart it without --read-only to change the index.');
}

function refuseUnrouted(app: FastifyInstance, { method, url }: FastifyRequest, reply: FastifyReply): never {
  const [path] = url.split('?');
  const allowed = (['GET', 'HEAD', 'POST', 'DELETE'] as const).filter((other) =>
    app.findRoute({ method: other, url: path }),
  );
  if (allowed.length === 0) throw new Refusal(404, `there is nothing at ${path}.\nSee /openapi.json.`);
  reply.header('allow', allowed.join(', '));
  throw new Refusal(405, `${path} takes ${listed(allowed, 'or')}, not ${method}.`);
}

/** Requests wait for `isOpen`. `warn` hears of each failure that is the service's own. */
export async function createApp(
  backend: Backend,
  isOpen: () => Promise<void> | undefined,
  warn: (message: string) => void,
): Promise<FastifyInstance> {
  function fail(error: unknown, { method, url }: FastifyRequest, reply: FastifyReply): void {
    const { status, message } = refusalOf(error) ?? new Refusal(500, 'the service has failed.\nSee its warnings.');
    if (status >= 500) warn(`${method} ${url}: ${(error as Error).message}`);
    if (status === 401) reply.header('www-authenticate', 'Bearer');
    // Closing on a client that is still sending would cost it the answer.
    if (status === 413) reply.removeHeader('connection');
    reply.code(status).send({ error: message.replaceAll('\n', ' ') });
  }

  const { default: fastify } = await import('fastify');
  const app = fastify({
    bodyLimit: LIMITS.bodyMebibytes * 2 ** 20,
    requestTimeout: UPLOAD_MILLISECONDS,
    return503OnClosing: false,
    forceCloseConnections: false,
    http: { requireHostHeader: false },
    ajv: { customOptions: { coerceTypes: false, removeAdditional: false, allowUnionTypes: true } },
    schemaErrorFormatter: invalidBody,
    frameworkErrors: fail,
  });
  app.setErrorHandler(fail);
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('application/json', { parseAs: 'buffer' }, (_: FastifyRequest, bytes: Buffer) =>
    attempt(() => parseBody(bytes)),
  );
  app.addHook('onRequest', async (request, reply) => {
    reply.headers(HEADERS);
    if (backend.token === undefined) assertLocal(request.headers);
    if (request.is404) refuseUnrouted(app, request, reply);
    await isOpen();
  });

  for (const route of ROUTES) {
    app.route<{ Params: { '*': string } }>({
      method: route.method,
      // A wildcard, as an id may hold slashes.
      url: route.path.replace('{id}', '*'),
      schema: route.body && { body: route.body() },
      onRequest: (request) => attempt(() => admit(route, backend, request)),
      handler: ({ body, params }) => route.answer(backend, { body: body as never, id: params['*'] }),
    });
  }
  app.get('/openapi.json', async () => openApi(backend.token !== undefined, await backend.reader.call('info')));
  for (const { path, type, content } of pageFiles())
    app.get(path, (_, reply) => reply.type(`${type}; charset=utf-8`).send(content));
  return app;
}
