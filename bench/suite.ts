import type { PeerName } from './peers.js';

/** The size that the targets for large inputs name. */
export const STACKSAMPLE_QUESTIONS = 1_264_000;

export interface Settings {
  /** Records in the largest corpus; without it, the size that the suite's targets are stated for. */
  size?: number;
  runs: number;
  seed: number;
  peers: PeerName[];
  /** Folders of Stack Exchange dumps, or for the peers also files of posts. */
  dumps?: string[];
  /** Whether their posts are taken as they are, and not redrawn into a corpus of any size. */
  verbatim?: boolean;
  /** Where to draw the peers' times. */
  chart?: string;
}

export interface Target {
  goal: string;
  measured: string;
  /** Undefined where the figure could not be measured. */
  met: boolean | undefined;
}

export interface Findings {
  /** What was run on what, in a sentence or two. */
  setup: string;
  /** Rows of cells by column heading. The first has every column. */
  table: Record<string, string>[];
  targets: Target[];
}

/** To add a suite, write one of these under suites/ and name it in suites/index.ts. */
export interface Suite {
  title: string;
  run(settings: Settings): Promise<Findings>;
}
