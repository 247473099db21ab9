// Charts made of characters, for a terminal.

import { grouped } from '../wording.js';

const CURVE_HEIGHT = 11;
/** A Braille character is two dots wide and four high. These are their bits, from the top left down. */
const DOTS = [
  [0x01, 0x02, 0x04, 0x40],
  [0x08, 0x10, 0x20, 0x80],
];
const BRAILLE = 0x2800;
const EIGHTHS = ['', '▏', '▎', '▍', '▌', '▋', '▊', '▉'];

/** A chance that rises with similarity, both from 0 to 1, with a line at the threshold. */
export function curveLines(chance: (similarity: number) => number, threshold: number, screenWidth: number): string[] {
  const tick = Math.min(Math.max(Math.floor((screenWidth - 9) / 10), 2), 7);
  const width = 10 * tick + 1;
  const cells = Array.from({ length: CURVE_HEIGHT }, () => Array<number>(width).fill(0));
  const heightAt = (x: number): number => Math.round((1 - chance(x / (2 * width - 1))) * (4 * CURVE_HEIGHT - 1));
  for (let x = 0; x < 2 * width; x++) {
    // Where the curve is steep, dots fill the rise from the column before.
    const top = heightAt(x);
    const bottom = Math.max(top, heightAt(Math.max(x - 1, 0)) - 1);
    for (let y = top; y <= bottom; y++) cells[y >> 2][x >> 1] |= DOTS[x & 1][y & 3];
  }

  const marked = Math.round(threshold * (width - 1));
  const plot = cells.map((row, y) => {
    const axis = y % 5 === 0 ? `${100 - 10 * y}% ┤` : '│';
    const marks = row.map((dots, x) => (dots ? String.fromCharCode(BRAILLE + dots) : x === marked ? '┊' : ' '));
    return (axis.padStart(6) + marks.join('')).trimEnd();
  });
  const ticks = cells[0].map((_, x) => (x === marked ? '▲' : x % tick === 0 ? '┬' : '─'));
  const labels = [0, 0.2, 0.4, 0.6, 0.8, 1].map((value) => value.toFixed(1).padEnd(2 * tick));
  return [...plot, `     └${ticks.join('')}`, `     ${labels.join('')}`.trimEnd()];
}

/** Bars on a log scale, with its powers of ten below them. A count of 1 has a bar, and 0 has none. */
export function logBarLines(rows: readonly { label: string; count: number }[], screenWidth: number): string[] {
  const most = Math.max(...rows.map(({ count }) => count), 1);
  const countWidth = grouped(most).length;
  const margin = rows[0].label.length + countWidth + 3;
  const powers = Math.max(Math.ceil(Math.log10(most)), 1);
  const decade = Math.max(Math.floor((Math.min(screenWidth, 100) - margin - 6) / powers), 1);
  const bars = rows.map(({ label, count }) => {
    const eighths = count > 0 ? Math.round(8 * (1 + decade * Math.log10(count))) : 0;
    return `${label}  ${grouped(count).padStart(countWidth)} │${'█'.repeat(eighths >> 3)}${EIGHTHS[eighths & 7]}`;
  });
  const labels = Array.from({ length: powers + 1 }, (_, power) =>
    `${10 ** (power % 3)}${['', 'k', 'M', 'G', 'T'][Math.floor(power / 3)]}`.padEnd(decade),
  );
  const indent = ' '.repeat(margin);
  return [...bars, `${indent}└${'┬'.padEnd(decade, '─').repeat(powers)}┬`, `${indent} ${labels.join('')}`.trimEnd()];
}
