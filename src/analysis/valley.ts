// A threshold does least harm where few pairs score: between the near-duplicates and the texts that are merely alike.

/** In twentieths: the thresholds on offer run from 0.4 to 0.9. */
const STEPS = 20;
const LOWEST = 8;
const HIGHEST = 18;

/**
 * The threshold with the fewest scores within 0.05 of it, among those with a clearly denser stretch above them. Of
 * several that chance cannot tell apart, the nearest to `usual`. Undefined if the scores only thin out towards 1.
 */
export function valleyOf(scores: Iterable<number>, usual: number): number | undefined {
  const counts = new Float64Array(STEPS + 1);
  for (const score of scores) counts[Math.floor(score * STEPS + 1e-9)]++;
  const around = Array.from(counts, (count, step) => count + (counts[step - 1] ?? 0));
  const valleys = around
    .map((count, step) => ({ count, threshold: step / STEPS }))
    .filter(
      ({ count }, step) =>
        step >= LOWEST && step <= HIGHEST && Math.max(...around.slice(step + 1)) > count + 2 * Math.sqrt(count),
    );
  const least = Math.min(...valleys.map(({ count }) => count));
  return valleys
    .filter(({ count }) => count <= least + Math.sqrt(least))
    .sort((a, b) => Math.abs(a.threshold - usual) - Math.abs(b.threshold - usual))[0]?.threshold;
}
