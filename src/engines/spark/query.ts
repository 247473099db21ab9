// The query of `similar --engine spark`.

import type { Locations } from '../../records/locations.js';
import { assertUsable, unknownId } from '../../run/query.js';
import type { Cluster } from './cluster.js';
import { sourceOf } from './shuffled-records.js';
import type { SharedQuery } from './stages/nearest.js';

/** `outside` is the query if it is no record. */
export async function shareQuery(
  cluster: Cluster,
  id: string | undefined,
  outside: Locations | undefined,
): Promise<SharedQuery> {
  if (id === undefined) return { record: outside!, description: ['query'] };
  const { results } = await cluster.run('findId', { id }, { reads: true });
  const found = results.find(({ record }) => record)?.record;
  if (!found) {
    const someIds = results.flatMap((result) => result.someIds);
    throw unknownId('--query-id', id, someIds);
  }
  assertUsable(id, found.status);
  const { position, file, bytes, description } = found;
  const runs = [{ source: sourceOf(cluster.spec, file, bytes), end: 1 }];
  return {
    position,
    description,
    record: { positions: Int32Array.of(0), offsets: Float64Array.of(0), lengths: Uint32Array.of(bytes.length), runs },
  };
}
