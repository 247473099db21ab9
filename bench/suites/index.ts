import type { Suite } from '../suite.js';
import { formats } from './formats.js';
import { hard } from './hard.js';
import { peers } from './peers.js';
import { recall } from './recall.js';
import { scale } from './scale.js';

export const SUITES = { peers, recall, hard, formats, scale } satisfies Record<string, Suite>;

export type SuiteName = keyof typeof SUITES;

/** Without `scale`, which first writes about 3 GB of corpora. */
export const DEFAULT_SUITES: SuiteName[] = ['peers', 'recall', 'hard', 'formats'];
