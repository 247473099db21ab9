// Makes a checkout ready to run: installs if the lock file is newer than what is installed, and builds.

import { execSync } from 'node:child_process';
import { statSync } from 'node:fs';

const changed = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const installed = changed('node_modules/.package-lock.json') >= changed('package-lock.json');

// Installing builds too, through `prepare`.
execSync(installed ? 'node scripts/build.js' : 'npm ci --include=dev', { stdio: ['ignore', 2, 2] });
