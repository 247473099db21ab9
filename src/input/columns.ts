// Chooses the text and id columns, and finds the ones that the user named.

import { UsageError } from '../errors.js';
import { Found, Markup } from '../kernel/codes.js';
import { HtmlEvidence } from '../text/html-evidence.js';
import { listed, quoted } from '../wording.js';
import type { RecordReader } from './reader.js';
import type { Document, Selection } from './source.js';
import { first, survey, SURVEY_SIZE, type SurveyedRecord } from './survey.js';

export const TEXT_NAMES = ['text', 'body', 'content', 'job_summary', 'description'];

/** How far to look for a named column in formats where each record names its own. */
const SEARCH_SIZE = 100_000;

export interface ColumnWishes {
  text?: readonly string[] | undefined;
  id?: string | undefined;
  show?: readonly string[] | undefined;
  html: 'auto' | 'on' | 'off';
}

export interface ColumnChoice {
  selections: Selection[];
  /** The `--show` columns, as the first document spells them. */
  shown: string[];
}

const plain = (name: string): string => name.trim().normalize('NFKC').toLowerCase();

/** The columns of one document. */
class Columns {
  readonly names = new Set<string>();
  /** False if the document has neither a header nor a sound record, so that no name can be wrong. */
  readonly known: boolean;
  #searched = false;

  constructor(
    readonly reader: RecordReader,
    readonly document: Document,
  ) {
    const { header } = document.layout;
    if (header) for (const name of header) this.names.add(name);
    else this.#collect(SURVEY_SIZE);
    this.known = this.names.size > 0;
  }

  #collect(count: number, until: () => boolean = () => false): void {
    for (const { found, names } of first(
      count,
      survey(this.reader, this.document, () => false),
    )) {
      if (found !== Found.Record) continue;
      const before = this.names.size;
      for (const name of names) this.names.add(name);
      if (this.names.size > before && until()) return;
    }
  }

  find(name: string): string | undefined {
    if (this.names.has(name)) return name;
    const names = [...this.names];
    // The survey does not go into arrays, so a path through one stands if the array does.
    const [, array, inside] = /^(.+?)(\.\d+(?:\..+)?)$/.exec(name) ?? [];
    const holder = array && !this.document.layout.header ? this.find(array) : undefined;
    return names.find((other) => plain(other) === plain(name)) ?? (holder && holder + inside);
  }

  /** Finds a column that the user named, looking further if need be. */
  require(name: string, flag: string): string {
    if (!this.find(name) && !this.document.layout.header && !this.#searched) {
      this.#collect(SEARCH_SIZE, () => this.find(name) !== undefined);
      this.#searched = !this.find(name);
    }
    const found = this.find(name);
    if (found !== undefined || !this.known) return found ?? name;
    const names = listed([...this.names].map(quoted), 'and', 60);
    throw new UsageError(
      `${flag}: ${this.document.bytes.name} has no column ${quoted(name)}.\nIts columns are ${names}.`,
    );
  }

  /** Each item is one column if there is one of that name, and else a list with commas. */
  requireAll(items: readonly string[], flag: string): string[] {
    return items.flatMap((item) => (this.find(item) ? item : item.split(','))).map((name) => this.require(name, flag));
  }
}

/** The first records by position, from one document on. Their fields go by their plain names. */
function sample(
  reader: RecordReader,
  documents: readonly Document[],
  names: readonly string[],
): Iterable<SurveyedRecord> {
  const wanted = new Set(names.map(plain));
  const isWanted = new Map<string, boolean>();
  const wants = (name: string): boolean => isWanted.get(name) ?? isWanted.set(name, wanted.has(plain(name))).get(name)!;
  return first(
    SURVEY_SIZE,
    (function* () {
      for (const document of documents) yield* survey(reader, document, wants);
    })(),
  );
}

function eachValue(records: Iterable<SurveyedRecord>, visit: (name: string, value: string) => void): void {
  for (const { found, names, values } of records) {
    if (found === Found.Record) values.forEach((value, i) => value && visit(plain(names[i]), value));
  }
}

function defaultText(columns: Columns, documents: readonly Document[], id: string | undefined): string {
  for (const name of TEXT_NAMES) {
    const found = columns.find(name);
    if (found && ![...columns.names].some((other) => other.startsWith(`${found}.`))) return found;
  }
  // An object is no text, though what it holds may be.
  const all = [...columns.names];
  const objects = new Set(
    columns.document.layout.header ? [] : all.map((name) => name.slice(0, Math.max(name.lastIndexOf('.'), 0))),
  );
  const names = all.filter((name) => !objects.has(name) && (name !== id || all.length === 1));
  const lengths = new Map<string, number>();
  eachValue(sample(columns.reader, documents, names), (name, value) =>
    lengths.set(name, (lengths.get(name) ?? 0) + value.length),
  );
  const length = (name: string): number => lengths.get(plain(name)) ?? 0;
  return names.reduce((longest, name) => (length(name) > length(longest) ? name : longest), names[0] ?? all[0]);
}

function detectMarkup(reader: RecordReader, documents: readonly Document[], names: readonly string[]): Markup[] {
  const evidence = new Map(names.map((name) => [plain(name), new HtmlEvidence()]));
  eachValue(sample(reader, documents, names), (name, value) => evidence.get(name)?.add(value));
  return names.map((name) => (evidence.get(plain(name))?.isHtml ? Markup.Html : Markup.None));
}

/** A later document follows the choices made for the earlier ones, unless it lacks their text column. */
export function chooseColumns(
  reader: RecordReader,
  documents: readonly Document[],
  wishes: ColumnWishes,
): ColumnChoice {
  const markups = new Map<string, Markup>();
  let shown: string[] | undefined;

  const selections = documents.map((document, index): Selection => {
    const columns = new Columns(reader, document);
    if (!columns.known) return { fields: [], text: [], id: -1, show: [] };
    const rest = documents.slice(index, index + SURVEY_SIZE);
    const id = wishes.id === undefined ? columns.find('id') : columns.require(wishes.id, '--id');
    const text = wishes.text?.length
      ? columns.requireAll(wishes.text, '--text')
      : [[...markups.keys()].map((name) => columns.find(name)).find(Boolean) ?? defaultText(columns, rest, id)];
    const show = columns.requireAll(wishes.show ?? [], '--show');
    shown ??= show;

    const undecided = text.filter((name) => !markups.has(plain(name)));
    const detected = wishes.html === 'auto' && undecided.length > 0 ? detectMarkup(reader, rest, undecided) : [];
    undecided.forEach((name, i) =>
      markups.set(plain(name), detected[i] ?? (wishes.html === 'on' ? Markup.Html : Markup.None)),
    );

    const fields = [...new Set([...text, ...(id === undefined ? [] : [id]), ...show])];
    return {
      fields,
      text: text.map((name) => ({ field: fields.indexOf(name), markup: markups.get(plain(name))! })),
      id: id === undefined ? -1 : fields.indexOf(id),
      show: show.map((name) => fields.indexOf(name)),
    };
  });
  return { selections, shown: shown ?? wishes.show?.flatMap((item) => item.split(',')) ?? [] };
}
