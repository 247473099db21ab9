// Results as columns and rows, whatever they are written as.

export interface TableColumn {
  /** In files, such as `id_a`. */
  name: string;
  /** In the library's objects, such as `idA`. */
  key: string;
  kind: 'id' | 'score' | 'number' | 'text';
}

export type TableCell = string | number | null;
export type TableRow = TableCell[];

export interface Table {
  columns: TableColumn[];
  batches: Iterable<TableRow[]> | AsyncIterable<TableRow[]>;
}

export interface ResultWriter {
  /** The endings of an output that ask for this format. */
  endings: readonly string[];
  /** Its first chunk is a header, which a table in several parts has only once. */
  hasHeader?: true;
  /** `onGuard` hears of each cell that is kept from running as a formula. Without it, none is. */
  write(
    table: Table,
    listeners: { onGuard: (() => void) | undefined; warn: (message: string) => void },
  ): AsyncIterable<string | Uint8Array>;
}

export function column(name: string, kind: TableColumn['kind']): TableColumn {
  return { name, kind, key: name.replace(/_([a-z])/g, (_, letter: string) => letter.toUpperCase()) };
}

export function cellText(cell: TableCell, { kind }: Pick<TableColumn, 'kind'>): string {
  if (typeof cell !== 'number') return cell ?? '';
  return kind === 'score' ? cell.toFixed(6) : String(cell);
}

export function toObject<Row>(row: TableRow, columns: readonly TableColumn[]): Row {
  const object: Record<string, TableCell> = {};
  for (let i = 0; i < columns.length; i++) object[columns[i].key] = row[i];
  return object as Row;
}
