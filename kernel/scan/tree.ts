// One JSON value as a tree, for work that needs its members in another order than they were written in.

import {
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COMMA,
  isLetter,
  LOWER,
  OPEN_BRACE,
  OPEN_BRACKET,
  peek,
  QUOTE,
  skipSpace,
  spells,
} from '../bytes';
import { Region } from '../region';
import { readString, skipValue, stringEnd } from './json';

export const enum Kind {
  Null,
  /** A number, true or false. */
  Literal,
  String,
  List,
  Object,
}

/** Nodes lie in the order of the text, so all that a node holds follows it. */
@unmanaged
export class Node {
  kind: Kind;
  /** Decoded, and empty for an element of a list. */
  key: usize;
  keyEnd: usize;
  /** A decoded string, or a literal as written. */
  start: usize;
  end: usize;
  /** A string's opening quote, or else 0. */
  origin: usize;
  /** The bytes of this node and of all that it holds. */
  size: usize;
  nextByKey: Node | null;

  get first(): Node {
    return changetype<Node>(changetype<usize>(this) + offsetof<Node>());
  }

  get next(): Node {
    return changetype<Node>(changetype<usize>(this) + this.size);
  }

  holds(node: Node): bool {
    return changetype<usize>(node) < changetype<usize>(this) + this.size;
  }
}

/** A null that holds nothing, for a member that is not there. */
const MISSING = memory.data(offsetof<Node>(), 4);
const SORT_HEAD = memory.data(offsetof<Node>(), 4);

/** Room for one tree at a time. */
@unmanaged
export class Tree {
  private nodes: Region = new Region();
  private nodesLength: usize = 0;
  private strings: Region = new Region();
  private stringsEnd: usize = 0;
  hasObject: bool = false;

  /** Whether the text is one JSON object and nothing else. */
  isObject(start: usize, end: usize): bool {
    if (peek(start, end) != OPEN_BRACE) return false;
    const after = skipValue(start, end, this.strings.reserve(end - start));
    return after != 0 && skipSpace(after, end) == end;
  }

  /** The value must be sound. */
  parse(start: usize, end: usize): Node {
    this.nodesLength = 0;
    this.hasObject = false;
    this.stringsEnd = this.strings.reserve(end - start);
    this.addNode(start, end, this.stringsEnd);
    return changetype<Node>(this.nodes.start);
  }

  private addString(at: usize, end: usize): usize {
    at = readString(at, end, this.stringsEnd);
    this.stringsEnd = stringEnd;
    return at;
  }

  /** Adds the value at `at`, whose key is the last of the strings. Returns the byte after the value. */
  private addNode(at: usize, end: usize, key: usize): usize {
    const offset = this.nodesLength;
    this.nodesLength += offsetof<Node>();
    const node = changetype<Node>(this.nodes.reserve(this.nodesLength) + offset);
    node.key = key;
    node.keyEnd = this.stringsEnd;
    node.size = offsetof<Node>();
    const first = load<u8>(at);
    node.origin = first == QUOTE ? at : 0;
    if (first == QUOTE) {
      node.kind = Kind.String;
      node.start = this.stringsEnd;
      at = this.addString(at, end);
      node.end = this.stringsEnd;
      return at;
    }
    if (first != OPEN_BRACE && first != OPEN_BRACKET) {
      node.kind = spells(at, end, 'null') || spells(at, end, 'NaN') ? Kind.Null : Kind.Literal;
      node.start = at;
      node.end = skipValue(at, end, this.stringsEnd);
      return node.end;
    }

    node.kind = first == OPEN_BRACE ? Kind.Object : Kind.List;
    if (first == OPEN_BRACE) this.hasObject = true;
    at = skipSpace(at + 1, end);
    while (load<u8>(at) != CLOSE_BRACE && load<u8>(at) != CLOSE_BRACKET) {
      key = this.stringsEnd;
      if (first == OPEN_BRACE) at = skipSpace(skipSpace(this.addString(at, end), end) + 1, end);
      at = skipSpace(this.addNode(at, end, key), end);
      if (load<u8>(at) == COMMA) at = skipSpace(at + 1, end);
    }
    // The nodes may have moved.
    changetype<Node>(this.nodes.start + offset).size = this.nodesLength - offset;
    return at + 1;
  }
}

function precedes(a: Node, b: Node): bool {
  const order = memory.compare(a.key, b.key, min(a.keyEnd - a.key, b.keyEnd - b.key));
  return order == 0 ? a.keyEnd - a.key < b.keyEnd - b.key : order < 0;
}

/** Merge sort of so many siblings, one or more. */
function sortFrom(first: Node, count: i32): Node {
  if (count == 1) {
    first.nextByKey = null;
    return first;
  }
  let middle = first;
  for (let i = 0; i < count >> 1; i++) middle = middle.next;
  let a: Node | null = sortFrom(first, count >> 1);
  let b: Node | null = sortFrom(middle, count - (count >> 1));
  const head = changetype<Node>(SORT_HEAD);
  let last = head;
  while (a && b) {
    const takesB = precedes(b, a);
    const taken = takesB ? b : a;
    if (takesB) b = taken.nextByKey;
    else a = taken.nextByKey;
    last.nextByKey = taken;
    last = taken;
  }
  last.nextByKey = a ? a : b;
  return changetype<Node>(head.nextByKey);
}

/** Links what a node holds by `nextByKey`, and returns the first. Elements have no keys, and keep their order. */
export function firstByKey(parent: Node): Node | null {
  let count = 0;
  for (let node = parent.first; parent.holds(node); node = node.next) count++;
  return count > 0 ? sortFrom(parent.first, count) : null;
}

/** Whether the bytes are the lower-case `word`, in any letter case. */
function isWord(start: usize, end: usize, word: string): bool {
  if (end - start != <usize>word.length) return false;
  for (let i = 0; i < word.length; i++) {
    const byte = load<u8>(start + i);
    if (<i32>(isLetter(byte) ? byte | LOWER : byte) != word.charCodeAt(i)) return false;
  }
  return true;
}

function isAmong(start: usize, end: usize, words: StaticArray<string>): bool {
  for (let i = 0; i < words.length; i++) if (isWord(start, end, unchecked(words[i]))) return true;
  return false;
}

export function hasKeyAmong(node: Node, words: StaticArray<string>): bool {
  return isAmong(node.key, node.keyEnd, words);
}

export function hasMemberAmong(object: Node, words: StaticArray<string>): bool {
  for (let node = object.first; object.holds(node); node = node.next) if (hasKeyAmong(node, words)) return true;
  return false;
}

export function isStringAmong(node: Node, words: StaticArray<string>): bool {
  return node.kind == Kind.String && isAmong(node.start, node.end, words);
}

/** The first member of this name that is not null, or else a null. */
export function member(object: Node, name: string): Node {
  for (let node = object.first; object.holds(node); node = node.next) {
    if (node.kind != Kind.Null && isWord(node.key, node.keyEnd, name)) return node;
  }
  return changetype<Node>(MISSING);
}
