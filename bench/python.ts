import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join, resolve, sep } from 'node:path';
import { BENCH, CACHE } from './paths.js';

const VENV = join(CACHE, 'venv');
const VENV_PYTHON = join(VENV, process.platform === 'win32' ? 'Scripts/python.exe' : 'bin/python');
const WAY_OUT = 'Or set TWINSIFT_BENCH_PYTHON to an interpreter that has the packages of bench/requirements.txt.';

const PRINT_VERSIONS = `
import importlib.metadata, json, platform
packages = {d.metadata["Name"].lower().replace("_", "-"): d.version for d in importlib.metadata.distributions()}
print(json.dumps({"version": platform.python_version(), "packages": packages}))
`;

export interface Python {
  path: string;
  version: string;
  /** The version of each installed package, by its name in lower case with hyphens. */
  packages: Record<string, string | undefined>;
}

function inspect(path: string): Python | undefined {
  const { status, stdout } = spawnSync(path, ['-c', PRINT_VERSIONS], { encoding: 'utf8' });
  return status === 0 ? { path, ...(JSON.parse(stdout) as Omit<Python, 'path'>) } : undefined;
}

/** Runs a step of the set-up. All it prints goes to standard error, as standard output is for the report. */
function succeeds(path: string, args: string[]): boolean {
  return spawnSync(path, args, { stdio: ['ignore', 2, 2] }).status === 0;
}

/** The lines of requirements.txt for those of the packages that are absent, or not of the pinned version. */
function unmetRequirements(python: Python, packages: string[]): string[] {
  return readFileSync(join(BENCH, 'requirements.txt'), 'utf8')
    .split(/\r?\n/)
    .filter((line) => {
      const [name, pinned] = line.split('==');
      const installed = python.packages[name];
      return packages.includes(name) && (!installed || (pinned && pinned !== installed));
    });
}

function givenPython(path: string, packages: string[]): Python {
  // Jobs run in a folder of their own, where a relative path would lead nowhere.
  const python = inspect(path.includes(sep) ? resolve(path) : path);
  if (!python) {
    throw new Error(`TWINSIFT_BENCH_PYTHON is ${path}, which does not run as Python 3.\nCorrect it or unset it.`);
  }
  const missing = packages.filter((name) => !python.packages[name]);
  if (missing.length > 0) {
    throw new Error(
      `${path} lacks ${missing.join(', ')}.\nInstall what it lacks, or unset TWINSIFT_BENCH_PYTHON to have that done for you.`,
    );
  }
  return python;
}

function createVenv(): Python {
  const system = inspect('python3') ?? inspect('python');
  if (!system) {
    throw new Error(`the peers need Python 3, and none is on the path.\nInstall it. ${WAY_OUT}`);
  }
  const python = succeeds(system.path, ['-m', 'venv', '--clear', VENV]) && inspect(VENV_PYTHON);
  if (!python) throw new Error(`Python could not create ${VENV}.\nInstall its venv module. ${WAY_OUT}`);
  return python;
}

/** An interpreter that has these packages: the user's if one is named, else the benchmark's own. */
export function preparePython(packages: string[]): Python {
  const given = process.env.TWINSIFT_BENCH_PYTHON;
  if (given) return givenPython(given, packages);

  // A venv without pip is what a failed attempt leaves.
  const existing = inspect(VENV_PYTHON);
  const python = existing?.packages.pip ? existing : createVenv();
  const unmet = unmetRequirements(python, packages);
  if (unmet.length === 0) return python;

  console.error(`Installing ${unmet.join(', ')} into ${VENV}`);
  const install = ['-m', 'pip', 'install', '--quiet', '--disable-pip-version-check', ...unmet];
  const installed = succeeds(python.path, install) && inspect(python.path);
  if (!installed) {
    throw new Error(`pip could not install ${unmet.join(', ')}.\nChoose other peers with --peers. ${WAY_OUT}`);
  }
  return installed;
}
