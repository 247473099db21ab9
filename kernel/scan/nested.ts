// Replaces nested values in the record that was scanned last by their text: a text column that is a list of objects,
// and the values that a path with a `*` stands for.

import { Cell } from '../../src/kernel/codes';
import { DOT, equalIgnoringCase, find, isDigit, OPEN_BRACE, ZERO } from '../bytes';
import { Region } from '../region';
import { addContent, addStrings, addValue, lineTrace, startText, textEnd } from './nested-text';
import { fieldAt, fill, holdsJson } from './record';
import { Kind, Node, Tree } from './tree';

const STAR: u8 = 0x2a;

@unmanaged
class Nested {
  field: i32;
  /** The field that holds the JSON: the same one, or the one named by what comes before the first `*`. */
  holder: i32;
  /** The way from the holder to the values, with a dot before each step. Empty without a `*`. */
  path: usize;
  pathEnd: usize;
  /** Whether the values are the `content` of turns, which may come in parts. */
  isContent: bool;
}

const NESTED_SIZE: usize = 20;
const all = new Region();
export let nestedCount = 0;

const tree = new Tree();
/** The texts of one record, end to end. */
const texts = new Region();

function nestedAt(index: i32): Nested {
  return changetype<Nested>(all.start + index * NESTED_SIZE);
}

export function dropNested(): void {
  while (nestedCount > 0) heap.free(nestedAt(--nestedCount).path);
}

/** The host writes the path to the address returned. */
export function addNested(field: i32, holder: i32, isContent: bool, pathLength: usize): usize {
  all.reserve((nestedCount + 1) * NESTED_SIZE);
  const nested = nestedAt(nestedCount++);
  nested.field = field;
  nested.holder = holder;
  nested.isContent = isContent;
  nested.path = heap.alloc(pathLength);
  nested.pathEnd = nested.path + pathLength;
  return nested.path;
}

/** The number that a step spells, or -1. */
function indexOf(at: usize, end: usize): i32 {
  if (at == end || end - at > 9) return -1;
  let index = 0;
  for (; at < end; at++) {
    if (!isDigit(load<u8>(at))) return -1;
    index = 10 * index + load<u8>(at) - ZERO;
  }
  return index;
}

/** Whether the path goes on with the node's key, which may have dots in it. */
function startsWithKey(step: usize, end: usize, node: Node, exactly: bool): bool {
  const length = node.keyEnd - node.key;
  if (length > end - step || (step + length < end && load<u8>(step + length) != DOT)) return false;
  return exactly ? memory.compare(step, node.key, length) == 0 : equalIgnoringCase(step, node.key, length);
}

/** Follows the members that the path names, and returns whether there was one. */
function followKeys(object: Node, step: usize, nested: Nested, exactly: bool): bool {
  let found = false;
  for (let node = object.first; object.holds(node); node = node.next) {
    if (!startsWithKey(step, nested.pathEnd, node, exactly)) continue;
    follow(node, step + (node.keyEnd - node.key), nested);
    found = true;
  }
  return found;
}

/** Adds the values that the rest of the path, from `at` on, leads to. */
function follow(value: Node, at: usize, nested: Nested): void {
  if (at == nested.pathEnd) {
    if (nested.isContent) addContent(value);
    else addValue(value);
    return;
  }
  const step = at + 1;
  if (value.kind == Kind.Object && (followKeys(value, step, nested, true) || followKeys(value, step, nested, false)))
    return;
  const stepEnd = find(step, nested.pathEnd, DOT);
  const isStar = stepEnd == step + 1 && load<u8>(step) == STAR;
  const wanted = value.kind == Kind.List ? indexOf(step, stepEnd) : -1;
  for (let node = value.first, index = 0; value.holds(node); node = node.next, index++) {
    if (isStar || index == wanted) follow(node, stepEnd, nested);
  }
}

function flatten(nested: Nested): void {
  const field = fieldAt(nested.field);
  const start = textEnd;
  if (field.kind == Cell.List) {
    // Most lists of ready tokens are known as such without being parsed.
    if (find(field.start, field.end, OPEN_BRACE) == field.end) return;
    const list = tree.parse(field.start, field.end);
    if (!tree.hasObject) return;
    if (nested.isContent) addContent(list);
    else addStrings(list);
  } else {
    // A column whose own name has the `*` in it comes first.
    const holder = fieldAt(nested.holder);
    if (field.kind != Cell.Absent || !holdsJson(holder)) return;
    follow(tree.parse(holder.start, holder.end), nested.path, nested);
    if (textEnd == start) return;
  }
  // The last line needs no break.
  fill(field, Cell.Text, start, max(start, textEnd - 1));
}

export function flattenFields(): void {
  let size: usize = 0;
  lineTrace.count = 0;
  for (let i = 0; i < nestedCount; i++) {
    const field = fieldAt(nestedAt(i).field);
    const holder = field.kind == Cell.Absent ? fieldAt(nestedAt(i).holder) : field;
    if (holdsJson(holder)) size += holder.end - holder.start;
  }
  if (size == 0) return;
  startText(texts.reserve(size));
  for (let i = 0; i < nestedCount; i++) flatten(nestedAt(i));
}
