// AssemblyScript lets a later export take an earlier one's name without a word, and TypeScript takes it for an overload.

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

test('no two of the kernel’s exports have one name', () => {
  const source = readFileSync('kernel/index.ts', 'utf8');
  const names = [...source.matchAll(/^export (?:\{([^}]*)\}|function (\w+))/gm)].flatMap(
    ([, list, name]) => list?.match(/\w+/g) ?? name,
  );
  expect(names.length).toBeGreaterThan(100);
  expect(names.filter((name, i) => names.indexOf(name) < i)).toEqual([]);
});
