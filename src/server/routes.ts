// The routes of the API, declared once for the router and for /openapi.json.

import type { IndexInfo } from '../index/info.js';
import * as schemas from './schemas.js';
import { Refusal } from './refusal.js';
import type { IndexThread } from './thread.js';

export interface Backend {
  /** A write is answered once it is committed, and a query starts a new transaction, so it sees every such write. */
  reader: IndexThread;
  writer: IndexThread;
  readOnly: boolean;
  token: string | undefined;
}

export interface Route {
  method: 'GET' | 'POST' | 'DELETE';
  path: string;
  summary: string;
  /** What it does to records. One that does nothing needs no token. */
  access?: 'read' | 'write';
  /** For this index, or without one for any. */
  body?: (index?: IndexInfo) => schemas.Schema;
  result: schemas.Schema;
  answer(backend: Backend, request: { body: never; id: string }): unknown;
}

export const ROUTES: Route[] = [
  {
    method: 'POST',
    path: '/query',
    summary: 'List the records nearest to a text or to a record, best first',
    access: 'read',
    body: schemas.queryBody,
    result: schemas.MATCHES,
    answer: ({ reader }, { body }) => reader.call('query', body),
  },
  {
    method: 'POST',
    path: '/records',
    summary: 'Add records, all or none; a known id replaces its record',
    access: 'write',
    body: () => schemas.RECORDS_BODY,
    result: schemas.ADDED,
    answer: ({ writer }, { body }) => writer.call('add', body),
  },
  {
    method: 'GET',
    path: '/records/{id}',
    summary: 'Get a record',
    access: 'read',
    result: schemas.RECORD,
    answer: ({ reader }, { id }) => reader.call('get', id),
  },
  {
    method: 'DELETE',
    path: '/records/{id}',
    summary: 'Remove a record',
    access: 'write',
    result: schemas.REMOVED,
    answer: ({ writer }, { id }) => writer.call('remove', id),
  },
  {
    method: 'GET',
    path: '/info',
    summary: 'Get the size and the options of the index',
    access: 'read',
    result: schemas.INFO,
    answer: ({ reader }) => reader.call('info'),
  },
  {
    method: 'GET',
    path: '/health',
    summary: 'Tell whether the service is up, without waiting for the index',
    result: schemas.HEALTH,
    answer({ reader, writer, readOnly, token }: Backend): object {
      const failure = reader.failure ?? writer.failure;
      if (failure) throw new Refusal(503, failure.message);
      return { status: 'ok', readOnly, needsToken: token !== undefined };
    },
  },
];
