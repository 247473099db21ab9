// JSON.parse rounds a long number, and in Node 20 does not tell how it was written.

type Records = { records: Record<string, unknown>[] };

/** The same JSON, which must be valid, with each number as a string. */
function withQuotedNumbers(json: string): string {
  let isInString = false;
  return json.replace(/\\.|"|-?\d[\d.eE+-]*/g, (token) => {
    if (token === '"') isInString = !isInString;
    return isInString || token === '"' ? token : `"${token}"`;
  });
}

/** Turns each number in a record's columns into the text that `json` has for it, as reading a file does. */
export function keepDigits(body: unknown, json: string): unknown {
  const records = (body as Partial<Records> | null)?.records;
  if (!Array.isArray(records)) return body;
  let written: Records | undefined;
  records.forEach((record, i) => {
    if (typeof record !== 'object') return;
    for (const name in record) {
      if (typeof record[name] !== 'number' || name === 'id' || name === 'text') continue;
      written ??= JSON.parse(withQuotedNumbers(json)) as Records;
      record[name] = written.records[i][name];
    }
  });
  return body;
}
