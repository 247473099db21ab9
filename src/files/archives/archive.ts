// What all kinds of archive have in common: their members, the choice among them, and their failures.

import { posix } from 'node:path';
import { InputError, UsageError } from '../../errors.js';
import { counted, listed, printable, quoted } from '../../wording.js';
import { isHidden, stepsOf } from '../folder-names.js';
import { assertNoTable } from '../tables.js';

export interface Member {
  /** Its path in the archive, with forward slashes. */
  name: string;
  size: number;
  encrypted: boolean;
  /** Without a target, its content is that. */
  link?: { isHard: boolean; target?: string } | undefined;
}

/** The name may become a path under dedup's folder, which it must not leave. */
export const pathOf = ({ name }: Member): string => stepsOf(name).join('/') || 'member';

export interface Archive {
  /** Files and links, in the archive's own order. */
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

const isVisible = (member: Member): boolean => !pathOf(member).split('/').some(isHidden);

async function matching(members: readonly Member[], wanted: string): Promise<Member[]> {
  const exact = members.filter(({ name }) => posix.normalize(name) === posix.normalize(wanted));
  if (exact.length > 0) return exact;
  const { default: picomatch } = await import('picomatch');
  const matches = picomatch(wanted, { nocase: true, dot: true });
  return members.filter(({ name }) => matches(posix.normalize(name)) || matches(posix.basename(name)));
}

function namesOf(members: readonly Member[]): string {
  const names = members.map(({ name }) => printable(name));
  return listed(names, 'and', MEMBERS_NAMED);
}

/** What unpacking would leave, in byte order of path. Of a name that was added twice, that is the later. */
function asInFolder({ members }: Archive): Member[] {
  const last = new Map(
    members.filter(({ name }) => !CLUTTER.test(name)).map((each) => [posix.normalize(each.name), each]),
  );
  const keyed = [...last.values()].map((member) => ({ member, order: Buffer.from(pathOf(member)) }));
  return keyed.sort((a, b) => Buffer.compare(a.order, b.order)).map(({ member }) => member);
}

function assertOfNoTable(chosen: readonly Member[], all: readonly Member[], name: string): Promise<void> {
  const folders = new Map<string, string[]>();
  for (const path of all.map(pathOf))
    if (!folders.get(posix.dirname(path))?.push(posix.basename(path)))
      folders.set(posix.dirname(path), [posix.basename(path)]);
  return assertNoTable(chosen.map(pathOf), (folder, child) => folders.get(folder + child), name);
}

export interface ChosenMembers {
  chosen: Member[];
  /** How many would have been taken, were they not hidden, or links beside the only file. */
  passedOver: number;
}

/** `nested` is for an archive inside another, which --member does not reach. */
export async function chooseMembers(
  archive: Archive,
  name: string,
  wanted: string | undefined,
  nested: boolean,
): Promise<ChosenMembers> {
  const all = asInFolder(archive);
  if (all.length === 0) throw new InputError(`${name} holds no files.\nCheck that it is the right archive.`);
  const members = all.some(isVisible) ? all.filter(isVisible) : all;
  const holds = `${counted(members.length, 'file')}: ${namesOf(members)}`;

  if (wanted === undefined || nested) {
    await assertOfNoTable(all, all, name);
    const files = members.filter(({ link }) => !link);
    if (files.length === 1) return { chosen: files, passedOver: all.length - 1 };
    const obvious = files.filter((member) => posix.basename(member.name) === DEFAULT_MEMBER);
    if (obvious.length === 1) return { chosen: obvious, passedOver: 0 };
    if (nested) throw new InputError(`${name} holds an archive of ${holds}.\nUnpack the outer archive first.`);
    throw new UsageError(`${name} holds ${holds}.\nPick one with --member NAME, or several with a glob in quotes.`);
  }

  const matched = await matching(all, wanted);
  const isGlob = /[*?[{(]/.test(wanted);
  if (isGlob) await assertOfNoTable(matched, all, name);
  // A hidden member is taken only if it is asked for.
  const takesHidden = stepsOf(wanted).some(isHidden) || (!isGlob && !matched.some(isVisible));
  const chosen = takesHidden ? matched : matched.filter(isVisible);
  if (chosen.length === 0)
    throw new UsageError(`${name} has no member ${quoted(wanted)}. It holds ${holds}.\nGive --member one of these.`);
  if (chosen.length > 1 && !isGlob) {
    throw new UsageError(
      `${quoted(wanted)} fits several files in ${name}: ${namesOf(chosen)}.\nGive --member a full name, or a glob for all.`,
    );
  }
  return { chosen, passedOver: matched.length - chosen.length };
}
