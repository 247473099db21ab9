// Finds spark-submit, and words its command line.

import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';
import { TwinsiftError } from '../errors.js';

export interface SparkSettings {
  master?: string | undefined;
  sparkConf?: readonly (readonly [key: string, value: string])[] | undefined;
  partitions?: number | undefined;
  tempDir?: string | undefined;
}

function findProgram(name: string, home: string | undefined): string | undefined {
  const folders = [...(home ? [join(home, 'bin')] : []), ...(process.env.PATH ?? '').split(delimiter).filter(Boolean)];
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

const DEFAULT_MASTER = 'local[*]';

/** A setting that Spark passes over, and twinsift reads. */
export function ownSetting({ sparkConf = [] }: SparkSettings, name: string): string | undefined {
  return sparkConf.findLast(([key]) => key === `spark.twinsift.${name}`)?.[1];
}

/** What executors run the worker with. */
export function executorNode(settings: SparkSettings): string {
  return (
    ownSetting(settings, 'node') ??
    ((settings.master ?? DEFAULT_MASTER).startsWith('local') ? process.execPath : 'node')
  );
}

/** The user's settings come last, and so win. */
export function submitArguments({ master = DEFAULT_MASTER, sparkConf = [], tempDir }: SparkSettings): string[] {
  const isOnLoopback = /^local|^spark:\/\/(127\.0\.0\.1|localhost):/.test(master);
  const settings = [
    ['spark.app.name', 'twinsift'],
    ['spark.ui.enabled', 'false'],
    // This JVM only moves bytes, and its optimising compiler would take the cores from Node.
    ...(master.startsWith('local') ? [['spark.driver.defaultJavaOptions', '-XX:TieredStopAtLevel=1']] : []),
    ...(isOnLoopback ? ['host', 'bindAddress'].map((name) => [`spark.driver.${name}`, '127.0.0.1']) : []),
    ...(tempDir ? [['spark.local.dir', tempDir]] : []),
    ...sparkConf,
  ];
  return [
    '--master',
    master,
    '--deploy-mode',
    'client',
    ...settings.flatMap(([key, value]) => ['--conf', `${key}=${value}`]),
  ];
}
