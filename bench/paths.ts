import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const BENCH = fileURLToPath(new URL('.', import.meta.url));
export const CACHE = join(BENCH, '.cache');
export const CLI = join(BENCH, '..', 'dist', 'cli.cjs');
