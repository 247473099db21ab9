// A threshold does least harm where few pairs score: between the near-duplicates and the texts that are merely alike.

/** In twentieths: the thresholds on offer run from 0.4 to 0.9, or to the usual one. */
const STEPS = 20;
const LOWEST = 8;
const HIGHEST = 18;
/** Where the scores include those of texts that are merely alike, at least this share of all lies below a valley. */
const MERELY_ALIKE = 0.1;

/**
 * The threshold with the fewest scores within 0.05 of it, among those with a clearly denser stretch above them, and with
 * `hasLowScores` below them too. Of several that chance cannot tell apart, the nearest to `usual`. Undefined if the
 * scores only thin out towards 1.
 */
export function valleyOf(scores: Iterable<number>, usual: number, hasLowScores = false): number | undefined {
  const counts = new Float64Array(STEPS + 1);
  for (const score of scores) counts[Math.floor(score * STEPS + 1e-9)]++;
  const around = Array.from(counts, (count, step) => count + (counts[step - 1] ?? 0));
  const countBelow = (step: number): number => counts.subarray(0, step).reduce((sum, count) => sum + count, 0);
  const isValley = (step: number): boolean => {
    const hasDenser = (side: number[]): boolean => Math.max(...side) > around[step] + 2 * Math.sqrt(around[step]);
    if (step < LOWEST || step > Math.max(HIGHEST, usual * STEPS) || !hasDenser(around.slice(step + 1))) return false;
    return (
      !hasLowScores || (hasDenser(around.slice(0, step)) && countBelow(step) >= MERELY_ALIKE * countBelow(Infinity))
    );
  };
  const valleys = around.flatMap((count, step) => (isValley(step) ? { count, threshold: step / STEPS } : []));
  const least = Math.min(...valleys.map(({ count }) => count));
  return valleys
    .filter(({ count }) => count <= least + Math.sqrt(least))
    .sort((a, b) => Math.abs(a.threshold - usual) - Math.abs(b.threshold - usual))[0]?.threshold;
}
