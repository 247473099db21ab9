// Results as JSON Lines.

import { cellText, type Table } from '../table.js';

export async function* jsonLines({ columns, batches }: Table): AsyncGenerator<string> {
  const keys = columns.map(({ name }, i) => `${i === 0 ? '{' : ','}${JSON.stringify(name)}:`);
  for await (const rows of batches) {
    let text = '';
    for (const row of rows) {
      row.forEach(
        (cell, i) => (text += keys[i] + (typeof cell === 'number' ? cellText(cell, columns[i]) : JSON.stringify(cell))),
      );
      text += '}\n';
    }
    yield text;
  }
}
