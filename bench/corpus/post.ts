import { Random } from './random.js';
import { capitalise, words } from './vocabulary.js';

/** A record of any corpus, with the columns of StackSample's Questions.csv. */
export interface Post {
  Id: number;
  OwnerUserId: number;
  CreationDate: string;
  ClosedDate: string;
  Score: number;
  Title: string;
  Body: string;
}

/** A body depends on its position alone, so any part of a corpus can be made apart from the rest. */
export type BodyAt = (position: number) => string;

const FIRST_SECOND = Date.UTC(2008, 7, 1) / 1000;
const SECONDS_APART = 200;
const SECONDS_A_YEAR = 365 * 24 * 3600;

function timestamp(second: number): string {
  return new Date(second * 1000).toISOString().replace('.000', '');
}

/** Puts made-up columns around a body. */
export function post(seed: number, position: number, body: string): Post {
  const random = new Random(seed, 'columns', position);
  const created = FIRST_SECOND + position * SECONDS_APART + random.between(0, SECONDS_APART - 1);
  const title = capitalise(words(random, random.between(5, 14)));
  return {
    Id: (position + 1) * 10,
    OwnerUserId: random.between(1, 7_000_000),
    CreationDate: timestamp(created),
    ClosedDate: random.chance(0.05) ? timestamp(created + random.between(60, SECONDS_A_YEAR)) : 'NA',
    Score: Math.floor(random.logNormal(2, 1.2)) - 1,
    // A comma makes the field a quoted one, so readers meet both kinds in this column.
    Title: (random.chance(0.1) ? title.replace(' ', ', ') : title) + random.pick(['', '?']),
    Body: body,
  };
}
