// Plans how the units of `dedup` fit together into one output, or in a folder into one for each kind of file.

import { UsageError } from '../../errors.js';
import type { Joint } from '../../formats/copy.js';
import type { AddedColumn } from '../../formats/format.js';
import { formatOf } from '../../formats/index.js';
import { addedColumns } from '../../output/added-columns.js';
import type { ChosenFile, Delivery, Spec } from './spec.js';
import type { CopyOrder, KeptUnit } from './stages/kept.js';

const isWhole = ({ head }: ChosenFile): boolean => !formatOf(head).splittable;

export const inputsOf = ({ named, files }: Spec): ChosenFile[] =>
  files.filter((file) => named[file.named].side === 0 && named[file.named].size > 0);

/** A folder keeps the partition columns in its names. */
const addedFor = (spec: Spec, { to }: Delivery): Map<ChosenFile['head'], AddedColumn[]> =>
  addedColumns(to === 'caller' ? inputsOf(spec).map(({ head }) => head) : []);

/** The numbers of the units of each output. Empty files have no part in any. */
export function keptOutputs(spec: Spec, delivery: Delivery): number[][] {
  const { files, units } = spec;
  const inputs = inputsOf(spec);
  const odd = inputs.find((file) => file.shape !== inputs[0].shape || (inputs.length > 1 && isWhole(file)));
  if (odd && delivery.to === 'caller') {
    throw new UsageError(
      `the records of ${inputs[0].head.bytes.name} and the other inputs cannot go into one file on Spark.\nPass a folder that all machines share, as in -o unique/.`,
    );
  }
  addedFor(spec, delivery);
  const isPartitioned = delivery.to !== 'caller' && inputs.some(({ folder }) => folder);
  const unitsOf = new Map(inputs.map((file): [ChosenFile, number[]] => [file, []]));
  units.forEach(({ file }, unit) => unitsOf.get(files[file])?.push(unit));
  const outputs = [...unitsOf.values()];
  return odd || isPartitioned || inputs.length === 0 ? outputs : [outputs.flat()];
}

/** The last unit of an output's first file has what closes it, which has to go behind the output's last unit. */
export function tailRoutes({ units, files }: Spec, outputs: readonly number[][]): Map<number, number> {
  const texts = outputs.filter((members) => !isWhole(files[units[members[0]].file]));
  return new Map(
    texts.map((members) => [members.findLast((unit) => units[unit].file === units[members[0]].file)!, members.at(-1)!]),
  );
}

export function copyOrders(
  spec: Spec,
  delivery: Delivery,
  outputs: readonly number[][],
  kept: readonly KeptUnit[],
): Map<number, CopyOrder> {
  const { units, files } = spec;
  const added = addedFor(spec, delivery);
  const joints = new Map(kept.map(({ unit, joint }) => [unit, joint]));
  const orders = new Map<number, CopyOrder>();
  for (const [output, members] of outputs.entries()) {
    const frame = files[units[members[0]].file];
    let joint: Joint = 'head';
    let begun = -1;
    for (const unit of members) {
      const { file } = units[unit];
      orders.set(unit, {
        whole: isWhole(frame),
        output,
        head: unit === members[0],
        before: file === begun ? undefined : frame.seams[joint],
        added: added.get(files[file].head),
      });
      if (joints.get(unit)) [joint, begun] = [joints.get(unit)!, file];
    }
  }
  return orders;
}
