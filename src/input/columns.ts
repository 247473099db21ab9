// Chooses the text and id columns, and finds the ones that the user named.

import { UsageError } from '../errors.js';
import { plainName, TEXT_NAMES, type NamedColumns } from '../formats/column-names.js';
import type { RecordReader } from '../formats/reader.js';
import type { Document, Layout } from '../formats/source.js';
import { first, firstRecords, survey, SURVEY_SIZE, surveyColumns } from '../formats/survey.js';
import { Found, Markup } from '../kernel/codes.js';
import type { Selection } from '../kernel/scanner.js';
import { HtmlEvidence } from '../text/html-evidence.js';
import { listed, quoted } from '../wording.js';

/** How far to look for a named column in formats where each record names its own. */
const SEARCH_SIZE = 100_000;

/** What earlier input was read by. It is followed as far as a document has the columns. */
export interface UsualColumns {
  text: readonly string[];
  id: string | undefined;
  show: readonly string[];
  /** By plain name. */
  markups: ReadonlyMap<string, Markup>;
}

export interface RequestedColumns extends NamedColumns {
  usual?: UsualColumns | undefined;
  /** For the other side of a job, which need not have the columns that were named for the first. */
  against?: { idGiven: boolean } | undefined;
  html: 'auto' | 'on' | 'off';
}

export interface ColumnChoice {
  selections: Selection[];
  /** The `--show` columns, as the first document spells them. */
  shown: string[];
}

/** The columns of one document. */
class Columns {
  readonly names = new Set<string>();
  /** False if the document has neither a header nor a sound record, so that no name can be wrong. */
  readonly known: boolean;
  /** The first spelling of each plain name. */
  readonly #spellings = new Map<string, string>();
  #searched = false;

  constructor(
    readonly reader: RecordReader,
    readonly document: Document,
  ) {
    const { header, declared = [] } = document.layout;
    for (const name of header ?? declared) this.#add(name);
    if (!header) this.#collect(SURVEY_SIZE);
    this.known = this.names.size > 0;
  }

  #add(name: string): void {
    if (this.names.has(name)) return;
    this.names.add(name);
    if (!this.#spellings.has(plainName(name))) this.#spellings.set(plainName(name), name);
  }

  #collect(count: number, until: () => boolean = () => false): void {
    for (const { found, names } of first(count, survey(this.reader, this.document, { namesOnly: true }))) {
      if (found !== Found.Record) continue;
      const before = this.names.size;
      for (const name of names) this.#add(name);
      if (this.names.size > before && until()) return;
    }
  }

  find(name: string): string | undefined {
    if (this.names.has(name)) return name;
    const byNumber = /^[1-9]\d*$/.test(name) ? this.document.layout.header?.[Number(name) - 1] : undefined;
    // The survey does not go into arrays, so a path through one stands if the array does.
    const [, array, inside] = /^(.+?)(\.(?:\d+|\*)(?:\.[^,]+)?)$/.exec(name) ?? [];
    const holder = array && !this.document.layout.header ? this.find(array) : undefined;
    return this.#spellings.get(plainName(name)) ?? (holder ? holder + inside : byNumber);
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

/** By plain name, how long each column's values are together, in the first records by position. */
function totalLengths(reader: RecordReader, documents: readonly Document[]): Map<string, number> {
  const lengths = new Map<string, number>();
  for (const { found, names, values } of firstRecords(documents, (document) => survey(reader, document))) {
    if (found !== Found.Record) continue;
    names.map(plainName).forEach((name, i) => lengths.set(name, (lengths.get(name) ?? 0) + values[i].length));
  }
  return lengths;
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
  const lengths = totalLengths(columns.reader, documents);
  const length = (name: string): number => lengths.get(plainName(name)) ?? 0;
  return names.reduce((longest, name) => (length(name) > length(longest) ? name : longest), names[0] ?? all[0]);
}

function detectMarkup(reader: RecordReader, documents: readonly Document[], names: readonly string[]): Markup[] {
  const evidence = names.map(() => new HtmlEvidence());
  const valuesOf = (document: Document): Iterable<(string | undefined)[]> => {
    const columns = document.layout.header && new Columns(reader, document);
    return surveyColumns(
      reader,
      document,
      names.map((name) => columns?.find(name) ?? name),
    );
  };
  for (const values of firstRecords(documents, valuesOf)) values.forEach((value, i) => evidence[i].add(value ?? ''));
  return evidence.map(({ isHtml }) => (isHtml ? Markup.Html : Markup.None));
}

/** Numbers the columns as they are asked for. */
function fieldList(): { fields: string[]; fieldOf: (name: string) => number } {
  const fields: string[] = [];
  return { fields, fieldOf: (name) => (fields.includes(name) ? fields.indexOf(name) : fields.push(name) - 1) };
}

function conditions(
  requested: RequestedColumns,
  columns: Columns,
  fieldOf: (name: string) => number,
): Selection['where'] {
  return (requested.where ?? [])
    .filter(([name]) => !requested.against || columns.find(name))
    .map(([name, value]) => ({ field: fieldOf(name), value }))
    .sort((a, b) => a.field - b.field);
}

/** A later document follows the choices made for the earlier ones, unless it lacks their text column. */
export function chooseColumns(
  reader: RecordReader,
  documents: readonly Document[],
  requested: RequestedColumns,
): ColumnChoice {
  const [tables, loose] = [false, true].map((isLoose) =>
    documents.filter(({ layout }) => !!layout.documentKeys === isLoose),
  );
  const { usual } = requested;
  const markups = new Map(usual?.markups);
  let looseMarkup = markups.get('text');
  let shown: string[] | undefined;
  const decide = (names: string[], from: readonly Document[]): Markup[] =>
    requested.html === 'auto' && names.length > 0
      ? detectMarkup(reader, from, names)
      : names.map(() => (requested.html === 'on' ? Markup.Html : Markup.None));

  const ofTable = (document: Document, index: number): Selection => {
    const columns = new Columns(reader, document);
    if (!columns.known) return { fields: [], text: [], id: -1, show: [], where: [] };
    const rest = tables.slice(index, index + SURVEY_SIZE);
    const { against } = requested;
    const idName = !against || against.idGiven || columns.find(requested.id ?? 'id') ? requested.id : undefined;
    const held = (names: readonly string[] = []): string[] => names.flatMap((name) => columns.find(name) ?? []);
    const id =
      idName === undefined
        ? held([usual?.id ?? 'id', 'id']).at(0)
        : columns.require(idName, against ? '--against-id' : '--id');
    const text = requested.text?.length
      ? columns.requireAll(requested.text, against ? '--against-text' : '--text')
      : usual?.text.length && held(usual.text).length === usual.text.length
        ? held(usual.text)
        : [[...markups.keys()].map((name) => columns.find(name)).find(Boolean) ?? defaultText(columns, rest, id)];
    const show = against
      ? (requested.show ?? []).map((name) => columns.find(name))
      : [...columns.requireAll(requested.show ?? [], usual ? '--keep' : '--show'), ...held(usual?.show)];
    shown ??= show.map(String);
    const undecided = text.filter((name) => !markups.has(plainName(name)));
    decide(undecided, rest).forEach((markup, i) => markups.set(plainName(undecided[i]), markup));

    const { fields, fieldOf } = fieldList();
    return {
      fields,
      text: text.map((name) => ({ field: fieldOf(name), markup: markups.get(plainName(name))! })),
      id: id === undefined ? -1 : fieldOf(id),
      show: show.map((name) => (name === undefined ? -1 : fieldOf(name))),
      where: conditions(requested, columns, (name) => fieldOf(columns.require(name, '--where'))),
    };
  };

  // Beside tables, files that are one record each simply lack the columns that the user names.
  const ofLooseFiles = (document: Document, keys: NonNullable<Layout['documentKeys']>): Selection => {
    const columns = new Columns(reader, { ...document, layout: { ...document.layout, header: Object.values(keys) } });
    const named = (name: string, flag: string): string =>
      tables.length > 0 || requested.against ? name : columns.require(name, flag);
    for (const name of requested.text ?? []) named(name, '--text');
    looseMarkup ??= decide([keys.text], loose)[0];
    const { fields, fieldOf } = fieldList();
    return {
      fields,
      text: [
        { field: fieldOf(keys.text), markup: looseMarkup },
        { field: fieldOf(keys.page), markup: requested.html === 'off' ? Markup.None : Markup.Html },
      ],
      id: fieldOf(keys.id),
      show: (shown ??= requested.against
        ? [...(requested.show ?? [])]
        : columns.requireAll(requested.show ?? [], '--show')).map(fieldOf),
      where: conditions(requested, columns, (name) => fieldOf(named(name, '--where'))),
    };
  };

  const chosen = new Map(tables.map((document, index) => [document, ofTable(document, index)]));
  const selections = documents.map(
    (document) => chosen.get(document) ?? ofLooseFiles(document, document.layout.documentKeys!),
  );
  return { selections, shown: shown ?? requested.show?.flatMap((item) => item.split(',')) ?? [] };
}
