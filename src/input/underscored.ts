// Names that start with `_`. Among data files they are passed over, as Spark and pyarrow do. Among documents they are read.

import { COMPRESSED } from '../files/compress.js';
import { isUnderscored, stepsOf } from '../files/folder-names.js';
import { formatByEnding } from '../formats/index.js';
import type { Monitor } from '../runtime/monitor.js';
import { listed, printable } from '../wording.js';
import { isPartFile } from './part-files.js';

const isData = (name: string): boolean => !!formatByEnding(name.replace(COMPRESSED, '')) || isPartFile(name);

/** `foundAs` gives the part of a file's path that the user did not name, if there is one. */
export function withoutUnderscored<File>(
  files: readonly File[],
  foundAs: (file: File) => string | undefined,
  monitor: Monitor,
): File[] {
  const found = files.flatMap((file) => {
    const path = foundAs(file);
    return path === undefined ? [] : { file, path, isMarked: path.includes('_') && stepsOf(path).some(isUnderscored) };
  });
  const marked = found.filter(({ isMarked }) => isMarked);
  const others = marked.length > 0 ? found.filter(({ isMarked }) => !isMarked).map(({ path }) => isData(path)) : [];
  const onlyData = others.every(Boolean);
  const gone = others.includes(true) ? marked.filter(({ path }) => onlyData || isData(path)) : [];
  if (gone.length === 0) return [...files];
  const names = gone.map(({ path }) => printable(path));
  monitor.warnOfUnread(
    gone.length,
    `left out ${listed(names, 'and', 3)}, as Spark and pyarrow leave out names that start with _. To read such a file, name it.`,
  );
  const isGone = new Set(gone.map(({ file }) => file));
  return files.filter((file) => !isGone.has(file));
}
