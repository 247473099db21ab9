// The steps that all commands share, and the resources that they hold.

import { availableParallelism } from 'node:os';
import { chooseColumns } from '../input/columns.js';
import { pathsOf, type Input, type Records } from '../input/given.js';
import { assertUnchanged, openFiles, openRecords, type InputFile, type Opening } from '../input/open.js';
import { listInputs } from '../input/paths.js';
import { revise } from '../input/revise.js';
import { Scratch } from '../input/scratch.js';
import type { Source } from '../input/source.js';
import { loadStopwords, stopwordSources } from '../input/stopwords.js';
import { assertMemberUsed } from '../input/unpack.js';
import { Markup, Status } from '../kernel/codes.js';
import { kernelModule } from '../kernel/load.js';
import type { Collection } from '../local/collection.js';
import { convertParquet, surveyParquet } from '../local/convert.js';
import { Pool } from '../local/pool.js';
import { readCollection } from '../local/read.js';
import { findMatches, type Findings } from '../local/search.js';
import type { Goal } from '../match/join.js';
import { Monitor, type Hooks } from '../monitor.js';
import type { COMMON, OUTPUT } from '../options/catalogue.js';
import { settle, type Catalogue, type Given, type Settings } from '../options/settings.js';
import { compressedFor } from '../output/compress.js';
import { Outputs } from '../output/outputs.js';
import { encodeTable } from '../output/results.js';
import type { Sink } from '../output/sink.js';
import type { Table } from '../output/table.js';
import { planSearch, type Plan } from './plan.js';
import { summariseInput, type Summary } from './summary.js';

export type CommonSettings = Settings<typeof COMMON>;

const DEFAULT_SHINGLE = 3;
/** Starting a worker takes about as long as reading this many splits. */
const SPLITS_PER_THREAD = 8;

/** Checks the options at once, so that a wrong call fails where it is made. */
export function createJob<C extends Catalogue & typeof COMMON>(
  catalogue: C,
  input: Input,
  options: Given<C> & Hooks,
): [Job, Settings<C>] {
  const { signal, onProgress, onWarning, ...given } = options;
  const settings = settle(catalogue, given);
  return [new Job(input, settings, { signal, onProgress, onWarning }), settings];
}

export class Job {
  readonly monitor: Monitor;
  readonly outputs: Outputs;
  readonly plan: Plan;
  readonly summary: Summary;
  files: InputFile[] = [];
  sources: Source[] = [];
  /** The names of the `--show` columns. */
  shown: string[] = [];
  collection!: Collection;
  pool!: Pool;
  readonly #scratch: Scratch;
  readonly #paths: readonly string[] | undefined;
  #opening!: Opening;
  #started = 0;

  constructor(
    readonly input: Input,
    readonly settings: CommonSettings,
    hooks: Hooks,
  ) {
    this.#paths = pathsOf(input);
    this.monitor = new Monitor(hooks);
    this.outputs = new Outputs(this.monitor);
    this.#scratch = new Scratch(settings.tempDir);
    this.plan = planSearch(settings);
    const { measure, threshold, method, banding, recall } = this.plan;
    this.summary = {
      records: 0,
      compared: 0,
      skipped: { empty: 0, tooShort: 0, malformed: 0, filtered: 0, binary: 0 },
      inputs: [],
      measure,
      threshold,
      method,
      ...banding,
      recall,
      shingle: settings.shingle ?? DEFAULT_SHINGLE,
      unit: settings.unit,
      scored: 0,
      guardedCells: 0,
      complete: true,
      notes: this.monitor.notes,
      warnings: this.monitor.warnings,
      threads: 1,
      seconds: 0,
    };
  }

  /** Opens the input and chooses its columns. */
  async open(): Promise<void> {
    const { settings, monitor, plan } = this;
    this.#started = Date.now();
    monitor.signal?.throwIfAborted();
    const listing = this.#paths && (await listInputs(this.#paths));
    this.outputs.protect([
      ...(listing?.entries ?? []).map(({ path }) => path),
      ...stopwordSources(settings.stopwords ?? []),
    ]);
    if (plan.note) monitor[settings.method ? 'warn' : 'note'](plan.note);

    const { code, unit, minTokenLength = 0, minTokens = 0, seed, maxRecordSize } = settings;
    const stopwords = await loadStopwords(settings.stopwords ?? []);
    const analysis = { code, unit, minTokenLength, minTokens, stopwords, shingle: this.summary.shingle };
    const setup = { module: kernelModule(), analysis, banding: plan.banding, seed, maxRecordSize };
    this.pool = new Pool(setup, settings.threads ?? availableParallelism(), monitor);

    const { reader } = this.pool.bench;
    const opening = (this.#opening = { settings, reader, scratch: this.#scratch, monitor });
    const { files, binary } = listing
      ? await openFiles(listing, opening)
      : { files: [await openRecords(this.input as Records, opening)], binary: 0 };
    this.files = files;
    assertMemberUsed(settings.member, files);
    this.summary.skipped.binary = binary;
    await surveyParquet(files, settings, opening);
    this.#growPool();
    const { selections, shown } = chooseColumns(reader, this.files, settings);
    await convertParquet(this.pool, files, selections, settings.splitSize, opening);
    this.#growPool();
    this.sources = this.files.map(({ bytes, layout }, i) => ({ bytes, layout, selection: selections[i] }));
    this.shown = shown;

    const columns = selections.flatMap(({ text }) => text);
    if (code !== 'keep' && columns.length > 0 && columns.every(({ markup }) => markup === Markup.None)) {
      monitor.warn(`--code ${code} finds no code, as the text is not read as HTML. Pass --html on if it is HTML.`);
    }
  }

  #growPool(): void {
    const size = this.files.reduce((sum, { bytes }) => sum + bytes.size, 0);
    this.pool.grow(size / this.settings.splitSize / SPLITS_PER_THREAD);
  }

  /** The first pass. */
  async read(): Promise<void> {
    const collection = await readCollection(this.pool, this.sources, this.settings, async (index, surprise) => {
      const file = this.files[index];
      if (!(await revise(file, surprise, this.#opening))) return undefined;
      return (this.sources[index] = { ...this.sources[index], bytes: file.bytes, layout: file.layout });
    });
    this.collection = collection;
    const { summary } = this;
    const counts = collection.countStatuses();
    summary.records = collection.count + summary.skipped.binary;
    summary.compared = counts[Status.Compared];
    Object.assign(summary.skipped, {
      empty: counts[Status.Empty],
      tooShort: counts[Status.TooShort],
      malformed: counts[Status.Malformed],
      filtered: counts[Status.Filtered],
    });
    summary.inputs = collection.extents.map(({ source, first, last }, i) =>
      summariseInput(this.files[i], source.selection, last - first),
    );
  }

  async search(goal: Goal): Promise<Findings> {
    const findings = await findMatches(this.pool, this.collection, { ...this.plan, goal });
    assertUnchanged(this.files);
    this.summary.scored = findings.scored;
    return findings;
  }

  async writeTable(
    sink: Sink,
    table: Table,
    settings: Pick<Settings<typeof OUTPUT>, 'format' | 'rawCells'>,
  ): Promise<void> {
    const chunks = encodeTable(
      table,
      sink,
      settings,
      () => this.summary.guardedCells++,
      (message) => this.monitor.warn(message),
    );
    if (!(await this.outputs.pour(sink, compressedFor(sink.name, chunks)))) this.summary.complete = false;
  }

  /** Completes the summary, and lets the output files appear. */
  async finish(stats?: Sink): Promise<Summary> {
    assertUnchanged(this.files);
    this.summary.threads = this.pool.threads;
    this.summary.seconds = (Date.now() - this.#started) / 1000;
    if (stats)
      await this.outputs.pour(stats, compressedFor(stats.name, [`${JSON.stringify(this.summary, null, 2)}\n`]));
    await this.outputs.commit();
    return this.summary;
  }

  async close(): Promise<void> {
    this.outputs.close();
    await this.pool?.close();
    this.#scratch.close();
  }
}
