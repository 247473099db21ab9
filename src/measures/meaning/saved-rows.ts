// Embeds the records and the queries of a saved index, whose texts lie in no file that a thread could read.

import { scriptWarning } from '../../models/index.js';
import type { Model, ModelInput } from '../../models/model.js';
import type { WorkerContext } from '../../records/context.js';
import type { Monitor } from '../../runtime/monitor.js';
import { defineTask } from '../../runtime/task.js';
import { emptyEmbeddings, rowsOf, setRow } from '../../structures/embeddings.js';
import type { SavedRows } from '../measure.js';
import { embedderFor, embedInputs, modelInputOf } from './embed.js';
import { parseVector } from './given-vectors.js';
import { SCRIPT_SAMPLE, startEmbedding, sizesFor, warnOfUnknown } from './load.js';

/** A batch ends once its texts are this long. */
const BATCH_CHARACTERS = 1 << 18;

export const EMBED_TEXTS = defineTask(
  'embed texts',
  async ({ kernel }: WorkerContext, { inputs, model }: { inputs: ModelInput[]; model: Model }) =>
    embedInputs(await embedderFor(kernel, model), model, inputs),
);

function* batched(all: Iterable<ModelInput>, model: Model): Generator<{ inputs: ModelInput[]; model: Model }> {
  let [inputs, characters]: [ModelInput[], number] = [[], 0];
  for (const input of all) {
    characters += input.title.length + input.text.length;
    if (inputs.push(input) < sizesFor(model).batch && characters < BATCH_CHARACTERS) continue;
    yield { inputs, model };
    [inputs, characters] = [[], 0];
  }
  if (inputs.length > 0) yield { inputs, model };
}

function warnOfScript(monitor: Monitor, model: Model, inputs: readonly ModelInput[]): void {
  const warning = scriptWarning(model, inputs);
  if (warning) monitor.warnOnce(warning);
}

export const savedRows: SavedRows = {
  inputOf: modelInputOf,

  async *ofAll(pool, all, total, model) {
    const { threads, report } = startEmbedding(pool, total, model);
    const step = Math.ceil(total / SCRIPT_SAMPLE);
    const sample: ModelInput[] = [];
    let [done, unknown] = [0, 0];
    for await (const [embeddings, { inputs }] of pool.map(EMBED_TEXTS, batched(all, model), { threads })) {
      for (const input of inputs) if (done++ % step === 0) sample.push(input);
      for (const scale of embeddings.scales) if (scale === 0) unknown++;
      report(done);
      yield* rowsOf(embeddings);
    }
    warnOfScript(pool.monitor, model, sample);
    warnOfUnknown(pool.monitor, unknown);
  },

  async ofOne(kernel, input, model, monitor) {
    warnOfScript(monitor, model, [input]);
    const { values, scales } = await embedInputs(await embedderFor(kernel, model), model, [input]);
    warnOfUnknown(monitor, Number(scales[0] === 0));
    return values;
  },

  ofVector(text) {
    const vector = parseVector(text);
    if (typeof vector === 'string') return vector;
    const embeddings = emptyEmbeddings(1, vector.length);
    setRow(embeddings, 0, vector);
    return { row: embeddings.values, length: vector.length };
  },
};
