// `--prefer`, with one plain sort.

export type Value = number | string | undefined;

/** Each rule gives a record's value, and whether the greatest is best. Returns the positions, best first. */
export function preferredOrder(
  count: number,
  rules: [valueOf: (position: number) => Value, isMax: boolean][],
): number[] {
  const compare = (one: Value, other: Value, isMax: boolean): number => {
    if (one === undefined || other === undefined) return Number(one === undefined) - Number(other === undefined);
    const sign =
      typeof one === 'number' ? one - Number(other) : Buffer.compare(Buffer.from(one), Buffer.from(`${other}`));
    return isMax ? -sign : sign;
  };
  return Array.from({ length: count }, (_, position) => position).sort(
    (a, b) => rules.map(([valueOf, isMax]) => compare(valueOf(a), valueOf(b), isMax)).find(Boolean) ?? a - b,
  );
}
