// Results as Parquet.

import { ParquetWriter } from 'hyparquet-writer';
import { cellText, type Table, type TableCell, type TableColumn } from '../table.js';
import { COMPRESSORS, CREATED_BY, DrainedWriter, GROUP_SIZE } from './write-stream.js';

const STRING = { type: 'BYTE_ARRAY', converted_type: 'UTF8', logical_type: { type: 'STRING' } } as const;
const TYPES = { id: STRING, text: STRING, score: { type: 'DOUBLE' }, number: { type: 'DOUBLE' } } as const;
/** About what a cell takes in memory beside its characters. */
const CELL_SIZE = 64;

function stored(cell: TableCell, column: TableColumn): TableCell {
  if (cell === null || column.kind === 'number') return cell;
  return column.kind === 'score' ? Number(cellText(cell, column)) : cellText(cell, column);
}

export async function* parquetTable({ columns, batches }: Table): AsyncGenerator<Uint8Array> {
  // Parquet finds a column by its name, so a shown column that repeats one gets a number.
  const names: string[] = [];
  for (const { name } of columns) {
    let free = name;
    for (let number = 2; names.includes(free); number++) free = `${name}_${number}`;
    names.push(free);
  }
  const schema: ParquetWriter['schema'] = [
    { name: 'schema', num_children: columns.length },
    ...columns.map(({ kind }, i) => ({ name: names[i], repetition_type: 'OPTIONAL' as const, ...TYPES[kind] })),
  ];
  const writer = new DrainedWriter();
  const file = new ParquetWriter({
    writer,
    schema,
    compressors: COMPRESSORS,
    statistics: false,
    createdBy: CREATED_BY,
  });
  const columnData = names.map((name) => ({ name, data: [] as TableCell[], offsetIndex: false }));
  let size = 0;
  const flush = async (): Promise<Uint8Array> => {
    if (size > 0) await file.write({ columnData, rowGroupSize: columnData[0].data.length });
    for (const column of columnData) column.data = [];
    size = 0;
    return writer.drain();
  };

  for await (const rows of batches) {
    for (const row of rows) {
      row.forEach((cell, i) => {
        columnData[i].data.push(stored(cell, columns[i]));
        size += CELL_SIZE + (typeof cell === 'string' ? cell.length : 0);
      });
      if (size >= GROUP_SIZE) yield await flush();
    }
  }
  yield await flush();
  await file.finish();
  yield writer.drain();
}
