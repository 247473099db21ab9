// What Hive, Spark and pyarrow say with the names in a folder: which files hold no data, and the values of columns.

export const SUCCESS_MARK = '_SUCCESS';
const NO_VALUE = '__HIVE_DEFAULT_PARTITION__';
const PARTITION = /^([^=]+)=([^=]*)$/;
const BOOKKEEPING = /^_(SUCCESS|(common_|spark_)?metadata|temporary|(started|committed)_\w+)$|_\$folder\$$/;

export const stepsOf = (path: string): string[] => path.split(/[/\\]/).filter((step) => !/^\.{0,2}$/.test(step));

/** What those tools write beside the data, and nobody takes for a document. */
export const isBookkeeping = (name: string): boolean => BOOKKEEPING.test(name);

export const isHidden = (name: string): boolean => name.startsWith('.') || isBookkeeping(name);

export const isPartition = (name: string): boolean => PARTITION.test(name);

/** Those tools pass over such a name, while a site's `_index.md` is a document like any other. */
export const isUnderscored = (name: string): boolean => name.startsWith('_') && !isPartition(name);

/** The folders of a file's path that give a column its value, such as `lang=en`. */
export const partitionFolders = (path: string): string[] => stepsOf(path).slice(0, -1).filter(isPartition);

/** The folder that holds this one, if that is a partition. There lies the `_SUCCESS`. */
export const withoutPartitions = (folder: string): string => folder.replace(/((^|[/\\])[^=/\\]+=[^=/\\]*)+$/, '');

function unescaped(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return escapes;
    }
  });
}

/** The partition columns of a file, outermost first. */
export function partitionColumns(path: string): Map<string, string | null> {
  const pairs = partitionFolders(path).map((folder) => folder.split('=').map(unescaped));
  return new Map(pairs.map(([name, value]) => [name, value === NO_VALUE ? null : value]));
}
