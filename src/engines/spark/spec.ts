// All that a task knows of its job. It grows as the first stages report.

import type { Joint } from '../../formats/copy.js';
import type { InputFile, InputSettings } from '../../formats/format.js';
import type { RequestedColumns } from '../../input/columns.js';
import type { Selection } from '../../kernel/scanner.js';
import type { RowLayout } from '../../output/match-rows.js';
import type { Search } from '../../pipeline/collapse.js';
import type { Setup } from '../../records/context.js';
import type { Parts } from '../../run/results.js';
import { firstAtLeast } from '../../structures/arrays.js';

/** An input file, as the user named it or as it was `found` in a folder. */
export interface Named {
  name: string;
  /** It has a `path`, a `uri` for Spark to read, or `parts` that have one of those. */
  path?: string;
  uri?: string;
  parts?: Named[];
  /** For a part that is only the line break between two others. */
  seam?: Uint8Array;
  /** Its path below the folder that holds all inputs. */
  relative?: string | undefined;
  size: number;
  found: boolean;
  side: number;
}

/** A file of records. An archive may hold several. */
export interface Surveyed {
  named: number;
  member: number;
  /** Its `bytes` are empty, but for the first records of a side's first file, if those are small. */
  head: Pick<InputFile, 'bytes' | 'layout' | 'format' | 'encoding' | 'stored'>;
  /** How many records it has, up to those that detection looks at. */
  records: number;
  /** The folders of its partition columns, each with a slash. */
  folder: string;
  seams: Record<Joint, string>;
  /** Whether it is UTF-8 text as it lies, so that any task can read any part. */
  splittable: boolean;
  /** Equal for files whose records can go into one. */
  shape: string;
}

export interface ChosenFile extends Surveyed {
  selection: Selection;
  hasSiblings: boolean;
}

/** The records of one file that one partition holds. */
export interface Unit {
  file: number;
  partition: number;
  /** Their bytes, if the file is splittable. */
  start: number;
  end: number;
  count: number;
  /** How many come before them: in their file, and in all. */
  before: number;
  first: number;
}

export interface Spec {
  setup: Omit<Setup, 'module'>;
  settings: InputSettings & { splitSize: number; tempDir?: string | undefined; memory?: number | undefined };
  /** A task's memory, unless `settings` name it. */
  taskMemory?: number | undefined;
  /** `spark.local.dir`. */
  localDir?: string | undefined;
  /** The version of Unicode that twinsift's own Node has. */
  unicode: string | undefined;
  search: Search;
  /** For each side. */
  requested: RequestedColumns[];
  partitions: number;
  named: Named[];
  files: ChosenFile[];
  units: Unit[];
  /** The last position of each partition. Partitions hold ascending runs of positions. */
  lasts: number[];
  /** The first position of the second side. */
  boundary?: number | undefined;
  /** For each side, the sampling hash below which a record is in the sample. */
  hashLimits?: number[];
  layout?: RowLayout;
}

export function partitionOf({ lasts }: Spec, position: number): number {
  return firstAtLeast(lasts, position);
}

/** Whether the rows of results say nothing of a record but its id, and have one score. */
export function needsIdsAlone({ layout }: Spec): boolean {
  return layout!.shown.length === 0 && !layout!.separate;
}

/** Which records a job copies, if any: all that it marks, or those that it does not remove. */
export type Keeps = 'marked' | 'unique' | undefined;

/** Where results go: back to the caller, or into ordered parts that the Node workers or their JVMs write. */
export type Delivery = { to: 'caller' } | Parts;
