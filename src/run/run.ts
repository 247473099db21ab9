// The steps that all commands share, and the resources that they hold.

import type { ColumnWishes } from '../input/columns.js';
import type { Input } from '../files/given.js';
import { assertUnchanged, type InputFile, type Opening } from '../input/open.js';
import { revise } from '../input/revise.js';
import { MEMORY_ALLOWANCE, Scratch } from '../runtime/scratch.js';
import type { Source } from '../formats/source.js';
import { loadStopwords, stopwordSources } from '../input/stopwords.js';
import { assertMemberUsed } from '../files/unpack.js';
import { kernelModule } from '../kernel/load.js';
import { createBlockStore } from '../records/block.js';
import { Budget } from '../runtime/budget.js';
import type { Collection } from '../records/collection.js';
import { Pool } from '../runtime/pool.js';
import { readCollection } from '../pipeline/scan.js';
import { warnOfRepeatedIds } from '../records/repeated-ids.js';
import { drawSample } from '../records/draw-sample.js';
import type { Findings } from '../pipeline/pairs.js';
import { Monitor, type Hooks } from '../runtime/monitor.js';
import type { AGAINST, BANDING, COMMON, INPUT, OUTPUT, RESOURCES, TEXT } from '../options/catalogue.js';
import { settle, type Catalogue, type Given, type Settings } from '../options/settings.js';
import { compressedFor } from '../files/compress.js';
import { Outputs } from '../files/outputs.js';
import { encodeTable } from '../output/results.js';
import type { Sink } from '../files/sink.js';
import type { Table } from '../formats/table.js';
import type { Analysis } from '../text/analysis.js';
import { CODE_LANGUAGE } from '../text/code-language.js';
import { warnIfFeaturesCollide, warnIfNoCode } from './cautions.js';
import { assertEngine, notOnSpark } from '../engines/engine.js';
import { MATCHES, planAnalysis, planSearch, type Defaults, type Plan } from './plan.js';
import { assertSides, openSide, wishesOf, type Side } from '../input/sides.js';
import { noteStatuses, startSummary, summariseInput, type Summary } from './summary.js';

/** The options that every job has. */
type Basic = typeof INPUT & typeof TEXT & typeof BANDING & typeof RESOURCES;
export type JobSettings = Settings<Basic> &
  Partial<Settings<typeof COMMON & typeof AGAINST>> &
  Pick<ColumnWishes, 'usual'>;

/** Checks the options at once, so that a wrong call fails where it is made. */
export function createJob<C extends Catalogue & Basic>(
  catalogue: C,
  input: Input,
  options: Given<C> & Hooks,
  defaults: Defaults = MATCHES,
): [Job, Settings<C>] {
  const { signal, onProgress, onWarning, ...given } = options;
  const settings = settle(catalogue, given);
  return [new Job(input, settings as JobSettings, defaults, { signal, onProgress, onWarning }), settings];
}

export class Job {
  readonly monitor: Monitor;
  readonly outputs: Outputs;
  readonly plan: Plan;
  readonly summary: Summary;
  /** That of an earlier job with the same setup, which saves making one. */
  usedBench: Pool['bench'] | undefined;
  /** Those of the input, and from `otherSide` on those that it is compared against. */
  files: InputFile[] = [];
  sources: Source[] = [];
  otherSide: number | undefined;
  /** The names of the `--show` columns. */
  shown: string[] = [];
  opening!: Opening;
  collection!: Collection;
  pool!: Pool;
  readonly #analysis: Omit<Analysis, 'stopwords'>;
  readonly #budget: Budget;
  readonly #scratch: Scratch;
  readonly #releases: (() => Promise<void>)[] = [];
  #started = 0;
  #idCheck: Promise<void> | undefined;

  constructor(
    readonly input: Input,
    readonly settings: JobSettings,
    defaults: Defaults,
    hooks: Hooks,
  ) {
    assertSides(input, settings);
    assertEngine(settings);
    this.monitor = new Monitor(hooks);
    this.outputs = new Outputs(this.monitor);
    this.#budget = new Budget(settings.memory, settings.threads, (message) => this.monitor.warn(message));
    this.#scratch = new Scratch(settings.tempDir, Math.min(MEMORY_ALLOWANCE, this.#budget.total / 64));
    this.plan = planSearch(settings, defaults);
    this.#analysis = planAnalysis(settings, this.plan.criteria.measure);
    this.summary = startSummary(this.plan, this.#analysis, this.monitor);
  }

  /** Sets the kernel up, and returns what is asked of each side's columns. */
  async prepare(): Promise<ColumnWishes[]> {
    const { settings, monitor, plan } = this;
    const { seed, maxRecordSize } = settings;
    this.#started = Date.now();
    monitor.signal?.throwIfAborted();
    this.#budget.expectRecords(0, 0);
    this.outputs.protect(stopwordSources(settings.stopwords ?? []));
    if (plan.note) monitor[settings.method ? 'warn' : 'note'](plan.note);

    const show = this.#showItems.filter((item) => item !== CODE_LANGUAGE);
    const analysis = { ...this.#analysis, stopwords: await loadStopwords(settings.stopwords ?? []) };
    const detectsLanguages = settings.sameCodeLanguage === true || this.#showItems.includes(CODE_LANGUAGE);
    const setup = { module: kernelModule(), analysis, banding: plan.banding, seed, maxRecordSize, detectsLanguages };
    this.pool = await Pool.create(setup, this.#budget, monitor, this.usedBench);
    this.opening = { settings, reader: this.pool.bench.reader, scratch: this.#scratch, monitor };

    return wishesOf(settings, show);
  }

  /** Takes the `--show` columns as the input spells them. */
  noteShown(columns: readonly string[]): void {
    const place = this.#showItems.indexOf(CODE_LANGUAGE);
    this.shown = place < 0 ? [...columns] : columns.toSpliced(place, 0, CODE_LANGUAGE);
  }

  get #showItems(): string[] {
    return (this.settings.show ?? []).flatMap((item) =>
      item.split(',').includes(CODE_LANGUAGE) ? item.split(',') : item,
    );
  }

  /** Opens the input and chooses its columns. */
  async open(): Promise<void> {
    const { settings, outputs } = this;
    if (settings.engine === 'spark') throw notOnSpark('this command');
    const [wishes, otherWishes] = await this.prepare();
    const context = { opening: this.opening, pool: this.pool, outputs, splitSize: settings.splitSize };
    const sides: Side[] = [await openSide(this.input, wishes, context)];
    this.noteShown(sides[0].shown);
    if (otherWishes) {
      sides.push(await openSide(settings.against as Input, { ...otherWishes, show: sides[0].shown }, context));
      this.otherSide = sides[0].files.length;
    }
    this.files = sides.flatMap(({ files }) => files);
    this.sources = sides.flatMap(({ sources }) => sources);
    this.summary.skipped.binary = sides.reduce((sum, { binary }) => sum + binary, 0);
    assertMemberUsed(settings.member, this.files);
    warnIfNoCode(this);
  }

  /**
   * The first pass. Where a repeated id replaces a record, it is nothing to warn of. A `glance` will do for a job that
   * looks for neither copies nor buckets. If `search` is called next, the ids are checked beside it.
   */
  async read({ idsReplace = false, glance = false, searchFollows = false } = {}): Promise<void> {
    const size = this.sources.reduce((sum, { bytes }) => sum + bytes.size, 0);
    const store = createBlockStore(this.#scratch, this.#budget.blockAllowance, size, this.pool.bench.bands);
    const collection = await readCollection(
      this.pool,
      this.sources,
      { ...this.settings, store, glance },
      async (index, surprise) => {
        const file = this.files[index];
        if (!(await revise(file, surprise, this.opening))) return undefined;
        return (this.sources[index] = { ...this.sources[index], bytes: file.bytes, layout: file.layout });
      },
      this.otherSide,
    );
    this.collection = collection;
    if (!idsReplace) this.#idCheck = warnOfRepeatedIds(this.pool, collection);
    if (!searchFollows) await this.#idCheck;
    const { summary, settings, otherSide = Infinity } = this;
    if (settings.sample) drawSample(collection, settings.sample, settings.seed);
    noteStatuses(summary, collection.countStatuses());
    summary.inputs = collection.extents.map(({ source, first, last }, i) =>
      summariseInput(this.files[i], source.selection, last - first, i >= otherSide),
    );
    warnIfFeaturesCollide(this);
  }

  /** Waits for a search, and notes its work. */
  async search<Found extends Findings>(searching: Promise<Found>): Promise<Found> {
    const [findings] = await Promise.all([searching, this.#idCheck]);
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
    this.summary.threads = this.pool.threadsUsed;
    this.summary.seconds = (Date.now() - this.#started) / 1000;
    if (stats)
      await this.outputs.pour(stats, compressedFor(stats.name, [`${JSON.stringify(this.summary, null, 2)}\n`]));
    await this.outputs.commit();
    return this.summary;
  }

  onClose(release: () => Promise<void>): void {
    this.#releases.push(release);
  }

  async close(): Promise<void> {
    for (const release of this.#releases.splice(0)) await release();
    this.outputs.close();
    await this.pool?.close();
    this.#scratch.close();
  }
}
