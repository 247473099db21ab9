// Takes some rows out of a column. Values are moved as bytes, whatever their type, so that none can change.

import { bitAt, bytesAt, countAt, INLINE_SIZE, isPresent, itemsAt, memberAt, runAt, slice } from './vectors.js';
import { VIEW_SIZE, type Range, type Vector } from './vectors.js';

/** A batch's body, with its columns in depth-first order. */
export interface Body {
  nodes: { length: number; nullCount: number }[];
  buffers: Buffer[];
  /** How many buffers of values each column of views has. */
  variadic: number[];
}

/** Views may share their bytes, so their copies can outgrow one buffer. */
const LARGEST_VIEWED = 1 << 30;
const EMPTY = Buffer.alloc(0);

/** Adds to the last range, if it ends where this one starts. */
export function addRange(ranges: Range[], start: number, end: number): void {
  const last = ranges.at(-1);
  if (last?.[1] === start) last[1] = end;
  else if (end > start) ranges.push([start, end]);
}

function forEachRow(rows: readonly Range[], visit: (row: number, place: number) => void): void {
  let place = 0;
  for (const [start, end] of rows) for (let row = start; row < end; row++) visit(row, place++);
}

function takeBits(bits: Buffer, rows: readonly Range[], length: number): { taken: Buffer; ones: number } {
  const taken = Buffer.alloc(Math.ceil(length / 8));
  let ones = 0;
  forEachRow(rows, (row, place) => {
    const bit = bitAt(bits, row);
    taken[place >>> 3] |= bit << (place & 7);
    ones += bit;
  });
  return { taken, ones };
}

const takeFixed = (values: Buffer, rows: readonly Range[], width: number): Buffer =>
  Buffer.concat(rows.map(([start, end]) => slice(values, start * width, end * width)));

export function integers(values: readonly number[], width: number): Buffer {
  const bytes = Buffer.alloc(values.length * width);
  values.forEach((value, i) => bytes.writeIntLE(value, i * width, Math.min(width, 6)));
  return bytes;
}

/** The new offsets of values that differ in length, and the ranges that they cover now. */
function takeSpans(rows: readonly Range[], spanAt: (row: number) => Range): { offsets: number[]; spans: Range[] } {
  const offsets = [0];
  const spans: Range[] = [];
  forEachRow(rows, (row, place) => {
    const [start, end] = spanAt(row);
    if (end < start) throw new Error('a value ends before it starts');
    offsets.push(offsets[place] + end - start);
    addRange(spans, start, end);
  });
  return { offsets, spans };
}

/** The values are gathered anew, so that no removed text stays behind in a buffer. */
function takeViews(vector: Vector, rows: readonly Range[], body: Body): void {
  const views = takeFixed(vector.buffer(1), rows, VIEW_SIZE);
  const groups: Buffer[][] = [];
  let filled = Infinity;
  forEachRow(rows, (row, place) => {
    const at = place * VIEW_SIZE;
    if (!isPresent(vector, row)) views.fill(0, at, at + VIEW_SIZE);
    const replaced = vector.replaced?.get(row);
    if (replaced) {
      views.fill(0, at, at + VIEW_SIZE).writeInt32LE(replaced.length, at);
      replaced.copy(views, at + 4, 0, INLINE_SIZE);
    }
    if (views.readInt32LE(at) <= INLINE_SIZE) return;
    const value = replaced ?? bytesAt(vector, row);
    if (filled + value.length > LARGEST_VIEWED) [groups[groups.length], filled] = [[], 0];
    views.writeInt32LE(groups.length - 1, at + 8);
    views.writeInt32LE(filled, at + 12);
    groups.at(-1)!.push(value);
    filled += value.length;
  });
  body.buffers.push(views, ...groups.map((group) => Buffer.concat(group)));
  body.variadic.push(groups.length);
}

function takeReplaced(vector: Vector, rows: readonly Range[], body: Body): void {
  const values: Buffer[] = [];
  const offsets = [0];
  forEachRow(rows, (row, place) => {
    values.push(vector.replaced!.get(row) ?? bytesAt(vector, row));
    offsets.push(offsets[place] + values[place].length);
  });
  body.buffers.push(integers(offsets, vector.width), Buffer.concat(values));
}

function takeDenseUnion(vector: Vector, rows: readonly Range[], body: Body): void {
  const members = vector.children.map(() => ({ count: 0, rows: [] as Range[] }));
  const offsets: number[] = [];
  forEachRow(rows, (row) => {
    const [child, index] = memberAt(vector, row);
    offsets.push(members[child].count++);
    addRange(members[child].rows, index, index + 1);
  });
  body.buffers.push(integers(offsets, vector.width));
  vector.children.forEach((child, i) => take(child, members[i].rows, body));
}

function takeRuns(vector: Vector, rows: readonly Range[], body: Body): void {
  const ends: number[] = [];
  const runs: Range[] = [];
  forEachRow(rows, (row, place) => {
    const run = runAt(vector, row);
    if (runs.at(-1)?.[1] === run + 1) ends.pop();
    else addRange(runs, run, run + 1);
    ends.push(place + 1);
  });
  body.nodes.push({ length: ends.length, nullCount: 0 });
  body.buffers.push(EMPTY, integers(ends, vector.children[0].width));
  take(vector.children[1], runs, body);
}

export function take(vector: Vector, rows: readonly Range[], body: Body): void {
  const { layout, width, children } = vector;
  if (rows.some(([, end]) => !(end <= vector.length))) throw new Error('a value lies outside its column');
  const length = rows.reduce((sum, [start, end]) => sum + end - start, 0);
  const node = { length, nullCount: layout === 'null' ? length : 0 };
  body.nodes.push(node);
  if (layout === 'null') return;
  if (layout === 'runs') return takeRuns(vector, rows, body);
  if (layout.endsWith('union')) body.buffers.push(takeFixed(vector.buffer(0), rows, 1));
  else if (vector.nullCount === 0) body.buffers.push(EMPTY);
  else {
    const { taken, ones } = takeBits(vector.buffer(0), rows, length);
    node.nullCount = length - ones;
    body.buffers.push(taken);
  }

  switch (layout) {
    case 'bits':
      return void body.buffers.push(takeBits(vector.buffer(1), rows, length).taken);
    case 'fixed':
      return void body.buffers.push(takeFixed(vector.buffer(1), rows, width));
    case 'bytes': {
      if (vector.replaced) return takeReplaced(vector, rows, body);
      const { offsets, spans } = takeSpans(rows, (row) => [countAt(vector, row), countAt(vector, row + 1)]);
      return void body.buffers.push(integers(offsets, width), takeFixed(vector.buffer(2), spans, 1));
    }
    case 'views':
      return takeViews(vector, rows, body);
    case 'list':
    case 'list views':
    case 'fixed list': {
      const { offsets, spans } = takeSpans(rows, (row) => itemsAt(vector, row));
      if (layout === 'list') body.buffers.push(integers(offsets, width));
      if (layout === 'list views')
        body.buffers.push(integers(offsets.slice(0, -1), width), takeFixed(vector.buffer(2), rows, width));
      return take(children[0], spans, body);
    }
    case 'dense union':
      return takeDenseUnion(vector, rows, body);
    case 'sparse union':
    case 'struct':
      for (const child of children) take(child, rows, body);
  }
}
