// Finds the keys that repeat, in two steps: each batch of records tallies its own, and each partition of the keys is
// then merged across all batches. The keys are those of minimizers, or of runs.

import { Repeat, TALLY_SIZE } from '../../src/kernel/codes';
import { Region } from '../region';
import { Table } from '../table';

@unmanaged
class Tally {
  key: u64;
  /** The first record of its batch that has the key. */
  record: u32;
  /** How often the batch has it. Once merged, its source: the first record of all. */
  count: u32;
}

export let rule = Repeat.Earlier;
let leastCount: u32 = 2;

export function configureTally(newRule: Repeat, least: u32): void {
  rule = newRule;
  leastCount = least;
}

/** In a batch, the value is the tally's offset and the mark its latest record plus one. */
const table = new Table();
const tallies = new Region();
const sorted = new Region();
const bounds = new Region();

/** The merged keys of the batch on hand. The value is the source. */
export const repeated = new Table();
export const UNSEEN: u32 = 1;

/** Whether a record since this was cleared has a key of an earlier one in its batch. */
export let sharesKey = false;

export function startRecord(): void {
  sharesKey = false;
}

/** The host writes so many tallies to the address returned. */
export function reserveTallies(count: u32): usize {
  return tallies.reserve(count * TALLY_SIZE);
}

/** Starts a batch, for which the host has written `count` merged tallies. */
export function openTally(count: u32): void {
  table.clear();
  repeated.size = count;
  repeated.clear();
  repeated.reserve(count);
  for (let at = tallies.start; at < tallies.start + count * TALLY_SIZE; at += TALLY_SIZE) {
    const tally = changetype<Tally>(at);
    const slot = repeated.find(tally.key);
    slot.key = tally.key;
    slot.value = tally.count;
    slot.mark = UNSEEN;
  }
}

export function addKey(key: u64, record: u32): void {
  table.reserve(1);
  const slot = table.find(key);
  if (!slot.mark) {
    slot.key = key;
    slot.value = table.size++ * TALLY_SIZE;
    const tally = changetype<Tally>(tallies.reserve(slot.value + TALLY_SIZE) + slot.value);
    tally.key = key;
    tally.record = record;
    tally.count = 1;
  } else if (slot.mark != record + 1) {
    changetype<Tally>(tallies.start + slot.value).count++;
    sharesKey = true;
  } else if (rule == Repeat.Earlier) changetype<Tally>(tallies.start + slot.value).count++;
  slot.mark = record + 1;
}

function cursorOf(tally: usize, partitions: u32): usize {
  return bounds.start + ((<usize>((<u64>load<u32>(tally, 4) * partitions) >> 32)) << 2) + 4;
}

/** Sorts the batch's tallies by partition. Returns a u32 for where each partition starts, and one for the end. */
export function closeTally(partitions: u32): usize {
  const last = tallies.start + table.size * TALLY_SIZE;
  const first = bounds.reserve((partitions + 1) << 2);
  const out = sorted.reserve(table.size * TALLY_SIZE);
  memory.fill(first, 0, (partitions + 1) << 2);
  for (let at = tallies.start; at < last; at += TALLY_SIZE) {
    const cursor = cursorOf(at, partitions);
    store<u32>(cursor, load<u32>(cursor) + TALLY_SIZE);
  }
  for (let cursor = first + 4, start: u32 = 0; cursor <= first + (partitions << 2); cursor += 4) {
    const size = load<u32>(cursor);
    store<u32>(cursor, start);
    start += size;
  }
  for (let at = tallies.start; at < last; at += TALLY_SIZE) {
    const cursor = cursorOf(at, partitions);
    v128.store(out + load<u32>(cursor), v128.load(at));
    store<u32>(cursor, load<u32>(cursor) + TALLY_SIZE);
  }
  return first;
}

export function sortedTallies(): usize {
  return sorted.start;
}

/**
 * Merges one partition, whose tallies the host has written in order of record. Those that repeat move to the front,
 * and their number is returned. The other side starts at the record `boundary`.
 */
export function mergeTallies(count: u32, boundary: u32): u32 {
  const first = tallies.start;
  const last = first + count * TALLY_SIZE;
  let counted = first;
  if (rule == Repeat.Against)
    while (counted < last && changetype<Tally>(counted).record < boundary) counted += TALLY_SIZE;
  table.size = (last - counted) / TALLY_SIZE;
  table.clear();
  table.reserve((last - counted) / TALLY_SIZE);
  // Here the value is the source, and the mark the total. Against another side, that is 2 once both sides have the key.
  for (let at = counted; at < last; at += TALLY_SIZE) {
    const tally = changetype<Tally>(at);
    const slot = table.find(tally.key);
    if (!slot.mark) slot.value = tally.record;
    slot.key = tally.key;
    slot.mark = rule == Repeat.Against ? 1 : min(slot.mark + tally.count, leastCount);
  }
  let out = first;
  for (let at = first; at < last; at += TALLY_SIZE) {
    const slot = table.find(changetype<Tally>(at).key);
    if (at < counted && slot.mark) slot.mark = leastCount;
    if (slot.mark < leastCount) continue;
    v128.store(out, v128.load(at));
    changetype<Tally>(out).count = slot.value;
    out += TALLY_SIZE;
  }
  return (out - first) / TALLY_SIZE;
}
