// Signs that records span lines, in a text of no known kind. Each check returns a line that shows it, or -1.

/** Fewer records show no pattern. */
const LEAST = 3;

const mostly = <Item>(items: readonly Item[], test: (item: Item, index: number) => boolean): boolean =>
  items.length >= LEAST && items.filter(test).length >= 0.8 * items.length;

const labelOf = (line: string): string | undefined => /^(?:### )?([A-Za-z][\w /-]{0,24}):(?:\s|$)/.exec(line)?.[1];

/** The runs of lines between empty ones. */
const blocksOf = (lines: readonly string[]): string[][] =>
  lines
    .join('\n')
    .trim()
    .split(/\n{2,}/)
    .map((block) => block.split('\n'));

/** Under a row of names, a quote opens a field and does not close in its line. */
function quotedFields(lines: readonly string[]): number {
  const [, delimiter] = /^"?\w[\w .-]*"?([,;\t|])"?\w[\w ".,;\t|-]*$/.exec(lines[0]) ?? [];
  if (!delimiter || /[,;] |\.$/.test(lines[0])) return -1;
  return lines.findIndex((line) => `${delimiter}${line}`.includes(`${delimiter}"`) && line.split('"').length % 2 === 0);
}

/** The same labels come round in the same order, or open each block. */
function labelledFields(lines: readonly string[]): number {
  const labels = lines.filter(Boolean).map(labelOf);
  const period = labels.indexOf(labels[0], 1);
  const cycles =
    period > 1 && labels.length >= LEAST * period && labels.every((label, i) => label === labels[i % period]);
  const opens = mostly(
    blocksOf(lines),
    (block) => block.length > 1 && labelOf(block[0]) === labels[0] && labelOf(block[1]) !== labels[0],
  );
  return labels[0] && (cycles || opens) ? lines.findIndex(Boolean) : -1;
}

/** Blocks have a line or a label in common, as those of a form do. Two kinds of block may take turns. */
function template(lines: readonly string[]): number {
  const blocks = blocksOf(lines);
  const long = blocks.filter((block) => block.length > 1);
  if (2 * long.length < blocks.length) return -1;
  // Blocks that are copies of one another have all in common, and that shows no form.
  const different = [...new Set(long.map((block) => block.join('\n')))];
  const forms = different.map((block) => new Set(block.split('\n').map((line) => labelOf(line) ?? line)));
  const least = Math.max(LEAST, 0.4 * forms.length);
  const isShared = (line: string): boolean => forms.filter((form) => form.has(labelOf(line) ?? line)).length >= least;
  return lines.findIndex(isShared);
}

function dividers(lines: readonly string[]): number {
  const first = lines.findIndex((line) => /^(%|\/\/|\$\$\$\$|-{3,}|={3,}|\*{3,}|_{3,}|<\|endoftext\|>)$/.test(line));
  const count = lines.filter((line) => line === lines[first]).length;
  return count >= Math.max(LEAST - 1, lines.length / 25) ? first : -1;
}

/** A stray space here and there is no indentation, and nor is a margin that all lines have. */
function indentation(lines: readonly string[]): number {
  const filled = lines.filter(Boolean);
  const isIndented = (line: string): boolean => /^( {2}|\t)/.test(line);
  const count = filled.filter(isIndented).length;
  const hangs = count >= Math.max(LEAST, filled.length / 3) && !isIndented(filled[0]) && filled.length - count > 1;
  return hangs ? lines.findIndex(isIndented) : -1;
}

/** Paragraphs end as sentences do, and their other lines break off near one margin. */
function wrapping(lines: readonly string[]): number {
  const paragraphs = blocksOf(lines).filter((block) => block.length > 1);
  const inner = paragraphs.flatMap((block) => block.slice(0, -1));
  const margin = Math.max(...inner.map(({ length }) => length));
  const endsSentence = (line: string): boolean => /[.!?:]\W*$/.test(line);
  const isWrapped =
    margin <= 120 &&
    mostly(paragraphs, (block) => endsSentence(block.at(-1)!)) &&
    mostly(inner, (line) => line.length >= 0.7 * margin && !endsSentence(line));
  return isWrapped ? lines.indexOf(inner[0]) : -1;
}

const CHECKS = [
  { check: quotedFields, title: 'a table whose fields span lines', format: 'csv' },
  { check: labelledFields, title: 'records with a line for each field' },
  { check: dividers, title: 'records between dividing lines' },
  { check: indentation, title: 'records that go on in indented lines' },
  { check: wrapping, title: 'paragraphs that are wrapped over lines' },
  { check: template, title: 'records of several lines, with empty lines between them' },
];

export function spreadOverLines(
  lines: readonly string[],
): { title: string; format?: string; line: number } | undefined {
  return CHECKS.map(({ check, ...sign }) => ({ ...sign, line: check(lines) })).find(({ line }) => line >= 0);
}
