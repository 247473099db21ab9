/** Reads a row back for its strings. Infinity and NaN stand in a line as bare words, and come out as 0. */
export function parseLine(line: Buffer): Record<string, unknown> {
  const json = line.toString().replace(/("(?:[^"\\]+|\\.)*")|-?Infinity|NaN/g, (_, string?: string) => string ?? '0');
  return JSON.parse(json) as Record<string, unknown>;
}
