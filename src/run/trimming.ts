// Cuts the passages out of the input: what is refused, what each record comes to, and how it is written.

import { InputError, UsageError } from '../errors.js';
import { plainName } from '../formats/column-names.js';
import type { Excerpt } from '../formats/format.js';
import { formatOf, FORMATS } from '../formats/index.js';
import type { TableRow } from '../formats/table.js';
import { Status, Trimmed } from '../kernel/codes.js';
import { areKeptOnThreads, excerptsOf } from '../output/kept.js';
import { malformedRow, passageRows, type PassageLayout } from '../output/passage-rows.js';
import { Fate, RewrittenRecords } from '../passages/rewritten.js';
import type { Located } from '../passages/tasks.js';
import { bySide } from '../records/collection.js';
import { counted, listed, quoted } from '../wording.js';
import type { PassageSearch } from './passage-search.js';
import type { OpenInput } from './read.js';
import type { Run } from './run.js';

/** Whether one path is the other, or may lead into it. */
function overlaps(one: string, other: string): boolean {
  const [a, b] = [one, other].map((name) => plainName(name).split('.'));
  return a.every((step, i) => i >= b.length || step === b[i] || step === '*' || b[i] === '*');
}

export function assertTrimmable({ files, sources, otherSide }: OpenInput): void {
  for (const [i, file] of files.slice(0, otherSide).entries()) {
    const { rewriter, title } = formatOf(file);
    if (!rewriter) {
      const able = FORMATS.filter((format) => format.rewriter).map(({ name }) => name);
      throw new UsageError(
        `${file.bytes.name} is ${title}, whose text trim cannot rewrite safely.\n` +
          `Save it as ${listed(able, 'or')}, or list the passages with twinsift passages.`,
      );
    }
    const { text, fields } = sources[i].selection;
    const names = text.map(({ field }) => fields[field]);
    const isNested = !file.layout.header;
    const twice = names.find((name, j) =>
      names.slice(0, j).some((each) => each === name || (isNested && overlaps(each, name))),
    );
    if (twice !== undefined) {
      throw new UsageError(
        `--text names ${quoted(twice)} twice, or within another column, so its only copy would be cut as a repeat.\nName it once.`,
      );
    }
  }
}

export class Trimming {
  readonly layout: PassageLayout;
  readonly rewritten: RewrittenRecords;
  readonly #malformed: Int32Array;
  #firstPartly = '';
  #partlyCount = 0;

  constructor(
    private readonly run: Run,
    private readonly search: PassageSearch,
  ) {
    const { collection, scratch } = search.records;
    this.rewritten = new RewrittenRecords(collection.boundary ?? collection.count, scratch);
    [this.#malformed] = bySide(collection, collection.positionsWith(Status.Malformed));
    for (const position of this.#malformed) this.rewritten.fates[position] = Fate.Dropped;
    this.layout = { ...search.layout, outcomeOf: (position) => (this.isKept(position) ? 'trimmed' : 'dropped') };
  }

  isKept = (position: number): boolean => this.rewritten.fates[position] !== Fate.Dropped;

  /** Takes in the next batch. Undefined after the last. */
  async #next(): Promise<Located | undefined> {
    const next = await this.search.batches.next();
    if (next.done) return undefined;
    const { collection } = this.search.records;
    const { positions, outcomes } = next.value.trimmed;
    outcomes.forEach((outcome, i) => {
      if (outcome === Trimmed.Partly && this.#partlyCount++ === 0) this.#firstPartly = collection.id(positions[i]);
      if (outcome !== Trimmed.NoText) return;
      throw new InputError(
        `${collection.source(positions[i]).bytes.name}, record ${quoted(collection.id(positions[i]))}: a passage lies in a value that is no string, such as a list of tokens, and cannot be cut.\n` +
          'Name strings with --text; NAME.* stands for those of a list.',
      );
    });
    this.rewritten.add(next.value.trimmed);
    return next.value;
  }

  /** One for each cut, and then one for each malformed record. */
  async *receipts(): AsyncGenerator<TableRow[]> {
    const { records } = this.search;
    for (let batch; (batch = await this.#next());) yield* passageRows(records, this.layout, batch.passages);
    yield Array.from(this.#malformed, (position) => malformedRow(records.collection.id(position), this.layout));
  }

  /** Does the work that nobody has read the receipts of, and counts it in the summary. */
  async finish(): Promise<void> {
    while (await this.#next());
    const { summary, monitor } = this.run;
    const counts = [0, 0, 0];
    for (const fate of this.rewritten.fates) counts[fate]++;
    summary.trimmed = counts[Fate.Rewritten];
    summary.removed = counts[Fate.Dropped];
    summary.kept = counts[Fate.Untouched] + summary.trimmed;
    const { files, pool } = this.search.records;
    if (!areKeptOnThreads(files)) pool.dismiss();
    if (this.#partlyCount === 0) return;
    monitor.warn(
      `in ${counted(this.#partlyCount, 'record')}, such as ${quoted(this.#firstPartly)}, a passage takes in keys, numbers or a tool's arguments. These stay, and only its strings are cut.`,
    );
  }

  async excerpts(): Promise<Excerpt[]> {
    const { collection } = this.search.records;
    const excerpts = excerptsOf(this.search.records, this.isKept);
    for (const [i, excerpt] of excerpts.entries()) {
      const rewrite = await formatOf(excerpt.file).rewriter!(excerpt.file);
      const { first } = collection.extents[i];
      excerpt.rewritten = (index) => {
        const record = this.rewritten.get(first + index);
        return record && rewrite(record, index);
      };
    }
    return excerpts;
  }
}
