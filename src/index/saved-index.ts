// The library's class for a saved index.

import { existsSync } from 'node:fs';
import { NoRoomError, TwinsiftError, UsageError } from '../errors.js';
import type { Input } from '../files/given.js';
import { toObject } from '../formats/table.js';
import {
  ASKING,
  OPEN_OPTIONS,
  STORED_OPTIONS,
  UPGRADE_OPTIONS,
  WRITER_OPTIONS,
  USUAL_COLUMNS,
  type Options,
} from '../options/lists.js';
import { validate, type Given } from '../options/settings.js';
import { checkOptions } from '../run/plan.js';
import type { Neighbour, Results, Scores } from '../run/results.js';
import { Monitor, type Hooks } from '../runtime/monitor.js';
import { valuesOf } from '../segments/texts.js';
import { parsed } from '../segments/damage.js';
import { emptyManifest } from '../segments/segments.js';
import type { Passage } from '../text/passage.js';
import { addRecords, type AddOptions, type AddResult } from './add.js';
import { EmbeddingSource } from './embedding-source.js';
import { infoOf, type IndexInfo } from './info.js';
import { queryTable, type QueryAllOptions, type QueryTableOptions } from './query-all.js';
import { answer, columnsOf, planQuery, resolveQuery, wantedQuery, type IndexQuery } from './query.js';
import { assertAgrees, makeIndexSettings, split, type Reading } from './settings.js';
import type { Connection } from './store/connection.js';
import { FORMAT, formatOf, type State } from './store/facts.js';
import { closeFile, createFile, isStale, openFile } from './store/file.js';
import { Searcher } from './store/searcher.js';
import { Store } from './store/store.js';

export type IndexOptions = Given<typeof OPEN_OPTIONS>;
export type AddToOptions = AddOptions & Given<typeof WRITER_OPTIONS>;
export type QueryOptions = Options<typeof ASKING>;
export type UpgradeOptions = Options<typeof UPGRADE_OPTIONS>;

/** A record of the index that is near the query. */
export interface Match extends Scores {
  id: string;
}

export interface StoredRecord {
  id: string;
  /** Its text values, joined by line breaks. */
  text: string;
  /** Those that `keep` named. */
  columns: Record<string, string | null>;
  /** In an index with `within`: its value in each of those columns, or '' for none. */
  within?: Record<string, string>;
  /** The text without its markup. */
  passages: Passage[];
}

const EMPTY: State = {
  changes: 0,
  records: 0,
  positions: 0,
  numbered: 0,
  width: 1,
  text: [],
  keep: [],
  markups: [],
  manifest: emptyManifest(),
};

async function openStore(path: string, readOnly = false): Promise<Store> {
  const connection = await openFile(path, readOnly);
  try {
    const store = await Store.on(connection);
    return await store.reading(() => store);
  } catch (error) {
    await closeFile(connection);
    throw error;
  }
}

function assertString(value: unknown, what: string): void {
  if (typeof value !== 'string') throw new UsageError(`${what} must be a string.`);
}

/** Records in one file, which can be added to, removed and searched. Calls may overlap: no query waits for a write. */
export class Index {
  readonly #options: IndexOptions;
  readonly #wait: number;
  readonly #searcher: Searcher;
  readonly #source: EmbeddingSource;
  /** A connection of its own, so that queries see nothing of a write until it has landed. */
  #writer: Store | undefined;
  /** The end of each connection's queue of calls. */
  readonly #lines = { read: Promise.resolve(), write: Promise.resolve() };
  #closing: Promise<void> | undefined;

  /** Text and banding options decide a new index, and must agree with an old one. Columns are defaults for `add`. */
  static open(path: string, options: IndexOptions = {}): Promise<Index> {
    return Index.#open(path, options, {});
  }

  /** With `mayEmbed`, an add follows, which gives the index the embeddings that it lacks. */
  static async #open(path: string, options: IndexOptions, reading: Reading, mayEmbed = false): Promise<Index> {
    assertString(path, 'the path of an index');
    const { create, readOnly, wait } = validate(OPEN_OPTIONS, options);
    const [stored] = split(options, STORED_OPTIONS);
    const [source, monitor] = [new EmbeddingSource(options), new Monitor(reading)];
    const applySource = async (connection: Connection): Promise<void> => {
      const store = await Store.on(connection);
      await store.writing({ wait: 0, monitor }, () => source.apply(store, monitor));
    };
    if (create && !readOnly && !existsSync(path))
      await createFile(path, await makeIndexSettings(stored, reading), EMPTY, source.isNamed ? applySource : undefined);
    const store = await openStore(path, readOnly);
    try {
      await assertAgrees(path, store.settings, stored, reading);
      if (!mayEmbed) await source.assertAgrees(store, monitor);
    } catch (error) {
      await closeFile(store.connection);
      throw error;
    }
    return new Index(path, store, source, options, wait);
  }

  /** Opens an index, adds to it and closes it. A new one appears only if all goes well. An old one can get embeddings. */
  static async addTo(path: string, input: Input, options: AddToOptions = {}): Promise<AddResult> {
    assertString(path, 'the path of an index');
    const [opening, adding] = split(options, WRITER_OPTIONS);
    if (existsSync(path)) {
      const index = await Index.#open(path, opening, adding, true);
      return index.add(input, adding).finally(() => index.close());
    }
    let result!: AddResult;
    const source = new EmbeddingSource(opening);
    const settings = await makeIndexSettings(split(opening, STORED_OPTIONS)[0], adding);
    const isMade = await createFile(path, settings, EMPTY, async (connection) => {
      result = await addRecords(await Store.on(connection), source, input, adding, 0);
    });
    if (isMade) return result;
    throw new TwinsiftError(`another process made ${path} meanwhile, and nothing was added.\nRun this again.`);
  }

  private constructor(
    readonly path: string,
    reader: Store,
    source: EmbeddingSource,
    options: IndexOptions,
    wait: number,
  ) {
    this.#searcher = new Searcher(reader);
    this.#source = source;
    this.#options = options;
    this.#wait = wait;
  }

  /** A known id replaces that record, which keeps its position. */
  add(input: Input, options: AddOptions = {}): Promise<AddResult> {
    const [columns] = split(this.#options, USUAL_COLUMNS);
    return this.#write((store) => addRecords(store, this.#source, input, { ...columns, ...options }, this.#wait));
  }

  async remove(
    ids: string | Iterable<string>,
    { signal }: Pick<Hooks, 'signal'> = {},
  ): Promise<{ removed: number; missing: string[] }> {
    const wanted = new Set(typeof ids === 'object' && ids ? ids : [ids]);
    for (const id of wanted) assertString(id, 'an id');
    const monitor = new Monitor({ signal });
    return this.#write((store) =>
      store.writing({ wait: this.#wait, monitor }, async (writer) => {
        const missing: string[] = [];
        for (const id of wanted) {
          const known = writer.find(id);
          if (known) writer.remove(known);
          else missing.push(id);
          if (writer.indexer.isDue) await writer.indexer.send();
          await monitor.yieldToEventLoop();
        }
        return { removed: wanted.size - missing.length, missing };
      }),
    );
  }

  /**
   * Brings an index of an older format to the present one, as its first write would. Then it gives the room that no
   * record uses back to the file system, in any format. Returns the format that it had, and the one that it has.
   */
  async upgrade(options: UpgradeOptions = {}): Promise<{ from: number; to: number }> {
    const [{ threads, memory }, monitor] = checkOptions(UPGRADE_OPTIONS, options);
    const how = { wait: this.#wait, monitor, threads, memory };
    return this.#write(async (store) => {
      const old = formatOf(store.connection);
      const from = await store.writing(how, (_, wasUpgraded) => Promise.resolve(wasUpgraded ? old : FORMAT));
      await store.compact(how).catch((error: unknown) => {
        if (!(error instanceof NoRoomError)) throw error;
        monitor.warn(`there is no room for a copy of ${this.path}, so it keeps its size. Later records will fill it.`);
      });
      return { from, to: FORMAT };
    });
  }

  /** The `k` nearest records, best first, as `similar` finds them. */
  async query(query: IndexQuery, options: QueryOptions = {}): Promise<Match[]> {
    const [settings, monitor] = checkOptions(ASKING, options);
    const source = this.#source;
    return this.#read(async (store) => {
      const plan = planQuery(store, source, settings);
      const columns = columnsOf(store, settings).slice(1);
      const resolved = await resolveQuery(store, wantedQuery(query), { source, criteria: plan.criteria, monitor });
      const { rows } = await answer(this.#searcher, [{ ...resolved, id: '' }], plan, settings, monitor);
      return rows.map((row) => toObject<Match>(row.slice(1), columns));
    });
  }

  /** Takes each record of the input as a query from outside. */
  queryAll(input: Input, options?: QueryAllOptions): Results<Neighbour>;
  /** @internal The command line names a single query in the options. */
  queryAll(input: Input | undefined, options: QueryTableOptions): Results<Neighbour>;
  queryAll(input: Input | undefined, options: QueryTableOptions = {}): Results<Neighbour> {
    return queryTable(this.#searcher, this.#source, (work) => this.#read(work), input, options);
  }

  async get(id: string): Promise<StoredRecord | undefined> {
    assertString(id, 'an id');
    return this.#read((store) => {
      const position = store.contents.positionOf(id);
      if (position === undefined) return undefined;
      const { texts, columns: json } = store.recordAt(position);
      const { values, within } = valuesOf(texts, this.path, store.settings.within ?? []);
      const text = values.map((value) => [value].flat().join(' ')).join('\n');
      const words = store.state.embedding ? store.analysers.titled : store.analysers.words;
      words.read(texts);
      const columns = parsed<StoredRecord['columns']>(json, this.path);
      return { id, text, columns, ...(store.settings.within && { within }), passages: words.passages() };
    });
  }

  /** With `check`, it first reads the whole file, and fails if that is damaged. */
  info({ check = false }: { check?: boolean } = {}): Promise<IndexInfo> {
    return this.#read((store) => infoOf(store, check));
  }

  /** @internal Opens the model now, if there is one, and not when a text first needs it. */
  openModel(): Promise<void> {
    return this.#read(async (store) => {
      if (store.state.embedding?.model !== undefined) await this.#source.model(store, new Monitor({}));
    });
  }

  /** Waits for the calls that are under way. */
  close(): Promise<void> {
    return (this.#closing ??= Promise.all(Object.values(this.#lines)).then(async () => {
      await closeFile(this.#searcher.store.connection);
      this.#writer?.connection.close();
    }));
  }

  #read<Result>(work: (store: Store) => Result | Promise<Result>): Promise<Result> {
    return this.#inTurn('read', async () => {
      const { connection } = this.#searcher.store;
      if (isStale(connection)) {
        this.#searcher.moveTo(await openStore(this.path, true));
        connection.close();
      }
      const { store } = this.#searcher;
      return store.reading(() => work(store));
    });
  }

  #write<Result>(work: (store: Store) => Promise<Result>): Promise<Result> {
    return this.#inTurn('write', async () => {
      if (this.#options.readOnly) throw new UsageError(`${this.path} was opened read-only.\nOpen it without that.`);
      const result = await work((this.#writer ??= await openStore(this.path)));
      // `queryAll` chooses its columns before it reads anything.
      this.#searcher.store.learnColumns(this.#writer.state);
      return result;
    });
  }

  #inTurn<Result>(line: 'read' | 'write', work: () => Promise<Result>): Promise<Result> {
    if (this.#closing) return Promise.reject(new UsageError(`${this.path} was closed.\nOpen it again.`));
    const result = this.#lines[line].then(work);
    this.#lines[line] = result.catch(() => {}).then(() => {});
    return result;
  }
}
