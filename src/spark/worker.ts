// `node worker.cjs STAGE PARTITION`: performs one task of a Spark job, from frames on standard input to frames on
// standard output. It has no effect besides, other than a part of the result, so Spark may run it twice.

import { readSync, writeSync, ftruncateSync } from 'node:fs';
import { deserialize, serialize } from 'node:v8';
import kernel from '#kernel';
import { errorCode, explained, TwinsiftError } from '../errors.js';
import type { Bytes } from '../input/bytes.js';
import { Scratch } from '../input/scratch.js';
import { Budget } from '../local/budget.js';
import { ownProcess } from '../local/garbage.js';
import { Pool } from '../local/pool.js';
import { Monitor } from '../monitor.js';
import type { Spec } from './spec.js';
import { STAGES, type Report, type StageName } from './stages/index.js';
import { Task } from './task.js';
import { FRAME_HEADER, Stream } from './wire.js';

/** A block of a file starts with the file's index as a u32, and its offset as an f64. */
const FILE_HEADER = 12;

function readIn(length: number): Buffer | undefined {
  const buffer = Buffer.allocUnsafeSlow(length);
  for (let done = 0; done < length;) {
    try {
      const read = readSync(0, buffer, done, length - done, null);
      if (read === 0) return undefined;
      done += read;
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN') throw error;
    }
  }
  return buffer;
}

function* frames(): Generator<[Stream, Buffer]> {
  for (let header = readIn(FRAME_HEADER); header; header = readIn(FRAME_HEADER)) {
    const payload = readIn(header.readUInt32LE(8));
    if (!payload) throw new Error('the input was cut short');
    yield [header.readUInt32LE(0), payload];
  }
}

/** Blocks of files go to where they belong in a temporary file, which has holes for the rest. */
function receive(
  input: Iterable<[Stream, Buffer]>,
  spec: Spec,
  scratch: Scratch,
): [Map<Stream, Buffer[]>, Map<number, Bytes>] {
  const blocks = new Map<Stream, Buffer[]>();
  const remote = new Map<number, Bytes & { descriptor: number }>();
  for (const [stream, payload] of input) {
    if (stream !== Stream.File) {
      if (!blocks.get(stream)?.push(payload)) blocks.set(stream, [payload]);
      continue;
    }
    const index = payload.readUInt32LE(0);
    const { name, size } = spec.named[index];
    try {
      if (!remote.has(index))
        ftruncateSync(
          remote.set(index, { name, size, descriptor: scratch.openShared(), base: 0 }).get(index)!.descriptor,
          size,
        );
      const offset = payload.readDoubleLE(4) - FILE_HEADER;
      for (let at = FILE_HEADER; at < payload.length;)
        at += writeSync(remote.get(index)!.descriptor, payload, at, payload.length - at, offset + at);
    } catch (error) {
      throw explained(error, 'write', `a temporary file in ${scratch.folder}`);
    }
  }
  return [blocks, remote];
}

async function main(stage: StageName, partition: number): Promise<void> {
  if (parseInt(process.versions.node) < 20) {
    console.error(`Node ${process.versions.node} is too old. Install Node 20 or later on every executor.`);
    process.exit(1);
  }
  ownProcess();
  const input = frames();
  const { spec, params } = deserialize((input.next().value as [Stream, Buffer])[1]) as { spec: Spec; params: never };
  const monitor = new Monitor({});
  const scratch = new Scratch(spec.settings.tempDir);
  const pool = await Pool.create(
    { ...spec.setup, module: new WebAssembly.Module(kernel) },
    new Budget(spec.settings.memory, 1),
    monitor,
  );
  const opening = { settings: spec.settings, reader: pool.bench.reader, scratch, monitor };
  const task = new Task(partition, spec, pool, opening, ...receive(input, spec, scratch));

  const report: Report<unknown> = { warnings: monitor.warnings, notes: monitor.notes, shuffled: 0 };
  try {
    report.result = await STAGES[stage](task, params);
    task.flush();
  } catch (error) {
    // Trying again would not mend bad input, so it is an answer and not a failure.
    if (!(error instanceof TwinsiftError)) throw error;
    report.error = { name: error.name, message: error.message };
  }
  task.send(Stream.Report, serialize({ ...report, shuffled: task.shuffled }));
}

main(process.argv[2] as StageName, Number(process.argv[3])).then(
  () => process.exit(0),
  (error: unknown) => {
    console.error(error);
    process.exit(1);
  },
);
