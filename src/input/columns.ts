// Chooses the text and id columns, and finds the ones that the user named.

import { plainName, TEXT_NAMES, type NamedColumns } from '../formats/column-names.js';
import type { RecordReader } from '../formats/reader.js';
import type { Document, Layout } from '../formats/source.js';
import { first, firstRecords, survey, SURVEY_SIZE, surveyColumns, type SurveyedRecord } from '../formats/survey.js';
import { Markup } from '../kernel/codes.js';
import type { Selection, TextGuess } from '../kernel/scanner.js';
import { GENRE_SAMPLE, genreOf } from '../text/genre.js';
import { HtmlEvidence } from '../text/html-evidence.js';
import { profileColumns } from './column-profile.js';
import { Columns } from './document-columns.js';
import { refuseNumberLists, withTitle, withUsualTitle, type TextColumn } from './embedded-columns.js';
import { guessText } from './guess-text.js';
import { findWholeChats, narrowedToPrompt, testSetNames, type TestSetRequest } from './test-set.js';

/** What earlier input was read by. It is followed as far as a document has the columns. */
export interface UsualColumns {
  text: readonly string[];
  /** It was taken along for embeddings. */
  title?: TextColumn | undefined;
  id: string | undefined;
  show: readonly string[];
  /** By plain name. */
  markups: ReadonlyMap<string, Markup>;
}

export interface RequestedColumns extends NamedColumns {
  usual?: UsualColumns | undefined;
  /** For the other side of a job, which need not have the columns that were named for the first. */
  against?: ({ idGiven: boolean } & TestSetRequest) | undefined;
  /** For the other side too: the columns that were guessed for the first, so that like is compared with like. */
  guessed?: readonly string[] | undefined;
  html: 'auto' | 'on' | 'off';
}

export interface ColumnChoice {
  selections: Selection[];
  /** The `--show` columns, as the first document spells them. */
  shown: string[];
}

/** As pandas saves a list in a cell of CSV, or as JSON within a string. A chat that nests has lost its roles by now. */
const PRINTED_CHAT = /^\s*\[\s*\{.*?["'](role|from)["']\s*:\s*["'](system|developer)["']/s;
const FEW_RECORDS = 20;

function hasPrintedChats(reader: RecordReader, document: Document, text: readonly string[]): boolean {
  const values = [...first(FEW_RECORDS, surveyColumns(reader, document, text))].flat();
  return values.some((value) => PRINTED_CHAT.test(value ?? ''));
}

/** Returns the guess for each document in turn. It is an earlier one's, if the document has those columns. */
function textGuesser(
  requested: RequestedColumns,
): (columns: Columns, documents: readonly Document[], id: string | undefined) => TextGuess {
  const guesses: TextGuess[] = [];
  return (columns, documents, id) => {
    const defined = documents[0].layout.text;
    if (defined) return { text: defined, others: [], hadChoice: false };
    const held = (names: readonly string[]): string[] => names.flatMap((name) => columns.find(name) ?? []);
    const holdsAll = (names: readonly string[]): boolean => held(names).length === names.length;
    const earlier = guesses.find(({ text }) => holdsAll(text));
    if (earlier) {
      const { text, others, title } = earlier;
      return { ...earlier, text: held(text), others: held(others), title: title && columns.find(title) };
    }
    const names = columns.textCandidates(id, requested.embedded?.vectors);
    const records = (): Iterable<SurveyedRecord> => firstRecords(documents, (next) => survey(columns.reader, next));
    const { guessed = [] } = requested;
    const guess: TextGuess =
      names.length === 1 && TEXT_NAMES.includes(plainName(names[0]))
        ? { text: names, others: [], hadChoice: false }
        : guessText(
            (count = SURVEY_SIZE) => profileColumns(names, first(count, records())),
            holdsAll(guessed) ? held(guessed) : [],
          );
    if (guess.hadChoice && hasPrintedChats(columns.reader, documents[0], guess.text)) guess.unfit = 'printed chats';
    guesses.push(guess);
    return guess;
  };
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
  let left = SURVEY_SIZE;
  for (const values of firstRecords(documents, valuesOf)) {
    values.forEach((value, i) => evidence[i].add(value ?? ''));
    left--;
    if (evidence.every((column) => column.isSure(left))) break;
  }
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

/** The fields that say which records may match, which of them stays, and what their vectors are. */
function controlFields(
  { within, preferBy, embedded }: RequestedColumns,
  columns: Columns,
  fieldFor: (name: string, flag: string) => number,
): Pick<Selection, 'within' | 'prefer' | 'vectors'> {
  return {
    ...(within && { within: columns.split(within).map((name) => fieldFor(name, '--within')) }),
    ...(preferBy && { prefer: preferBy.map((name) => fieldFor(name, '--prefer')) }),
    ...(embedded?.vectors && {
      vectors: { field: fieldFor(embedded.vectors, '--vectors'), suffice: !embedded.hasWords },
    }),
  };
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

  // The first input for embeddings is guessed, as only that finds its title.
  const earlierTexts =
    requested.embedded && !usual?.text.length
      ? []
      : [...markups.keys()].filter((name) => !usual?.title || name !== plainName(usual.title.name));
  const guessFor = textGuesser(requested);
  const siblings = { documents: tables, paths: new Set<string>() };

  const textFor = requested.against?.isTestSet && testSetNames(reader, tables, requested.text, requested.against);

  const ofTable = (document: Document, index: number): Selection => {
    const columns = new Columns(reader, document, siblings);
    if (!columns.known) return { fields: [], text: [], id: -1, show: [], where: [] };
    const rest = tables.slice(index, index + SURVEY_SIZE);
    const { against, embedded } = requested;
    const idName = !against || against.idGiven || columns.find(requested.id ?? 'id') ? requested.id : undefined;
    const held = (names: readonly string[] = []): string[] => names.flatMap((name) => columns.find(name) ?? []);
    const id =
      idName === undefined
        ? held([usual?.id ?? 'id', 'id']).at(0)
        : columns.require(idName, against ? '--against-id' : '--id');
    const named = textFor ? textFor(columns) : requested.text;
    const given = named?.length
      ? columns.requireAll(named, against ? '--against-text' : '--text')
      : usual?.text.length && held(usual.text).length === usual.text.length
        ? held(usual.text)
        : held(earlierTexts).slice(0, 1);
    const guessed = given.length > 0 ? undefined : guessFor(columns, rest, id);
    const narrowed = guessed && against?.isTestSet ? narrowedToPrompt(guessed) : guessed;
    const { text, guess }: { text: TextColumn[]; guess: TextGuess | undefined } =
      narrowed && embedded
        ? withTitle(narrowed, columns, embedded)
        : { text: withUsualTitle(narrowed?.text ?? given, columns, embedded && usual?.title), guess: narrowed };
    // With ready vectors alone, the text decides nothing, and its guess needs no warning.
    const isTextCompared = !embedded?.vectors || embedded.hasWords;
    const show = against
      ? (requested.show ?? []).map((name) => columns.find(name))
      : [...columns.requireAll(requested.show ?? [], usual ? '--keep' : '--show'), ...held(usual?.show)];
    shown ??= show.map(String);
    const names = text.map(({ name }) => name);
    const undecided = names.filter((name) => !markups.has(plainName(name)));
    decide(undecided, rest).forEach((markup, i) => markups.set(plainName(undecided[i]), markup));
    const firstValues = () => first(GENRE_SAMPLE, surveyColumns(reader, document, names));
    if (index === 0 && embedded && !embedded.vectors) refuseNumberLists(names, [...firstValues()]);
    const genre = index === 0 && isTextCompared && genreOf(firstValues());
    const wholeChats = against?.isTestSet && !requested.text?.length && findWholeChats(reader, document, names);

    const { fields, fieldOf } = fieldList();
    return {
      fields,
      text: text.map(({ name, ...weight }) => ({
        field: fieldOf(name),
        markup: markups.get(plainName(name))!,
        ...weight,
      })),
      id: id === undefined ? -1 : fieldOf(id),
      show: show.map((name) => (name === undefined ? -1 : fieldOf(name))),
      where: conditions(requested, columns, (name) => fieldOf(columns.require(name, '--where'))),
      ...controlFields(requested, columns, (name, flag) => fieldOf(columns.require(name, flag))),
      ...(guess && isTextCompared && { guess }),
      ...(wholeChats && { wholeChats }),
      ...(genre && { genre }),
    };
  };

  // Beside tables, files that are one record each simply lack the columns that the user names.
  const ofLooseFiles = (document: Document, keys: NonNullable<Layout['documentKeys']>): Selection => {
    const columns = new Columns(reader, { ...document, layout: { ...document.layout, header: Object.values(keys) } });
    const named = (name: string, flag: string): string =>
      tables.length > 0 || requested.against ? name : columns.require(name, flag);
    for (const name of requested.text?.flatMap((item) => item.split(',')) ?? []) named(name, '--text');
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
      ...controlFields(requested, columns, (name, flag) => fieldOf(named(name, flag))),
    };
  };

  const chosen = new Map(tables.map((document, index) => [document, ofTable(document, index)]));
  const selections = documents.map(
    (document) => chosen.get(document) ?? ofLooseFiles(document, document.layout.documentKeys!),
  );
  return { selections, shown: shown ?? requested.show?.flatMap((item) => item.split(',')) ?? [] };
}
