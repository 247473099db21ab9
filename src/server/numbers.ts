// JSON.parse rounds a long number, and in Node 20 does not tell how it was written.

type Values = Record<string, unknown>;
type Body = { records?: Values[]; where?: Values } | null;

/** The same JSON, which must be valid, with each number as a string. */
function withQuotedNumbers(json: string): string {
  let isInString = false;
  return json.replace(/\\.|"|-?\d[\d.eE+-]*/g, (token) => {
    if (token === '"') isInString = !isInString;
    return isInString || token === '"' ? token : `"${token}"`;
  });
}

/** A batch's records, or the values of a query. */
const valuesOf = (body: Body): (Values | undefined)[] => (Array.isArray(body?.records) ? body.records : [body?.where]);

/** Turns each number in a column into the text that `json` has for it, as reading a file does. */
export function keepDigits(body: unknown, json: string): unknown {
  let written: Body | undefined;
  valuesOf(body as Body).forEach((values, i) => {
    if (typeof values !== 'object') return;
    for (const name in values) {
      if (typeof values[name] !== 'number' || name === 'id' || name === 'text') continue;
      written ??= JSON.parse(withQuotedNumbers(json)) as Body;
      values[name] = valuesOf(written)[i]![name];
    }
  });
  return body;
}
