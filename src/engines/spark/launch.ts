// Finds spark-submit, and builds its command line.

import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';
import { TwinsiftError } from '../../errors.js';

export interface SparkSettings {
  master?: string | undefined;
  sparkConf?: readonly (readonly [key: string, value: string])[] | undefined;
  partitions?: number | undefined;
  tempDir?: string | undefined;
}

function findProgram(name: string, installation: string | undefined): string | undefined {
  const folders = [
    ...(installation ? [join(installation, 'bin')] : []),
    ...(process.env.PATH ?? '').split(delimiter).filter(Boolean),
  ];
  return folders
    .map((folder) => join(folder, name))
    .find((path) => {
      try {
        accessSync(path, constants.X_OK);
        return true;
      } catch {
        return false;
      }
    });
}

export function findSparkSubmit(): string {
  if (process.platform === 'win32')
    throw new TwinsiftError('--engine spark runs on Linux and macOS.\nUse WSL, or the local engine.');
  const submit = findProgram('spark-submit', process.env.SPARK_HOME);
  if (!submit) {
    throw new TwinsiftError(
      '--engine spark needs spark-submit, which is neither in SPARK_HOME nor on the PATH.\nInstall Spark with "pip install pyspark", or set SPARK_HOME.',
    );
  }
  if (!findProgram('java', process.env.JAVA_HOME)) {
    throw new TwinsiftError(
      'Spark needs Java, which is neither in JAVA_HOME nor on the PATH.\nInstall Java 17 or later, as with "apt install default-jre-headless", or set JAVA_HOME.',
    );
  }
  return submit;
}

/** Spark's settings as the application has them: from the command line, spark-defaults.conf, or by default. */
export type SparkConf = Partial<Record<string, string>>;

/** The Node binary with which executors run the worker. */
export function executorNode(conf: SparkConf): string {
  return conf['spark.twinsift.node'] ?? (conf['spark.master']?.startsWith('local') ? process.execPath : 'node');
}

/** A task's share of what its executor may take beside the JVM's heap. Undefined if nothing limits that. */
export function taskMemory(conf: SparkConf): number | undefined {
  const setting = (name: string): string | undefined => conf[`spark.executor.${name}`];
  const bytes = (size: string): number =>
    parseFloat(size) * 1024 ** 'bkmgtp'.indexOf(/[a-z]/.exec(size.toLowerCase())?.[0] ?? 'm');
  const [master = '', python] = [conf['spark.master'], setting('pyspark.memory')];
  if (!python && !/^(yarn|k8s)/.test(master)) return undefined;
  const factor = Number(setting('memoryOverheadFactor') ?? 0.1);
  const given = python ?? setting('memoryOverhead');
  const total = given ? bytes(given) : Math.max(factor * bytes(setting('memory') ?? '1g'), bytes('384m'));
  return (total * Number(conf['spark.task.cpus'] ?? 1)) / Number(setting('cores') ?? 1);
}

/** On an executor, the folders that Spark spills to. What a cluster's manager says overrides `spark.local.dir`. */
export function localDisks(configured: string | undefined, env = process.env): string[] | undefined {
  if (env.CONTAINER_ID && env.LOCAL_DIRS) return env.LOCAL_DIRS.split(',');
  return env.SPARK_EXECUTOR_DIRS?.split(delimiter) ?? (env.SPARK_LOCAL_DIRS ?? configured)?.split(',');
}

/** Whatever stands here overrides spark-defaults.conf, so it is only what the user asked for. */
export function submitArguments({ master, sparkConf = [] }: SparkSettings): string[] {
  const settings = sparkConf.flatMap(([key, value]) => ['--conf', `${key}=${value}`]);
  return [...(master ? ['--master', master] : []), '--deploy-mode', 'client', ...settings];
}

/** What driver.py sets unless the user has. */
export function defaultConf({ tempDir }: SparkSettings): SparkConf {
  return {
    'spark.ui.enabled': 'false',
    'spark.local.dir': tempDir,
    // A stage's output is short-lived, and mostly hashes.
    'spark.rdd.compress': 'false',
    // A stream of Java's holds on to each frame until it is reset.
    'spark.serializer.objectStreamReset': '10',
  };
}

/** This JVM only moves bytes, and its optimising compiler would take the cores from Node. The user's options follow. */
export function submitEnvironment({ master = 'local' }: SparkSettings): NodeJS.ProcessEnv {
  const { env } = process;
  if (!master.startsWith('local')) return env;
  return { ...env, SPARK_SUBMIT_OPTS: `-XX:TieredStopAtLevel=1 ${env.SPARK_SUBMIT_OPTS ?? ''}` };
}
