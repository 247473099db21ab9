// When the files of a partitioned folder go into one, the partition columns have to go into its records.

import { UsageError } from '../errors.js';
import type { AddedColumn, Excerpt, InputFile } from '../formats/format.js';
import { formatOf } from '../formats/index.js';
import { listed, quoted } from '../wording.js';

type Described = Pick<InputFile, 'bytes' | 'format' | 'layout' | 'encoding'>;

/** Whole numbers become numbers, as in Spark and pyarrow, unless that would change how one is written. */
function typeOf(values: readonly (string | null)[]): AddedColumn['type'] {
  const given = values.filter((value) => value !== null);
  if (given.length === 0 || !given.every((value) => /^(0|-?[1-9]\d{0,17})$/.test(value))) return 'string';
  return given.every((value) => Math.abs(Number(value)) < 2 ** 31) ? 'int32' : 'int64';
}

/** Partition columns go before any marks. */
export function withColumns(excerpt: Excerpt, columns: readonly AddedColumn[] | undefined): Excerpt {
  return columns ? { ...excerpt, added: [...columns, ...(excerpt.added ?? [])] } : excerpt;
}

/** For each file, the columns to add. Refuses files that cannot take them. */
export function addedColumns<File extends Described>(files: readonly File[]): Map<File, AddedColumn[]> {
  const names = [...new Set(files.flatMap(({ layout }) => [...(layout.constants?.keys() ?? [])]))];
  if (names.length === 0) return new Map();
  const odd = files.find(
    (file) => file.layout.constants?.size !== names.length || !formatOf(file).takesColumns?.(file),
  );
  if (odd) {
    const columns = `column${names.length > 1 ? 's' : ''} ${listed(names.map(quoted))}`;
    throw new UsageError(
      `one file would lose the partition ${columns}, which cannot be added to the records of ${odd.bytes.name}.\n` +
        'Pass a folder, as in -o unique/, to keep the layout.',
    );
  }
  const valueOf = ({ layout }: File, name: string): string | null => layout.constants!.get(name) ?? null;
  const types = names.map((name) => typeOf(files.map((file) => valueOf(file, name))));
  return new Map(
    files.map((file) => [file, names.map((name, i) => ({ name, type: types[i], value: valueOf(file, name) }))]),
  );
}
