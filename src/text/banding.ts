// Bands and rows (Leskovec, Rajaraman and Ullman, Mining of Massive Datasets, section 3.4).

export interface Banding {
  bands: number;
  rows: number;
}

/** Chance that two sets with this Jaccard similarity agree in all rows of at least one band. */
export function candidateProbability(similarity: number, { bands, rows }: Banding): number {
  return 1 - (1 - similarity ** rows) ** bands;
}

/** The fewest bands of this many rows that reach the recall at the threshold. */
function bandsNeeded(threshold: number, recall: number, rows: number): number {
  if (threshold === 1) return 1;
  const bands = Math.max(Math.ceil(Math.log1p(-recall) / Math.log1p(-(threshold ** rows)) - 1e-9), 1);
  return Number.isFinite(bands) ? bands : Infinity;
}

/** Each band costs memory and a pass over all records, so more hashes than this seldom pay. */
const HASH_BUDGET = 150;
/** Two rows are worth more hashes, as the alternative is the exact join. */
const TWO_ROW_BUDGET = 256;
const MAX_ROWS = 32;

/**
 * The most rows, and so the fewest false candidates, that reach the recall within the budget. There is none for a
 * very low threshold: with bands of one row, nearly every pair that shares a feature would be a candidate.
 */
export function chooseBanding(threshold: number, recall: number): Banding | undefined {
  for (let rows = MAX_ROWS; rows >= 2 && threshold > 0; rows--) {
    const bands = bandsNeeded(threshold, recall, rows);
    if (bands * rows <= (rows === 2 ? TWO_ROW_BUDGET : HASH_BUDGET)) return { bands, rows };
  }
  return undefined;
}

/** About where the S-curve is steepest. */
export function midpointOf({ bands, rows }: Banding): number {
  return (1 / bands) ** (1 / rows);
}

const SENSIBLE_HASHES = 1024;

/** The chosen banding, and those with up to two rows fewer or more that reach the recall too. */
export function sensibleBandings(threshold: number, recall: number): Banding[] {
  const middle = chooseBanding(threshold, recall)?.rows ?? 1;
  return [-2, -1, 0, 1, 2]
    .map((step) => ({ bands: bandsNeeded(threshold, recall, middle + step), rows: middle + step }))
    .filter(({ bands, rows }) => threshold > 0 && rows > 0 && bands * rows <= SENSIBLE_HASHES);
}
