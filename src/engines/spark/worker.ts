// `node worker.cjs STAGE PARTITION`: performs one task of a Spark job, from frames on standard input to frames on
// standard output. It has no effect besides, other than a part of the result, so Spark may run it twice.

import { readSync, writeSync, ftruncateSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { deserialize, serialize } from 'node:v8';
import kernel from '#kernel';
import { errorCode, explained, TwinsiftError } from '../../errors.js';
import { createContext } from '../../records/context.js';
import { Budget } from '../../runtime/budget.js';
import type { Bytes } from '../../runtime/bytes.js';
import { ownProcess } from '../../runtime/garbage.js';
import { Monitor } from '../../runtime/monitor.js';
import { ThreadPool } from '../../runtime/pool.js';
import { Scratch } from '../../runtime/scratch.js';
import { localDisks } from './launch.js';
import type { Spec } from './spec.js';
import { STAGES, type Report, type StageName } from './stages/index.js';
import { PartitionTask } from './task.js';
import { FRAME_HEADER, Stream } from './wire.js';

/** A block of a file starts with the file's index as a u32, and its offset as an f64. */
const FILE_HEADER = 12;
/** However many tasks share a machine or a container, each gets this much. */
const LEAST_MEMORY = 256 << 20;
/** These are the first to read the input, and emit nothing. Later stages would only repeat what they have said. */
const CHECKING: StageName[] = ['surveyFiles', 'detectColumns', 'scanFiles'];

function readIn(length: number): Buffer {
  const buffer = Buffer.allocUnsafeSlow(length);
  for (let done = 0; done < length;) {
    try {
      const read = readSync(0, buffer, done, length - done, null);
      if (read === 0) throw new Error('the input was cut short');
      done += read;
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN') throw error;
    }
  }
  return buffer;
}

/** A JVM that dies between two frames closes the pipe too, so the input has a last frame that says it is whole. */
function* frames(): Generator<[Stream, Buffer]> {
  for (;;) {
    const header = readIn(FRAME_HEADER);
    const stream: Stream = header.readUInt32LE(0);
    if (stream === Stream.Report) return;
    yield [stream, readIn(header.readUInt32LE(8))];
  }
}

/** Blocks of files go to where they belong in one temporary file, which has holes for the rest. */
function receive(
  input: Iterable<[Stream, Buffer]>,
  spec: Spec,
  scratch: Scratch,
): [Map<Stream, Buffer[]>, Map<number, Bytes>] {
  const blocks = new Map<Stream, Buffer[]>();
  const remote = new Map<number, Bytes & { base: number }>();
  let descriptor: number | undefined;
  let length = 0;
  for (const [stream, payload] of input) {
    if (stream !== Stream.File) {
      if (!blocks.get(stream)?.push(payload)) blocks.set(stream, [payload]);
      continue;
    }
    const index = payload.readUInt32LE(0);
    const { name, size } = spec.named[index];
    try {
      descriptor ??= scratch.openShared();
      if (!remote.has(index)) {
        remote.set(index, { name, size, descriptor, base: length });
        ftruncateSync(descriptor, (length += size));
      }
      const offset = remote.get(index)!.base + payload.readDoubleLE(4) - FILE_HEADER;
      for (let at = FILE_HEADER; at < payload.length;)
        at += writeSync(descriptor, payload, at, payload.length - at, offset + at);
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
  const disks = localDisks(spec.localDir);
  const scratch = new Scratch(spec.settings.tempDir ?? disks?.[partition % disks.length]);
  const share = Math.min(new Budget(undefined, 1).total / availableParallelism(), spec.taskMemory ?? Infinity);
  const pool = new ThreadPool(
    await createContext({ ...spec.setup, module: new WebAssembly.Module(kernel) }),
    new Budget(spec.settings.memory ?? Math.max(share, LEAST_MEMORY), 1),
    monitor,
  );
  const opening = { settings: spec.settings, reader: pool.context.reader, scratch, monitor };
  const task = new PartitionTask(partition, spec, pool, opening, ...receive(input, spec, scratch));

  const { warnings, notes } = CHECKING.includes(stage) ? monitor : { warnings: [] as string[], notes: [] };
  const report: Report<unknown> = { warnings, notes, shuffledBytes: 0, parts: task.parts };
  if (process.versions.unicode !== spec.unicode)
    warnings.push(
      `an executor's Node has Unicode ${process.versions.unicode}, and this one ${spec.unicode}, so texts with the newest characters may be compared differently. Use one version of Node everywhere.`,
    );
  try {
    report.result = await STAGES[stage](task, params);
    task.flush();
  } catch (error) {
    // Trying again would not mend bad input. All else must fail the task: Spark would take what was emitted so far for
    // the whole partition, and nobody reads the report of one that is recomputed.
    if (!(error instanceof TwinsiftError) || error.cause || !CHECKING.includes(stage)) throw error;
    report.error = { name: error.name, message: error.message };
  }
  task.send(Stream.Report, serialize({ ...report, shuffledBytes: task.shuffledBytes }));
}

main(process.argv[2] as StageName, Number(process.argv[3])).then(
  () => process.exit(0),
  (error: unknown) => {
    console.error(error instanceof TwinsiftError ? `twinsift-error: ${JSON.stringify(error.message)}` : error);
    process.exit(1);
  },
);
