// How a task hands over its part of the result.

import { join } from 'node:path';
import { serialize } from 'node:v8';
import type { Chunks } from '../output/compress.js';
import { Outputs } from '../output/outputs.js';
import { encodeTable } from '../output/results.js';
import type { TableColumn, TableRow } from '../output/table.js';
import type { Delivery } from './spec.js';
import type { Task } from './task.js';
import { Stream } from './wire.js';

export interface RowDelivery {
  delivery: Delivery;
  columns: TableColumn[];
}

export interface Delivered {
  rows: number;
  guardedCells: number;
}

const LF = 0x0a;

/** Parts are numbered in the order of their contents. */
export async function deliverBytes(
  task: Task,
  delivery: Delivery,
  part: number,
  ending: string,
  chunks: Chunks,
): Promise<void> {
  if (delivery.to === 'folder') {
    const outputs = new Outputs(task.opening.monitor);
    try {
      await outputs.pour(
        outputs.open(join(delivery.place, `part-${String(part).padStart(5, '0')}.${ending}`), 'a part'),
        chunks,
      );
      await outputs.commit();
    } finally {
      outputs.close();
    }
    return;
  }
  // Spark writes a URI row by row, so there a block has to end where a line does.
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const bytes = Buffer.concat([rest, typeof chunk === 'string' ? Buffer.from(chunk) : chunk]);
    const end = delivery.to === 'uri' ? bytes.lastIndexOf(LF) + 1 : bytes.length;
    if (end > 0) task.send(Stream.Out, bytes.subarray(0, end));
    rest = bytes.subarray(end);
  }
  if (rest.length > 0) task.send(Stream.Out, rest);
}

/** Only the first part of CSV has the header, so that the parts end to end are what the local engine writes. */
export async function deliverRows(
  task: Task,
  { delivery, columns }: RowDelivery,
  batches: Iterable<TableRow[]>,
): Promise<Delivered> {
  const delivered = { rows: 0, guardedCells: 0 };
  function* counted(): Generator<TableRow[]> {
    for (const rows of batches) {
      delivered.rows += rows.length;
      if (rows.length > 0) yield rows;
    }
  }
  if (delivery.to === 'caller') {
    for (const rows of counted()) task.send(Stream.Out, serialize(rows));
    return delivered;
  }
  const { format = 'csv', rawCells } = delivery;
  const chunks = encodeTable(
    { columns, batches: counted() },
    { name: '' },
    { format, rawCells },
    () => delivered.guardedCells++,
    (message) => task.opening.monitor.warn(message),
  );
  if (task.partition > 0 && (format === 'csv' || format === 'tsv')) {
    await chunks.next();
    delivered.guardedCells = 0;
  }
  await deliverBytes(task, delivery, task.partition, format === 'table' ? 'txt' : format, chunks);
  return delivered;
}
