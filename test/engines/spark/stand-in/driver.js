// Stands in for Spark and driver.py, for tests of the stages alone: it runs the real worker on each partition, and
// hands it its blocks in reverse, as Spark promises no order. It starts in a moment, where Spark takes seconds.
// Its URIs are file://, without globs. It tries a task twice, and notes each answer in the file that TRACE names.

import { spawnSync } from 'node:child_process';
import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { basename, dirname, join } from 'node:path';

const [SPEC, REPORT, FILE, SCAN] = [0, 1, 2, 3];
const address = process.argv.at(-2);
const given = process.argv.filter((_, i) => process.argv[i - 1] === '--conf').map((setting) => setting.split('='));
const socket = connect(address);
const outputs = new Map();
let storedScan;

const header = (...numbers) => Buffer.from(Uint32Array.from(numbers).buffer);
const json = (value) => [Buffer.from(JSON.stringify(value))];
const streamOf = (output, stream) => outputs.get(output).filter((block) => block.stream === stream);

const pathOf = (uri) => uri.replace('file://', '');
const namesIn = (path) => (existsSync(path) ? readdirSync(path) : []);
const filesAt = (path) =>
  existsSync(path) && statSync(path).isFile() ? [path] : namesIn(path).map((name) => join(path, name));

function readRange({ uri, start, end, file, base }) {
  const place = [header(file), Buffer.from(Float64Array.of(base + start).buffer)];
  return { stream: FILE, payload: Buffer.concat([...place, readFileSync(pathOf(uri)).subarray(start, end)]) };
}

function runTask(node, name, partition, blocks) {
  const input = Buffer.concat(
    blocks.flatMap(({ stream, payload }) => [header(stream, partition, payload.length), payload]),
  );
  const words = [join(dirname(address), 'worker.cjs'), name, String(partition)];
  const attempt = () => spawnSync(node, words, { input, maxBuffer: Infinity });
  const first = attempt();
  const { stdout, stderr, status } = first.status === 0 ? first : attempt();
  if (status !== 0) throw new Error(`twinsift-worker: ${String(stderr).replace(/\s+/g, ' ').slice(-2000)}`);
  const emitted = [];
  for (let at = 0; at < stdout.length; at += 12 + emitted.at(-1).payload.length) {
    const [stream, target, length] = [0, 4, 8].map((offset) => stdout.readUInt32LE(at + offset));
    emitted.push({ stream, target, payload: stdout.subarray(at + 12, at + 12 + length) });
  }
  return emitted;
}

const METHODS = {
  start: () => json({ 'spark.master': 'local', ...Object.fromEntries(given) }),
  cores: () => json(2),
  list({ uri }) {
    const below = (path) =>
      statSync(path).isFile()
        ? path
        : filesAt(path)
            .filter((each) => !basename(each).startsWith('.'))
            .flatMap(below);
    return json([below(pathOf(uri))].flat().map((path) => ({ uri: `file://${path}`, size: statSync(path).size })));
  },
  sizes: ({ uri }) =>
    json(Object.fromEntries(filesAt(pathOf(uri)).map((path) => [basename(path), statSync(path).size]))),
  touch: ({ uri }) => writeFileSync(pathOf(uri), ''),
  save({ output, stream, uri }) {
    for (const { payload } of streamOf(output, stream)) {
      const start = 2 + payload.readUInt16BE();
      const path = join(pathOf(uri), payload.toString('utf8', 2, start));
      mkdirSync(dirname(path), { recursive: true });
      appendFileSync(path, payload.subarray(start));
    }
  },
  fetch: ({ output, stream }) => streamOf(output, stream).map(({ payload }) => payload),
  stage({ name, output, inputs, ranges, partitions, node, release, scan }, spec) {
    const blocks = inputs.flatMap(([from, streams]) => streams.flatMap((stream) => streamOf(from, stream))).reverse();
    const emitted = Array.from({ length: partitions }, (_, partition) =>
      runTask(node, name, partition, [
        { stream: SPEC, payload: spec },
        ...blocks.filter(({ target }) => target === partition),
        ...(scan === 'restore' ? storedScan.filter(({ target }) => target === partition) : []),
        ...ranges[partition].map(readRange),
        { stream: REPORT, payload: Buffer.alloc(0) },
      ]),
    );
    outputs.set(output, emitted.flat());
    if (scan === 'store') storedScan = streamOf(output, SCAN);
    for (const done of release) outputs.delete(done);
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
    const parts = METHODS[request.method](request, held.subarray(end)) ?? [];
    const noted = { name: request.name, bytes: Buffer.concat(parts).length, held: outputs.size };
    if (process.env.TRACE) appendFileSync(process.env.TRACE, `${JSON.stringify(noted)}\n`);
    for (const part of parts) send({}, part);
    send({ done: true });
  } catch (error) {
    console.error(error);
    send({ error: error.message });
  }
  held = Buffer.alloc(0);
}
