// Starts driver.py through spark-submit, and talks to it over a socket that only this user can reach.

import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, copyFileSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { builtPath, sevenZipPath } from '../../assets.js';
import { TwinsiftError } from '../../errors.js';
import type { Monitor } from '../../runtime/monitor.js';
import { temporaryName } from '../../runtime/scratch.js';
import {
  defaultConf,
  findSparkSubmit,
  submitArguments,
  submitEnvironment,
  type SparkConf,
  type SparkSettings,
} from './launch.js';

/** How long Spark gets to stop by itself, in milliseconds. */
const GRACE = 10_000;
/** A socket's path has at most 103 bytes on macOS, of which ours takes 23 below this folder. */
const socketFolder = (): string => (Buffer.byteLength(tmpdir()) > 80 ? '/tmp' : tmpdir());

/** The most telling line of Spark's error output, with a way out where there is one. */
function causeIn(complaint: string): string {
  const [, host, missing] = /(?:\((\S+) executor \w+\): .*)?twinsift-no-node: (.*)/.exec(complaint) ?? [];
  if (missing)
    return `an executor cannot run ${missing}${host ? ` on ${host}` : ''}.\nInstall Node 20 or later on every executor, or name it with --spark-conf spark.twinsift.node=PATH.`;
  if (/Cannot run program "python|python3?: (command )?not found/.test(complaint))
    return 'Spark cannot run Python.\nInstall Python 3, or set PYSPARK_PYTHON.';
  if (complaint.includes('UnsupportedClassVersionError'))
    return 'this Java is too old for Spark.\nInstall Java 17 or later, or set JAVA_HOME.';
  if (/beyond (the 'VIRTUAL'|virtual) memory/.test(complaint))
    return 'YARN ended an executor for its address space, most of which Node only reserves.\nUse Node 20.15 or later and a larger spark.executor.memoryOverhead, or turn yarn.nodemanager.vmem-check-enabled off.';
  const worded = /twinsift-error: ("(?:[^"\\]|\\.)*")/.exec(complaint)?.[1];
  if (worded) return JSON.parse(worded) as string;
  const unread = /UncheckedIOException: (?:[\w.]+: )?(.*)/.exec(complaint)?.[1];
  if (unread) return `an executor cannot read the input: ${unread.slice(0, 400)}`;
  const worker = /twinsift-worker: (.*)/.exec(complaint)?.[1];
  if (worker) return `a Node worker failed with ${worker.slice(0, 400).trim()}`;
  const ofPython = /^\w+Error: .*/m.exec(complaint)?.[0];
  return `Spark failed: ${(ofPython ?? /^.*(?:Exception|Error|ERROR)\b.*[a-z].*$/m.exec(complaint)?.[0] ?? complaint.trim().split('\n').at(-1) ?? '').slice(0, 400)}`;
}

async function* messagesOf(socket: Socket): AsyncGenerator<[head: { done?: true; error?: string }, payload: Buffer]> {
  let held: Buffer[] = [];
  let size = 0;
  let needed = 8;
  for await (const chunk of socket as AsyncIterable<Buffer>) {
    held.push(chunk);
    for (size += chunk.length; size >= needed;) {
      const all = held.length > 1 ? Buffer.concat(held) : held[0];
      const headEnd = 8 + all.readUInt32LE(0);
      needed = headEnd + all.readUInt32LE(4);
      held = [size < needed ? all : all.subarray(needed)];
      if (size < needed) break;
      yield [JSON.parse(all.toString('utf8', 8, headEnd)) as object, all.subarray(headEnd, needed)];
      size -= needed;
      needed = 8;
    }
  }
}

export class Driver {
  conf: SparkConf = {};
  readonly #folder = mkdtempSync(join(socketFolder(), 'twinsift-'));
  readonly #log: string;
  #keepsLog = false;
  #process: ChildProcess | undefined;
  #exited: Promise<unknown> = Promise.resolve();
  #socket: Socket | undefined;
  #messages: ReturnType<typeof messagesOf> | undefined;

  constructor(
    readonly settings: SparkSettings,
    readonly monitor: Monitor,
  ) {
    this.#log = join(settings.tempDir ?? tmpdir(), `${temporaryName()}-spark.log`);
  }

  async start(): Promise<void> {
    const submit = findSparkSubmit();
    const ship = [
      ...['worker.cjs', 'libraries.cjs', 'seven-zip.cjs'].map((name) => [builtPath(`spark/${name}`), name]),
      [builtPath('codecs.wasm'), 'codecs.wasm'],
      ...(['7zz.cjs', '7zz.wasm'] as const).map((name) => [sevenZipPath(name), name]),
    ].map(([source, name]) => {
      copyFileSync(source, join(this.#folder, name));
      return join(this.#folder, name);
    });
    const address = join(this.#folder, 'socket');
    const server = createServer().listen(address);
    const script = [builtPath('spark/driver.py'), address, JSON.stringify(defaultConf(this.settings))];
    const log = openSync(this.#log, 'wx', 0o600);
    try {
      // In a group of its own, so that Ctrl-C reaches it through us, and all its processes can be ended.
      this.#process = spawn(submit, [...submitArguments(this.settings), ...script], {
        env: submitEnvironment(this.settings),
        stdio: ['ignore', log, log],
        detached: true,
      });
      this.#exited = once(this.#process, 'exit').catch(() => {});
      const [socket] = await this.monitor.unlessStopped(
        Promise.race([once(server, 'connection') as Promise<Socket[]>, this.#exited.then(() => [])]),
      );
      if (!socket) throw this.#failure(readFileSync(this.#log, 'utf8'));
      this.#messages = messagesOf((this.#socket = socket));
    } finally {
      closeSync(log);
      server.close();
    }
    this.conf = await this.ask('start', { ship });
  }

  /** How many tasks the executors that have joined so far can run at once. */
  cores(): Promise<number> {
    return this.ask('cores', {});
  }

  /** Calls a method of driver.py, and yields the payloads of its answer. */
  async *call(method: string, request: object, payload: Uint8Array = new Uint8Array()): AsyncGenerator<Buffer> {
    const head = Buffer.from(JSON.stringify({ method, ...request }));
    this.#socket!.write(
      Buffer.concat([new Uint8Array(Uint32Array.of(head.length, payload.length).buffer), head, payload]),
    );
    for (;;) {
      const next = await this.monitor.unlessStopped(this.#messages!.next().catch(() => undefined));
      if (!next || next.done) throw this.#failure(readFileSync(this.#log, 'utf8'));
      const [{ done, error }, part] = next.value;
      if (error !== undefined) throw this.#failure(error);
      if (done) return;
      yield part;
    }
  }

  /** For a method that answers with one JSON value, or none. */
  async ask<Answer>(method: string, request: object): Promise<Answer> {
    let answer = 'null';
    for await (const part of this.call(method, request)) answer = part.toString() || answer;
    return JSON.parse(answer) as Answer;
  }

  /** Hanging up makes the driver stop the application. */
  async close(): Promise<void> {
    const signal = (name: NodeJS.Signals): void => {
      try {
        if (this.#process?.pid) process.kill(-this.#process.pid, name);
      } catch {
        // All of the group has gone.
      }
    };
    if (this.#socket) this.#socket.destroy();
    else signal('SIGTERM');
    await Promise.race([this.#exited, sleep(GRACE, undefined, { ref: false })]);
    signal('SIGKILL');
    rmSync(this.#folder, { recursive: true, force: true });
    if (!this.#keepsLog) rmSync(this.#log, { force: true });
  }

  #failure(complaint: string): TwinsiftError {
    this.#keepsLog = true;
    return new TwinsiftError(`${causeIn(complaint)}\nSpark's log is in ${this.#log}.`);
  }
}
