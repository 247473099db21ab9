// Partition columns: a folder such as `lang=en` gives all records below it a column.

import { partitionColumns } from '../files/folder-names.js';
import { plainName } from '../formats/column-names.js';
import type { InputFile } from '../formats/format.js';
import type { RecordReader } from '../formats/reader.js';
import { first, survey, SURVEY_SIZE } from '../formats/survey.js';

/** Some writers store the columns in the files too, with their types. Those count. */
export function withPartitionColumns(file: InputFile, reader: RecordReader): InputFile {
  const columns = [...partitionColumns(file.entries[0].relative)];
  if (columns.length === 0) return file;
  const { header, declared } = file.layout;
  const own =
    header ??
    declared ??
    [...first(SURVEY_SIZE, survey(reader, file, { namesOnly: true }))].flatMap(({ names }) => names);
  const taken = new Set([...new Set(own)].map(plainName));
  const constants = new Map(columns.filter(([name]) => !taken.has(plainName(name))));
  return constants.size > 0 ? { ...file, layout: { ...file.layout, constants } } : file;
}
