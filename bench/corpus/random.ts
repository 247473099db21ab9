const GOLDEN_STEP = 0x9e3779b9;

/** The 32-bit finaliser of MurmurHash3. */
function mix(value: number): number {
  value = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  value = Math.imul(value ^ (value >>> 13), 0xc2b2ae35);
  return value ^ (value >>> 16);
}

/**
 * A stream of numbers named by a seed, a purpose and an index. Each record has its own,
 * so an earlier record can be made again instead of being kept in memory.
 */
export class Random {
  // Two words of state: with one, the streams of a million records would overlap and repeat text.
  private counter = 0;
  private key = 0;

  constructor(seed: number, purpose: string, index = 0) {
    let name = mix(seed + GOLDEN_STEP);
    for (let i = 0; i < purpose.length; i++) name = mix(name + purpose.charCodeAt(i));
    this.key = mix(name ^ mix(index));
    this.counter = mix(name + index);
  }

  /** Uniform in [0, 1). */
  fraction(): number {
    this.counter = (this.counter + GOLDEN_STEP) | 0;
    return (mix(mix(this.counter) ^ this.key) >>> 0) / 2 ** 32;
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  /** A whole number from `low` to `high`, both included. */
  between(low: number, high: number): number {
    return low + Math.floor(this.fraction() * (high - low + 1));
  }

  pick<T>(items: readonly T[]): T {
    return items[Math.floor(this.fraction() * items.length)];
  }

  logNormal(median: number, sigma: number): number {
    const normal = Math.sqrt(-2 * Math.log(1 - this.fraction())) * Math.cos(2 * Math.PI * this.fraction());
    return median * Math.exp(sigma * normal);
  }
}
