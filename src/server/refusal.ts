// Every failure of a request, as a status and a reason.

import type { FastifySchemaValidationError } from 'fastify';
import { errorCode } from '../errors.js';
import { listed, quoted } from '../wording.js';
import { LIMITS } from './schemas.js';

export class Refusal extends Error {
  constructor(
    readonly status: number,
    reason: string,
  ) {
    super(reason);
  }
}

const FRAMEWORK_REASONS: Record<string, [status: number, reason: string]> = {
  FST_ERR_CTP_BODY_TOO_LARGE: [413, `the body is larger than ${LIMITS.bodyMebibytes} MiB.\nSend less at a time.`],
  FST_ERR_CTP_INVALID_MEDIA_TYPE: [415, 'the body must be JSON.\nSend it with Content-Type: application/json.'],
  FST_ERR_BAD_URL: [400, 'the path is not percent-encoded UTF-8.\nWrite % as %25.'],
};

/** Undefined for a failure that nobody foresaw. */
export function refusalOf(error: unknown): Refusal | undefined {
  if (error instanceof Refusal) return error;
  const known = FRAMEWORK_REASONS[errorCode(error) ?? ''];
  if (known) return new Refusal(...known);
  const { statusCode = 500, message } = error as Error & { statusCode?: number };
  return statusCode < 500 ? new Refusal(statusCode, message) : undefined;
}

export function invalidBody(errors: FastifySchemaValidationError[]): Refusal {
  if (errors.some(({ keyword }) => keyword === 'oneOf'))
    return new Refusal(
      400,
      'a query has either "text" or "id", or in an index of given vectors "vector".\nSend one of them.',
    );
  const [{ keyword, instancePath, params, message }] = errors;
  const place =
    instancePath
      .replace(/\/(\d+)/g, '[$1]')
      .slice(1)
      .replaceAll('/', '.') || 'the body';
  let fault = message;
  if (keyword === 'additionalProperties')
    fault = `has the unknown property ${quoted(String(params.additionalProperty))}`;
  else if (keyword === 'enum') fault = `must be ${listed(params.allowedValues as string[], 'or')}`;
  else if (/imum$/.test(keyword) && /\bid$/.test(place))
    fault = 'would lose digits as a number, so it must be a string';
  return new Refusal(400, `${place} ${fault}.\nSee /openapi.json.`);
}
