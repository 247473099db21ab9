// Links in an archive. One that leads to a file of the archive stands for that file, as it would in a folder.

import { posix } from 'node:path';
import { stepsOf } from '../folder-names.js';
import { pathOf, type Archive, type Member } from './archive.js';

/** As many links in a row as Linux follows, and its longest path. */
const MOST_HOPS = 40;
const LONGEST_TARGET = 4096;

/** Where each link points, from the top of the archive. Zip and 7z store that as the link's content. */
async function targetsOf(archive: Archive): Promise<Map<Member, string>> {
  const links = archive.members.filter(({ link }) => link);
  const texts = new Map(links.map((member) => [member, member.link!.target]));
  const stored = links.filter(({ link, size, encrypted }) => !link!.target && size <= LONGEST_TARGET && !encrypted);
  for (const [index, content] of (stored.length > 0 ? archive.read(stored) : []).entries()) {
    const chunks: Buffer[] = [];
    for await (const chunk of content) chunks.push(Buffer.from(chunk));
    texts.set(stored[index], Buffer.concat(chunks).toString());
  }
  const targets = new Map<Member, string>();
  for (const [member, text] of texts) {
    if (text && member.link!.isHard) targets.set(member, stepsOf(text).join('/'));
    else if (text && !text.startsWith('/')) targets.set(member, posix.join(posix.dirname(pathOf(member)), text));
  }
  return targets;
}

/** For each of the chosen members, the one with its content. A link to a folder, or out of the archive, has none. */
export async function contentsOf(archive: Archive, chosen: readonly Member[]): Promise<(Member | undefined)[]> {
  if (!chosen.some(({ link }) => link)) return [...chosen];
  const targets = await targetsOf(archive);
  const byPath = new Map(archive.members.map((member) => [pathOf(member), member]));
  return chosen.map((member: Member | undefined) => {
    for (let hops = 0; member?.link && hops < MOST_HOPS; hops++) member = byPath.get(targets.get(member) ?? '');
    return member?.link ? undefined : member;
  });
}
