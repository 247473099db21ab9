// A measure sees the features of the whole collection, and then scores records by position.

/** `a` is the earlier record. */
export type Score = (a: number, b: number) => number;
export type Measure = (features: readonly (readonly string[])[]) => Score;

function countShared(one: Set<string>, other: Set<string>): number {
  if (one.size > other.size) return countShared(other, one);
  let shared = 0;
  for (const feature of one) if (other.has(feature)) shared++;
  return shared;
}

export const jaccard: Measure = (features) => {
  const sets = features.map((list) => new Set(list));
  return (a, b) => {
    const shared = countShared(sets[a], sets[b]);
    return shared === 0 ? 0 : shared / (sets[a].size + sets[b].size - shared);
  };
};
