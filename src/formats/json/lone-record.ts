// JSON that is one record with a list in it, such as a chat with its turns, can pass for a list of records.

import { InputError } from '../../errors.js';
import { readBytes } from '../../runtime/bytes.js';
import { columnList, quoted } from '../../wording.js';
import { plainName } from '../column-names.js';
import type { Opening, Text } from '../format.js';
import type { RecordReader } from '../reader.js';
import type { Document } from '../source.js';
import { first, survey } from '../survey.js';

const SPEAKER = /^(system|developer|user|human|assistant|gpt|model)$/;
const SAID = ['content', 'parts', 'value', 'text'];
/** A list of records may well have a `description`. */
const OWN_TEXT = ['text', 'body', 'content'];
const LARGEST_PARSED = 1 << 20;

/** Whether the records are the turns of a chat. With an id or a date each, they are a table of messages. */
export function isChat(reader: RecordReader, document: Document): boolean {
  const [{ names = [], values = [] } = {}] = first(1, survey(reader, document));
  const hasSpeaker = names.some((name, i) => /^(role|from)$/.test(name) && SPEAKER.test(plainName(values[i])));
  return hasSpeaker && names.some((name) => SAID.includes(name)) && (!!document.layout.key || names.length <= 3);
}

/** Whether it is an object with a text of its own, as an article is beside the list of its authors. */
export function hasOwnText({ bytes, start }: Text): boolean {
  if (readBytes(bytes, LARGEST_PARSED, 1).length > 0) return false;
  try {
    const members = Object.entries(JSON.parse(readBytes(bytes, start, bytes.size).toString()) as object);
    return members.some(([key, value]) => OWN_TEXT.includes(plainName(key)) && typeof value === 'string');
  } catch {
    // The scanner says what is broken, and where.
    return false;
  }
}

export function ownTextError(name: string, key: string): InputError {
  return new InputError(
    `${name} has a text of its own, so the list under ${quoted(key)} may be part of one record.\n` +
      `Pass its folder if each file is a record, or --json-key ${columnList([key])} if each element is.`,
  );
}

/** Stops a command that deletes, and warns others once. */
export function doubtTurns(name: string, { settings, monitor }: Opening): void {
  const remedy =
    'Save the chats as JSON Lines, with one {"messages": [...]} a line, or pass --input-format json if each turn is a record.';
  if (settings.deletes)
    throw new InputError(`${name} is one chat, and removing turns from it would damage it.\n${remedy}`);
  if (!monitor.warnings.some((warning) => warning.endsWith(remedy)))
    monitor.warn(`${name} is one chat, but each of its turns is read as a record. ${remedy}`);
}
