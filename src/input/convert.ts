// Formats that store columns apart are converted in two steps: a few records to choose the columns by, and then all
// records of the chosen columns.

import type { NamedColumns } from '../formats/column-names.js';
import type { Converting, InputFile, Opening } from '../formats/format.js';
import { byFormat } from '../formats/index.js';
import type { Selection } from '../kernel/scanner.js';

export async function convertFirst(files: InputFile[], named: NamedColumns, opening: Opening): Promise<void> {
  for (const [format, own] of byFormat(files)) await (await format.converter?.())?.convertFirst(own, named, opening);
}

export async function convertAll(files: InputFile[], selections: Selection[], converting: Converting): Promise<void> {
  for (const [format, own] of byFormat(files)) {
    const selected = selections.filter((_, i) => files[i].format === format.name);
    await (await format.converter?.())?.convertAll(own, selected, converting);
  }
}
