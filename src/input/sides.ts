// The sides of a job: its input, and what that is compared against.

import { UsageError } from '../errors.js';
import { pathsOf, STANDARD_STREAM, type Input, type Records } from '../files/given.js';
import type { Outputs } from '../files/outputs.js';
import { listInputs } from '../files/paths.js';
import type { Converting, InputFile } from '../formats/format.js';
import { claimFolders } from '../formats/index.js';
import { openRecords } from '../formats/json/records.js';
import type { Source } from '../formats/source.js';
import { expectedSize, readToEnd } from '../runtime/bytes.js';
import { finish } from '../runtime/task.js';
import { chooseColumns, type RequestedColumns } from './columns.js';
import { convertAll, convertFirst } from './convert.js';
import { openFiles } from './open.js';
import { withoutUnderscored } from './underscored.js';

export interface Side {
  files: InputFile[];
  sources: Source[];
  /** The `--show` columns, as the input spells them. */
  shown: string[];
  /** How many binary files were left out. */
  binary: number;
}

export interface SideContext extends Converting {
  outputs: Outputs;
}

interface SideSettings extends Omit<RequestedColumns, 'against'> {
  against?: unknown;
  againstText?: readonly string[] | undefined;
  againstId?: string | undefined;
}

export function assertSides(input: Input, { against, againstText, againstId }: SideSettings): void {
  const readsStream = (side: Input): boolean => pathsOf(side)?.includes(STANDARD_STREAM) ?? false;
  if (readsStream(input) && against !== undefined && readsStream(against as Input)) {
    throw new UsageError('standard input can be read only once.\nName - on one side.');
  }
  if (against === undefined && (againstText ?? againstId)) {
    throw new UsageError(
      '--against-text and --against-id name columns of another collection.\nPass it with --against.',
    );
  }
}

/** What is asked of each side's columns. */
export function requestedColumns(
  settings: SideSettings,
  show: readonly string[],
  isTestSet = false,
): RequestedColumns[] {
  const { text, id, where, within, preferBy, embedded, html, usual, against, againstText = text, againstId } = settings;
  const requested = { text, id, where, within, preferBy, embedded, html, usual, show };
  if (against === undefined) return [requested];
  const other = { ...requested, text: againstText, id: againstId ?? id, against: { idGiven: !!againstId } };
  if (!isTestSet) return [requested, other];
  return [
    requested,
    { ...other, text: settings.againstText, against: { ...other.against, isTestSet, inputText: text } },
  ];
}

/** Starting a worker takes about as long as reading this many splits. */
const SPLITS_PER_THREAD = 2;

/** A packed file of up to this size is read to its end before its columns get the blame. */
const CHECKED_SIZE = 1 << 26;

/** A changed byte in a header shows as damage only at the checksum. */
function blamingDamage<Result>([first]: readonly InputFile[], step: () => Result): Result {
  try {
    return step();
  } catch (error) {
    if (first && expectedSize(first.bytes) <= CHECKED_SIZE) finish(readToEnd(first.bytes));
    throw error;
  }
}

export async function openSide(input: Input, requested: RequestedColumns, context: SideContext): Promise<Side> {
  const { opening, pool, outputs, splitSize } = context;
  const paths = pathsOf(input);
  const listing = paths && (await listInputs(paths));
  // Workers take a while to start, so they are called as soon as the size is known.
  const growFor = (size: number): void => pool.grow(size / splitSize / SPLITS_PER_THREAD);
  growFor((listing?.entries ?? []).reduce((sum, { stats }) => sum + (stats?.size ?? 0), 0));
  outputs.protect((listing?.entries ?? []).map(({ path }) => path));
  if (listing) listing.entries = claimFolders(listing.entries, opening.monitor);
  const { files, binary } = listing
    ? await openFiles(
        { ...listing, entries: withoutUnderscored(listing.entries, ({ below }) => below, opening.monitor) },
        opening,
        pool,
      )
    : { files: [await openRecords(input as Records, opening)], binary: 0 };

  await convertFirst(files, requested, opening);
  const { selections, shown } = blamingDamage(files, () => chooseColumns(opening.reader, files, requested));
  await convertAll(files, selections, context);
  growFor(files.reduce((sum, { bytes }) => sum + expectedSize(bytes), 0));
  return {
    files,
    sources: files.map(({ bytes, layout }, i) => ({
      bytes,
      layout,
      selection: selections[i],
      hasSiblings: files.length > 1,
    })),
    shown,
    binary,
  };
}
