// What all kinds of archive have in common: their members, the choice among them, and their failures.

import { posix } from 'node:path';
import { InputError, UsageError } from '../../errors.js';
import { counted, listed, printable, quoted } from '../../wording.js';

export interface Member {
  /** Its path in the archive, with forward slashes. */
  name: string;
  size: number;
  encrypted: boolean;
}

export interface Archive {
  /** Files only, in the archive's own order. */
  members: Member[];
  /** The content of each of these members, which keep that order. Read each to its end before taking the next. */
  read(chosen: readonly Member[]): AsyncIterable<Uint8Array>[];
}

export function damaged(name: string, cause: string): InputError {
  return new InputError(`${name} is cut short or damaged (${printable(cause)}).\nDownload or copy it again.`);
}

export function encrypted(name: string): InputError {
  return new InputError(`${name} is encrypted.\nUnpack it with its password, and pass what it holds.`);
}

/** What macOS adds to an archive unasked. */
const CLUTTER = /(^|\/)(__MACOSX\/|\._[^/]*$|\.DS_Store$)/;
/** The questions and answers of a Stack Exchange dump. */
const DEFAULT_MEMBER = 'Posts.xml';
const MEMBERS_NAMED = 20;

async function matching(members: readonly Member[], wanted: string): Promise<Member[]> {
  const exact = members.filter(({ name }) => posix.normalize(name) === posix.normalize(wanted));
  if (exact.length > 0) return exact;
  const { default: picomatch } = await import('picomatch');
  const matches = picomatch(wanted, { nocase: true });
  return members.filter(({ name }) => matches(posix.normalize(name)) || matches(posix.basename(name)));
}

function namesOf(members: readonly Member[]): string {
  const names = members.map(({ name }) => printable(name));
  return listed(names, 'and', MEMBERS_NAMED);
}

/** `nested` is for an archive inside another, which --member does not reach. */
export async function chooseMembers(
  archive: Archive,
  name: string,
  wanted: string | undefined,
  nested: boolean,
): Promise<Member[]> {
  const members = archive.members.filter((member) => !CLUTTER.test(member.name));
  if (members.length === 0) throw new InputError(`${name} holds no files.\nCheck that it is the right archive.`);
  const holds = `${counted(members.length, 'file')}: ${namesOf(members)}`;

  if (wanted === undefined || nested) {
    const obvious = members.length === 1 ? members : members.filter((m) => posix.basename(m.name) === DEFAULT_MEMBER);
    if (obvious.length === 1) return obvious;
    if (nested) throw new InputError(`${name} holds an archive of ${holds}.\nUnpack the outer archive first.`);
    throw new UsageError(`${name} holds ${holds}.\nPick one with --member NAME, or several with a glob in quotes.`);
  }

  const chosen = await matching(members, wanted);
  if (chosen.length === 0)
    throw new UsageError(`${name} has no member ${quoted(wanted)}. It holds ${holds}.\nGive --member one of these.`);
  if (chosen.length > 1 && !/[*?[{(]/.test(wanted)) {
    throw new UsageError(
      `${quoted(wanted)} fits several files in ${name}: ${namesOf(chosen)}.\nGive --member a full name, or a glob for all.`,
    );
  }
  return chosen;
}
