// The text of a JSON tree, a line for each value: the turns of a chat, or else its strings in order.
// A null is like no member at all, as Parquet gives every object of a list the members of all the others.

import { append, LF } from '../bytes';
import { Trace, tracing } from '../trace';
import { firstByKey, hasKeyAmong, hasMemberAmong, isStringAmong, Kind, member, Node, Tree } from './tree';

/** The speakers whose turns are left out. */
const INSTRUCTORS: StaticArray<string> = ['system', 'developer'];

/** A turn has a `role` (OpenAI, Anthropic) or is `from` someone (ShareGPT), and has one of these, if only as a null. */
const ROLE_SAYS: StaticArray<string> = ['content', 'parts', 'function_call', 'tool_calls'];
const FROM_SAYS: StaticArray<string> = ['value'];

// Members are read in the order of these lists, so that the order of keys does not count.
/** What a turn says. Its other members describe it. */
const TURN_KEYS: StaticArray<string> = [
  'reasoning_content',
  'reasoning',
  'thinking',
  'content',
  'value',
  'parts',
  'refusal',
  'function_call',
  'tool_calls',
];
/** The members of a part that hold text, or further parts. */
const TEXT_KEYS: StaticArray<string> = [
  'name',
  'title',
  'thinking',
  'text',
  'value',
  'refusal',
  'content',
  'output',
  'function',
  'source',
  'file',
  'data',
];
/** The members of a part that hold a tool's arguments. */
const ARGUMENT_KEYS: StaticArray<string> = ['arguments', 'input'];

/** The members of a part that only describe it. Any that no list names counts, so that no difference goes unseen. */
const METADATA_KEYS: StaticArray<string> = [
  'type',
  'id',
  'call_id',
  'tool_call_id',
  'tool_use_id',
  'file_id',
  'index',
  'status',
  'is_error',
  'media_type',
  'cache_control',
  'annotations',
  'citations',
  'signature',
  'encrypted_content',
];
/** The types of parts, and the members, that hold no text. */
const MEDIA: StaticArray<string> = [
  'image',
  'image_url',
  'input_image',
  'audio',
  'audio_url',
  'input_audio',
  'video',
  'video_url',
  'base64',
  'bytes',
  'file_data',
  'inline_data',
  'inlinedata',
  'redacted_thinking',
];

const wrapped = new Tree();

/** Where the next line goes. No value is written twice, so the text is never longer than its JSON. */
export let textEnd: usize = 0;

/** From the address of each line to the opening quote of its string. */
export const lineTrace = new Trace();

export function startText(at: usize): void {
  textEnd = at;
}

function addLine(start: usize, end: usize, origin: usize = 0): void {
  if (tracing) lineTrace.add(textEnd, end - start, origin);
  textEnd = append(textEnd, start, end - start);
  store<u8>(textEnd++, LF);
}

function isScalar(node: Node): bool {
  return node.kind == Kind.String || node.kind == Kind.Literal;
}

/** Every key and value, numbers too, in the order of the keys. */
function addData(node: Node): void {
  if (node.kind != Kind.Null && node.keyEnd > node.key) addLine(node.key, node.keyEnd);
  addDataValue(node);
}

function addDataValue(node: Node): void {
  if (isScalar(node)) addLine(node.start, node.end, node.origin);
  for (let inner = firstByKey(node); inner; inner = inner!.nextByKey) addData(inner);
}

/** OpenAI writes arguments as JSON within a string, and others as an object. */
function addArguments(node: Node): void {
  const isWrapped = node.kind == Kind.String && wrapped.isObject(node.start, node.end);
  addDataValue(isWrapped ? wrapped.parse(node.start, node.end) : node);
}

function addPart(part: Node): void {
  if (isStringAmong(member(part, 'type'), MEDIA)) return;
  for (let i = 0; i < TEXT_KEYS.length; i++) addContent(member(part, unchecked(TEXT_KEYS[i])));
  for (let i = 0; i < ARGUMENT_KEYS.length; i++) addArguments(member(part, unchecked(ARGUMENT_KEYS[i])));
  for (let node = firstByKey(part); node; node = node!.nextByKey) {
    const isRead = hasKeyAmong(node, TEXT_KEYS) || hasKeyAmong(node, ARGUMENT_KEYS);
    if (!isRead && !hasKeyAmong(node, METADATA_KEYS) && !hasKeyAmong(node, MEDIA)) addData(node);
  }
}

/** What a turn says: a string, a part, or a list of either. */
export function addContent(content: Node): void {
  if (isScalar(content)) addLine(content.start, content.end, content.origin);
  else if (content.kind == Kind.Object) addPart(content);
  else for (let node = content.first; content.holds(node); node = node.next) addContent(node);
}

/** A cast list has roles too, but nothing that they say. A payment is from someone, but its value is a number. */
function isTurn(node: Node): bool {
  if (member(node, 'role').kind == Kind.String) return hasMemberAmong(node, ROLE_SAYS);
  if (member(node, 'from').kind != Kind.String) return false;
  return hasMemberAmong(node, FROM_SAYS) && member(node, 'value').kind != Kind.Literal;
}

function speakerOf(turn: Node): Node {
  const role = member(turn, 'role');
  return role.kind == Kind.String ? role : member(turn, 'from');
}

function addTurn(turn: Node): void {
  if (isStringAmong(speakerOf(turn), INSTRUCTORS)) return;
  for (let i = 0; i < TURN_KEYS.length; i++) addContent(member(turn, unchecked(TURN_KEYS[i])));
}

function isChat(list: Node): bool {
  if (list.kind != Kind.List) return false;
  for (let node = list.first; list.holds(node); node = node.next) if (isTurn(node)) return true;
  return false;
}

/** The strings of any value in order, with each chat in it read as one. */
export function addStrings(value: Node): void {
  if (value.kind == Kind.String) addLine(value.start, value.end, value.origin);
  const inChat = isChat(value);
  for (let node = value.first; value.holds(node); node = node.next) {
    if (!inChat) addStrings(node);
    else if (isTurn(node)) addTurn(node);
    // OpenAI's Responses API lists tool calls and their results between the turns.
    else addContent(node);
  }
}

/** A value that a path names. Here a number counts too, and a turn may stand alone. */
export function addValue(value: Node): void {
  if (isScalar(value)) addLine(value.start, value.end, value.origin);
  else if (isTurn(value)) addTurn(value);
  else if (value.kind == Kind.Object || isChat(value)) addStrings(value);
  else for (let node = value.first; value.holds(node); node = node.next) addValue(node);
}
