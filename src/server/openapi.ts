import type { IndexInfo } from '../index/info.js';
import { version } from '../version.js';
import { ROUTES, type Route } from './routes.js';
import { FAILURE, LIMITS_IN_WORDS, type Schema } from './schemas.js';

const json = (schema: Schema): object => ({ content: { 'application/json': { schema } } });

function operation({ path, summary, access, body, result }: Route, needsToken: boolean, index: IndexInfo): object {
  return {
    summary,
    security: access && needsToken ? [{ token: [] }] : [],
    parameters: path.endsWith('{id}') ? [{ name: 'id', in: 'path', required: true, schema: { type: 'string' } }] : [],
    requestBody: body && { required: true, ...json(body(index)) },
    responses: {
      200: { description: 'Done', ...json(result) },
      '4XX': { description: 'The request is refused', ...json(FAILURE) },
      '5XX': { description: 'The index is busy or damaged, or the disk is full', ...json(FAILURE) },
    },
  };
}

export function openApi(needsToken: boolean, index: IndexInfo): object {
  const paths: Record<string, Record<string, object>> = {};
  for (const route of ROUTES)
    (paths[route.path] ??= {})[route.method.toLowerCase()] = operation(route, needsToken, index);
  return {
    openapi: '3.1.0',
    info: { title: 'twinsift', version, description: `Finds the records nearest to a text. ${LIMITS_IN_WORDS}` },
    paths,
    components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
  };
}
