import { htmlBody } from './body.js';
import { editAtRate } from './edit.js';
import type { BodyAt } from './post.js';
import { Random } from './random.js';

const COPY_SHARE = 0.01;
const EDITED_SHARE = 0.04;

// With 3-shingles, editing about 7% of the words gives a Jaccard similarity of 0.7.
const MAX_EDIT_RATE = 0.14;
const MIN_EDIT_RATE = 0.005;

// Log-normal lengths; with the block that overshoots, the mean is about 1.6 kB.
const MEDIAN_LENGTH = 1078;
const LENGTH_SIGMA = 0.8;
const MAX_LENGTH = 30_000;

type Origin = 'original' | 'copy' | 'edited';

function origin(seed: number, position: number): Origin {
  const draw = new Random(seed, 'origin', position).fraction();
  if (position === 0 || draw >= COPY_SHARE + EDITED_SHARE) return 'original';
  return draw < COPY_SHARE ? 'copy' : 'edited';
}

/** Makes a body that copies no other. */
type Draw = (random: Random) => string;

function body(seed: number, position: number, draw: Draw): string {
  const originalAt = (position: number): string => draw(new Random(seed, 'body', position));
  const kind = origin(seed, position);
  if (kind === 'original') return originalAt(position);

  const random = new Random(seed, 'copy', position);
  let source: number;
  do source = random.between(0, position - 1);
  while (origin(seed, source) !== 'original');

  const original = originalAt(source);
  if (kind === 'copy') return original;
  return editAtRate(original, random, MIN_EDIT_RATE + random.fraction() * (MAX_EDIT_RATE - MIN_EDIT_RATE));
}

/** Drawn bodies, of which some are copied from an earlier one. */
export function withCopies(seed: number, draw: Draw): BodyAt {
  return (position) => body(seed, position, draw);
}

/** Programming questions, made up from a vocabulary. */
export function questions(seed: number): BodyAt {
  return withCopies(seed, (random) =>
    htmlBody(random, Math.min(MAX_LENGTH, random.logNormal(MEDIAN_LENGTH, LENGTH_SIGMA))),
  );
}
