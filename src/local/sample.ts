import { Status } from '../kernel/codes.js';
import { lotLimit, lotOf, type Sample } from '../match/sample.js';
import type { Collection } from './collection.js';

/** Draws among the records that would be compared, on each side apart, and marks the rest. */
export function drawSample(collection: Collection, sample: Sample, seed: number): void {
  for (const side of collection.bySide(collection.positionsWith(Status.Compared))) {
    const lots = new Uint32Array(side).map((position) => lotOf(position, seed));
    const limit = lotLimit(sample, lots.slice());
    const { statuses } = collection;
    side.forEach((position, i) => (statuses[position] = lots[i] < limit ? Status.Compared : Status.Unsampled));
  }
}
