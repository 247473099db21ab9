// What to tell the user about a malformed record.

import { InputError } from '../errors.js';
import { Found, MAX_JSON_DEPTH, Syntax } from '../kernel/codes.js';
import { linesAt, readBytes } from '../runtime/bytes.js';
import { byteSize, counted, quoted } from '../wording.js';
import { closesList } from './json/layout.js';
import type { Document } from './source.js';
import { closesRoot } from './xml/index.js';

export interface Fault {
  found: Found;
  offset: number;
}

export const OR_SKIP = 'or pass --on-error skip to leave such records out.';

function near({ bytes }: Document, offset: number): string {
  const [text] = readBytes(bytes, offset, 24)
    .toString()
    .split(/[\r\n]/);
  return text ? `at ${quoted(text)}` : 'where the line ends';
}

function causeAndRemedy(document: Document, { found, offset }: Fault, limit: number): [string, string] {
  switch (found) {
    case Found.UnclosedQuote:
      return ['a quoted field opens here and never closes', `Fix the quote, name the file's --quoting, ${OR_SKIP}`];
    case Found.QuotePastLimit:
      return [
        `a quoted field opens here and does not close within ${byteSize(limit)}`,
        `Fix the quote, raise --max-record-size if the field is that long, ${OR_SKIP}`,
      ];
    case Found.TooManyFields:
      return [
        `this row has more fields than the header, which has ${counted(document.layout.header?.length ?? 0, 'column')}`,
        `Put quotes around fields that hold ${quoted(document.layout.dialect?.delimiter ?? '')}, name the right --delimiter, ${OR_SKIP}`,
      ];
    case Found.BrokenJson:
      return [`the JSON is broken ${near(document, offset)}`, `Fix the record, ${OR_SKIP}`];
    case Found.NotAnObject:
      return ['this JSON value is not an object', `Write each record as {"text": ...}, ${OR_SKIP}`];
    case Found.TooDeep:
      return [`the JSON is nested more than ${MAX_JSON_DEPTH} levels deep`, `Flatten the record, ${OR_SKIP}`];
    case Found.BrokenXml:
      return [
        `the XML is broken ${near(document, offset)}`,
        `Each record must be a whole <row name="value" ... />. Fix it, ${OR_SKIP}`,
      ];
    case Found.BadReference:
      return [
        `the XML has a bare & or an unknown entity ${near(document, offset)}`,
        `Write & as &amp; and spell out entities of a DTD, ${OR_SKIP}`,
      ];
    default:
      return [
        `the record that starts here is larger than ${byteSize(limit)}`,
        'Check --input-format, or raise --max-record-size if a record is that long.',
      ];
  }
}

/** "FILE, line N: CAUSE" for each fault, in order. */
export function describeFaults(document: Document, faults: readonly Fault[], limit: number): string[] {
  const { bytes, layout } = document;
  if (layout.statesFaults)
    return faults.map(({ offset }) => `${bytes.name}, ${readBytes(bytes, offset, 256).toString().split('\n')[0]}`);
  const lines = linesAt(
    document.bytes,
    faults.map((fault) => fault.offset),
  );
  return faults.map(
    (fault, i) => `${document.bytes.name}, line ${lines[i]}: ${causeAndRemedy(document, fault, limit)[0]}`,
  );
}

/** A header is not `skippable`. */
export function faultError(document: Document, fault: Fault, limit: number, skippable = true): InputError {
  const remedy = skippable
    ? causeAndRemedy(document, fault, limit)[1]
    : 'Fix the header, or name the right --input-format.';
  return new InputError(`${describeFaults(document, [fault], limit)[0]}.\n${remedy}`);
}

const MAX_TAIL = 1 << 20;

/** What is wrong with all that follows the last record, if anything. */
export function endingFault(document: Document, end: number): { message: string; cutShort: boolean } | undefined {
  const { bytes, layout } = document;
  const isArray = layout.syntax === Syntax.JsonArray;
  const sound = isArray
    ? closesList(document, end)
    : bytes.size - end <= MAX_TAIL && closesRoot(readBytes(bytes, end, MAX_TAIL).toString('latin1'), layout.root);
  if (sound) return undefined;
  const cutShort = readBytes(bytes, end, MAX_TAIL).toString().trim() === '';
  const cause = cutShort
    ? `the file ends before ${isArray ? 'its array does' : `</${layout.root}>`}, so it was cut short`
    : `the list of records ends ${near(document, end)}, but not as it should`;
  return { message: `${bytes.name}, line ${linesAt(bytes, [end])[0]}: ${cause}`, cutShort };
}
