import { Status } from '../kernel/codes.js';
import { lotLimit, lotOf, type Sample } from './sample.js';
import type { Collection } from './collection.js';

/** Marks the records whose lots reach their side's limit. Positions count from `first`. */
export function keepLotsBelow(collection: Collection, limits: readonly number[], seed: number, first = 0): void {
  const { statuses, boundary = Infinity } = collection;
  for (let index = 0; index < statuses.length; index++) {
    if (statuses[index] === Status.Compared && lotOf(first + index, seed) >= limits[+(index >= boundary)])
      statuses[index] = Status.Unsampled;
  }
}

/** Draws among the records that would be compared, on each side apart. */
export function drawSample(collection: Collection, sample: Sample, seed: number): void {
  const sides = collection.bySide(collection.positionsWith(Status.Compared));
  keepLotsBelow(
    collection,
    sides.map((side) =>
      lotLimit(
        sample,
        new Uint32Array(side).map((position) => lotOf(position, seed)),
      ),
    ),
    seed,
  );
}
