// How a task hands over its part of the result.

import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { serialize } from 'node:v8';
import type { Chunks } from '../../files/compress.js';
import { Outputs } from '../../files/outputs.js';
import type { TableColumn, TableRow } from '../../formats/table.js';
import { encodeTable, resultFormat } from '../../output/results.js';
import type { Delivery } from './spec.js';
import type { PartitionTask } from './task.js';
import { Stream } from './wire.js';

export interface RowDelivery {
  delivery: Delivery;
  columns: TableColumn[];
}

export interface Delivered {
  rows: number;
  guardedCells: number;
}

/** Parts are numbered in the order of their contents. `suffix` has the ending, and `folder` ends in a slash. */
export async function deliverBytes(
  task: PartitionTask,
  delivery: Delivery,
  part: number,
  suffix: string,
  chunks: Chunks,
  folder = '',
): Promise<void> {
  const name = `${folder}part-${String(part).padStart(Math.max(String(task.spec.units.length).length, 5), '0')}${suffix}`;
  let size = 0;
  async function* counted(): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      const bytes = typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
      size += bytes.length;
      if (bytes.length > 0) yield bytes;
    }
  }
  if (delivery.to === 'folder') {
    const outputs = new Outputs(task.opening.monitor);
    try {
      // Not by `outputs`, which would remove it on a failure, while other tasks write there.
      if (folder) mkdirSync(join(delivery.place, folder), { recursive: true });
      await outputs.write(outputs.open(join(delivery.place, name), 'a part'), counted());
      await outputs.commit();
    } finally {
      outputs.close();
    }
  } else if (delivery.to === 'uri') {
    // As HadoopFiles.java reads them.
    const label = Buffer.from(`\0\0${name}`);
    label.writeUInt16BE(label.length - 2);
    for await (const bytes of counted()) task.send(Stream.Out, Buffer.concat([label, bytes]));
    task.send(Stream.Out, label);
  } else for await (const bytes of counted()) task.send(Stream.Out, bytes);
  task.parts.push([name, size]);
}

/** Only the first part of CSV has the header, so that the parts end to end are what the local engine writes. */
export async function deliverRows(
  task: PartitionTask,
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
  const sink = { name: '' };
  const format = resultFormat(sink, delivery);
  const chunks = encodeTable(
    { columns, batches: counted() },
    sink,
    delivery,
    () => delivered.guardedCells++,
    (message) => task.opening.monitor.warn(message),
  );
  if (task.partition > 0 && format?.results.hasHeader) {
    await chunks.next();
    delivered.guardedCells = 0;
  }
  await deliverBytes(task, delivery, task.partition, `.${format?.extension ?? 'txt'}`, chunks);
  return delivered;
}
