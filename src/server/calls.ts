// What the service asks of an index. This runs on the index's threads.

import { InputError } from '../errors.js';
import { plainName } from '../formats/column-names.js';
import type { AddResult } from '../index/add.js';
import type { IndexInfo } from '../index/info.js';
import { Index, type IndexOptions, type Match, type StoredRecord } from '../index/saved-index.js';
import { counted, quoted } from '../wording.js';
import { Refusal } from './refusal.js';
import type { QueryBody, RecordsBody } from './schemas.js';

export interface Calls {
  query(body: QueryBody): Promise<{ matches: (Match | { record: StoredRecord })[] }>;
  add(body: RecordsBody): Promise<Omit<AddResult, 'summary'> & { warnings: string[] }>;
  get(id: string): Promise<StoredRecord>;
  remove(id: string): Promise<{ removed: number }>;
  info(): Promise<IndexInfo>;
  close(): Promise<void>;
}

function unknownId(id: string): never {
  throw new Refusal(404, `no record has the id ${quoted(id)}.\nCheck it.`);
}

const isAmong = (columns: (string | undefined)[], name: string): boolean =>
  columns.some((column) => column !== undefined && plainName(column) === plainName(name));

/** The kept columns that these records bring. One that the index would drop is refused. */
function columnsOf({ records }: RecordsBody, kept: string[], { within, title, vectors }: IndexInfo): string[] {
  const [list] =
    records.flatMap(Object.entries).find(([name, value]) => Array.isArray(value) && !isAmong([vectors], name)) ?? [];
  if (list !== undefined)
    throw new Refusal(400, `${quoted(list)} is a list, and only the column of --vectors may be one.\nSend a string.`);
  const names = [...new Set(records.flatMap(Object.keys))].filter((name) => name !== 'id' && name !== 'text');
  const other = names.find((name) => !isAmong([...kept, ...within, title, vectors], name));
  if (other === undefined) return names.filter((name) => isAmong(kept, name));
  throw new Refusal(400, `the index keeps no column ${quoted(other)}.\nLeave it out, or serve the index with --keep.`);
}

export async function openCalls(path: string, { keep = [], ...options }: IndexOptions): Promise<Calls> {
  const index = await Index.open(path, options);
  await index.openModel().catch(async (error: unknown) => {
    await index.close();
    throw error;
  });
  const alsoKept = [keep].flat().flatMap((item) => item.split(','));
  const get = async (id: string): Promise<StoredRecord> => (await index.get(id)) ?? unknownId(id);
  return {
    get,
    info: () => index.info(),
    close: () => index.close(),

    async query({ text, id, vector, where, withRecords, ...asking }) {
      const matches = await index
        .query({ ...(vector ? { vector } : text === undefined ? { id: String(id) } : { text }), where }, asking)
        .catch(async (error: unknown) => {
          if (error instanceof InputError && id !== undefined) await get(String(id));
          throw error;
        });
      if (!withRecords) return { matches };
      const records = await Promise.all(matches.map((match) => index.get(match.id)));
      // A record may have been removed since it was found.
      return { matches: records.flatMap((record, i) => (record ? { ...matches[i], record } : [])) };
    },

    async add(body) {
      if (body.records.length === 0) return { added: 0, replaced: 0, skipped: [], warnings: [] };
      const info = await index.info();
      const columns = columnsOf(body, [...info.keep, ...alsoKept], info);
      const warnings: string[] = [];
      const { added, replaced, skipped, summary } = await index.add(
        body.records.map((record) => ({ ...record, id: String(record.id) })),
        {
          id: 'id',
          text: 'text',
          keep: columns.length > 0 ? columns : undefined,
          skipDuplicates: body.skipDuplicates,
          threads: 1,
          onWarning: (message) => warnings.push(message),
        },
      );
      const idle = summary.skipped.empty + summary.skipped.tooShort;
      if (idle > 0) warnings.push(`${counted(idle, 'record')} will match nothing, for lack of words.`);
      const { noVector } = summary.skipped;
      if (noVector)
        warnings.push(`${counted(noVector, 'record')} will not be found by ${info.measure}, for lack of a vector.`);
      return { added, replaced, skipped, warnings };
    },

    async remove(id) {
      const { removed } = await index.remove([id]);
      return removed > 0 ? { removed } : unknownId(id);
    },
  };
}
