// What the kernel asks of JavaScript: the rare cases that need Unicode's or HTML's tables.

import { CharContext, Limit, Meeting, Note, Rewrite } from '../src/kernel/codes';

export declare function contextOf(codePoint: u32): CharContext;

/** Puts the answer into `reply` and returns its length. */
export declare function rewrite(kind: Rewrite, start: usize, end: usize): usize;

/** Called for each field of a record while surveying. CSV fields have no name. */
export declare function noteField(name: usize, nameEnd: usize, value: usize, valueEnd: usize): void;

export declare function note(kind: Note, start: usize, end: usize): void;

/** Has a join score its query with a record. */
export declare function meet(record: u32): Meeting;

/** Throws, and so does not return. */
export declare function exceed(limit: Limit): void;
