// What the routes take and give, as JSON Schema. Requests are validated by these, and /openapi.json is made of them.

import type { IndexInfo } from '../index/info.js';
import type { QueryOptions } from '../index/saved-index.js';
import { FOR_NEIGHBOURS, ONE_SIDED } from '../measures/index.js';
import { grouped } from '../wording.js';

export const LIMITS = { bodyMebibytes: 16, batch: 1000, k: 1000, idLength: 1000 };
export const LIMITS_IN_WORDS =
  `A body takes up to ${LIMITS.bodyMebibytes} MiB, a batch up to ${grouped(LIMITS.batch)} records, ` +
  `an id up to ${grouped(LIMITS.idLength)} characters, and k is at most ${grouped(LIMITS.k)}.`;

export type Schema = Record<string, unknown>;

const object = (properties: Record<string, Schema>, required = Object.keys(properties)): Schema => ({
  type: 'object',
  properties,
  required,
});
const array = (items: Schema): Schema => ({ type: 'array', items });
const string = { type: 'string' };
const integer = { type: 'integer' };
const boolean = { type: 'boolean' };
const score = { type: 'number', minimum: 0, maximum: 1 };

const VALUE = { type: ['string', 'number', 'boolean', 'null'] };

const ID = {
  description: 'A number is taken as a string. One beyond 2^53 would lose digits, and must be sent as a string.',
  type: ['string', 'number'],
  minLength: 1,
  maxLength: LIMITS.idLength,
  minimum: Number.MIN_SAFE_INTEGER,
  maximum: Number.MAX_SAFE_INTEGER,
};

export interface QueryBody extends Pick<QueryOptions, 'k' | 'measure' | 'threshold' | 'wordWeight' | 'show'> {
  text?: string;
  id?: string | number;
  vector?: number[];
  where?: Record<string, string | number | boolean | null>;
  withRecords?: boolean;
}

/** What an index with these embeddings takes. */
type Held = Pick<IndexInfo, 'measure' | 'vectors'>;

/** Requests are validated before it is known what the index holds. It refuses the rest itself, with the way out. */
export function queryBody(held?: Held): Schema {
  const measures = ONE_SIDED.filter(({ name, embedding }) => !embedding || !held || name === held.measure);
  const takesVector = !held || held.vectors !== undefined;
  const subjects = ['text', 'id', ...(takesVector ? ['vector'] : [])];
  return {
    type: 'object',
    additionalProperties: false,
    properties: {
      text: { ...string, description: 'Look for the records nearest to this text.' },
      id: ID,
      ...(takesVector && {
        vector: { ...array({ type: 'number' }), description: 'Look for the records nearest to this embedding.' },
      }),
      where: {
        type: 'object',
        description: 'For a text: its value in each column that /info lists under `within`. Null or "" is no value.',
        additionalProperties: VALUE,
      },
      k: { ...integer, minimum: 1, maximum: LIMITS.k, default: 10 },
      measure: {
        enum: measures.map(({ name }) => name),
        ...(held && { default: held.measure ?? FOR_NEIGHBOURS.name }),
      },
      ...((!held || held.measure) && {
        wordWeight: { ...score, description: 'Beside embeddings, the share of tf-idf; by default that of /info.' },
      }),
      threshold: { ...score, description: 'The lowest score that is listed.' },
      show: { ...array({ ...string, minLength: 1 }), maxItems: 100, description: 'Kept columns to add to each match.' },
      withRecords: { ...boolean, description: 'Add the stored record to each match.' },
    },
    // In an allOf, so that a body of the wrong type is told so first.
    allOf: [{ if: { type: 'object' }, then: { oneOf: subjects.map((name) => ({ required: [name] })) } }],
  };
}

export interface RecordsBody {
  records: { id: string | number; text: string }[];
  skipDuplicates?: boolean;
}

export const RECORDS_BODY = {
  type: 'object',
  additionalProperties: false,
  required: ['records'],
  properties: {
    records: {
      ...array({
        ...object({ id: ID, text: string }),
        description:
          'Any other property must be a column that /info lists under `keep`, `within`, `title` or `vectors`. Only the last is a list.',
        additionalProperties: { type: [...VALUE.type, 'array'], items: { type: 'number' } },
      }),
      maxItems: LIMITS.batch,
    },
    skipDuplicates: { ...boolean, description: 'Add only the records that match none in the index, by Jaccard.' },
  },
};

export const RECORD = object(
  {
    id: string,
    text: string,
    columns: { type: 'object', additionalProperties: { type: ['string', 'null'] } },
    within: { type: 'object', additionalProperties: string, description: 'Its values in the columns of `within`.' },
    passages: { ...array(object({ text: string, isCode: boolean })), description: 'The text without its markup.' },
  },
  ['id', 'text', 'columns', 'passages'],
);
export const MATCHES = object({
  matches: array(object({ id: string, similarity: score, record: RECORD }, ['id', 'similarity'])),
});
export const ADDED = object({
  added: integer,
  replaced: integer,
  skipped: array(object({ id: string, keptId: string, similarity: score })),
  warnings: array(string),
});
export const REMOVED = object({ removed: integer });
export const INFO = object(
  {
    records: integer,
    bytes: integer,
    threshold: score,
    keep: array(string),
    within: array(string),
    measure: { ...string, description: 'Only with embeddings: the measure that queries go by.' },
    wordWeight: score,
    model: string,
    vectors: { ...string, description: 'The column in which records bring their embeddings.' },
    dimensions: integer,
    title: { ...string, description: 'The column that is embedded along with the text.' },
  },
  ['records', 'bytes', 'threshold', 'keep', 'within'],
);
export const HEALTH = object({ status: { const: 'ok' }, readOnly: boolean, needsToken: boolean });
export const FAILURE = object({ error: { ...string, description: 'The reason, and the way out.' } });
