// A real standalone cluster on 127.0.0.1: a master and two workers, from the pyspark in .venv or in SPARK_VENV.

import { spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { delimiter, resolve } from 'node:path';
import { vi } from 'vitest';
import type { Folder } from '../../support/folder.js';

const BIN = resolve(process.env.SPARK_VENV ?? '.venv', 'bin');
const JAVA = process.env.JAVA_HOME ? `${process.env.JAVA_HOME}/bin/java` : 'java';

export const missing =
  spawnSync(JAVA, ['-version']).status !== 0
    ? 'Java 17 or later was not found.'
    : !existsSync(`${BIN}/spark-class`) && '.venv has no pyspark. "npm test" installs it, given Python 3.';

export const REAL_SPARK = {
  PATH: BIN + delimiter + process.env.PATH,
  SPARK_HOME: undefined,
  SPARK_LOCAL_IP: '127.0.0.1',
  PYSPARK_PYTHON: `${BIN}/python`,
  // Short-lived JVMs start much sooner so.
  JAVA_TOOL_OPTIONS: '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:-UsePerfData',
};

export const eventually = <Value>(check: () => Value): Promise<Value> =>
  vi.waitUntil(check, { timeout: 120_000, interval: 50 }) as Promise<Value>;

export class Standalone {
  url = '';
  /** What all of its processes have said. */
  log = '';
  readonly #processes = new Map<string, ChildProcess>();

  constructor(readonly folder: Folder) {}

  async start(): Promise<void> {
    this.#start('master', 'master.Master');
    [this.url] = (await eventually(() => /spark:\/\/127\.0\.0\.1:[1-9]\d*/.exec(this.log)))!;
    for (const name of ['one', 'two'])
      this.#start(name, 'worker.Worker', '-c', '1', '-m', '512m', '-d', this.folder.path(`work-${name}`), this.url);
    await eventually(() => this.log.split('Successfully registered with master').length > 2);
  }

  /** A worker goes with its executors, as when a machine fails. */
  async kill(name: string): Promise<void> {
    const child = this.#processes.get(name)!;
    if (child.exitCode !== null || child.signalCode !== null) return;
    process.kill(-child.pid!, 'SIGKILL');
    await once(child, 'exit');
  }

  async stop(): Promise<void> {
    for (const name of this.#processes.keys()) await this.kill(name);
  }

  /** All that runs under it finds its name in NODE_OF_CLUSTER. */
  #start(name: string, role: string, ...words: string[]): void {
    const address = ['--host', '127.0.0.1', '--port', '0', '--webui-port', '0'];
    const child = spawn(`${BIN}/spark-class`, [`org.apache.spark.deploy.${role}`, ...address, ...words], {
      cwd: this.folder.path(''),
      detached: true,
      env: {
        ...process.env,
        ...REAL_SPARK,
        JAVA_TOOL_OPTIONS: `${REAL_SPARK.JAVA_TOOL_OPTIONS} -Djava.io.tmpdir=${this.folder.path('')}`,
        NODE_OF_CLUSTER: name,
        NODE_EXTRA_CA_CERTS: undefined,
        SPARK_DAEMON_MEMORY: '256m',
        SPARK_LOCAL_DIRS: this.folder.path(`local-${name}`),
        SPARK_MASTER_OPTS: '-Dspark.master.rest.enabled=false',
      },
    });
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (this.log += text));
    this.#processes.set(name, child);
  }
}
