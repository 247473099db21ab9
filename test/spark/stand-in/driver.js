// Stands in for Spark and driver.py, for tests of the stages alone: it runs the real worker on each partition, and
// hands it its blocks in reverse, as Spark promises no order. It starts in a moment, where Spark takes seconds.

import { spawnSync } from 'node:child_process';
import { connect } from 'node:net';
import { dirname, join } from 'node:path';

const [SPEC, REPORT] = [0, 1];
const address = process.argv.at(-1);
const socket = connect(address);
const outputs = new Map();

const header = (...numbers) => Buffer.from(Uint32Array.from(numbers).buffer);
const streamOf = (output, stream) => outputs.get(output).filter((block) => block.stream === stream);

function runTask(name, partition, blocks) {
  const input = Buffer.concat(
    blocks.flatMap(({ stream, payload }) => [header(stream, partition, payload.length), payload]),
  );
  const words = [join(dirname(address), 'worker.cjs'), name, String(partition)];
  const { stdout, stderr, status } = spawnSync(process.execPath, words, { input, maxBuffer: Infinity });
  if (status !== 0)
    throw new Error(`RuntimeError: twinsift-worker: ${String(stderr).replace(/\s+/g, ' ').slice(-2000)}`);
  const emitted = [];
  for (let at = 0; at < stdout.length; at += 12 + emitted.at(-1).payload.length) {
    const [stream, target, length] = [0, 4, 8].map((offset) => stdout.readUInt32LE(at + offset));
    emitted.push({ stream, target, payload: stdout.subarray(at + 12, at + 12 + length) });
  }
  return emitted;
}

const METHODS = {
  start: () => [],
  cores: () => [Buffer.from('2')],
  fetch: ({ output, stream }) => streamOf(output, stream).map(({ payload }) => payload),
  stage({ name, output, inputs, partitions }, spec) {
    const blocks = inputs.flatMap((source) => streamOf(...source)).reverse();
    const emitted = Array.from({ length: partitions }, (_, partition) =>
      runTask(name, partition, [
        { stream: SPEC, payload: spec },
        ...blocks.filter(({ target }) => target === partition),
      ]),
    );
    outputs.set(output, emitted.flat());
    return METHODS.fetch({ output, stream: REPORT });
  },
};

function send(head, payload = Buffer.alloc(0)) {
  const text = Buffer.from(JSON.stringify(head));
  socket.write(Buffer.concat([header(text.length, payload.length), text, payload]));
}

let held = Buffer.alloc(0);
for await (const chunk of socket) {
  held = Buffer.concat([held, chunk]);
  if (held.length < 8 || held.length < 8 + held.readUInt32LE(0) + held.readUInt32LE(4)) continue;
  const end = 8 + held.readUInt32LE(0);
  const request = JSON.parse(held.toString('utf8', 8, end));
  try {
    for (const part of METHODS[request.method](request, held.subarray(end))) send({}, part);
    send({ done: true });
  } catch (error) {
    console.error(error);
    send({ error: error.message });
  }
  held = Buffer.alloc(0);
}
