// What a thread does to give a batch of records their embeddings.

import type { Kernel } from '../../kernel/kernel.js';
import type { Selection } from '../../kernel/scanner.js';
import { createEmbedder, foreignScripts } from '../../models/index.js';
import type { Embedder, Model, ModelInput } from '../../models/model.js';
import type { WorkerContext } from '../../records/context.js';
import { visitSelections, type Locations } from '../../records/locations.js';
import { defineTask } from '../../runtime/task.js';
import { emptyEmbeddings, inverseLength, setRow, type Embeddings } from '../../structures/embeddings.js';
import { parseVector } from './given-vectors.js';
import { TITLE_SHARE } from './options.js';

export interface EmbeddedBatch {
  embeddings: Embeddings;
  scopes: Float64Array | undefined;
  /** How many numbers the first record's vector has. */
  length: number;
  /** The script of each text that the model was not made for. */
  foreign?: string[];
  /** The first record whose vector is of no use. A number is its length. */
  fault?: { record: number; cause: string | number };
}

/** Of the record that was scanned last: its text columns without markup, and without what `--code` leaves out. */
export function modelInputOf({ features, scanner }: Kernel, selection: Selection): ModelInput {
  const [titles, texts]: string[][] = [[], []];
  selection.text.forEach(({ field, repeats }, column) => {
    const text = scanner.isList(field) ? scanner.value(field)!.replace(/["[\],]+/g, ' ') : features.plainText(column);
    if (text.trim()) (repeats ? titles : texts).push(text);
  });
  return { title: titles.join('\n'), text: texts.join('\n') };
}

export async function embedInputs(
  embedder: Embedder,
  { dimensions }: Model,
  inputs: readonly ModelInput[],
): Promise<Embeddings> {
  const rows = await embedder.embed(inputs.flatMap(({ title, text }) => [title, text].filter(Boolean)));
  const embeddings = emptyEmbeddings(inputs.length, dimensions);
  const sum = new Float64Array(dimensions);
  let next = 0;
  const addNext = (share: number): void => {
    const row = rows.subarray(next, (next += dimensions));
    const scale = share * inverseLength(row);
    for (let i = 0; i < dimensions; i++) sum[i] += scale * row[i];
  };
  inputs.forEach(({ title, text }, record) => {
    sum.fill(0);
    if (title) addNext(TITLE_SHARE);
    if (text) addNext(1 - TITLE_SHARE);
    setRow(embeddings, record, sum);
  });
  return embeddings;
}

/** This thread's, by kernel and by the model's digest. */
const embedders = new WeakMap<Kernel, Map<string, Promise<Embedder>>>();

export function embedderFor(kernel: Kernel, model: Model): Promise<Embedder> {
  const known = embedders.get(kernel) ?? embedders.set(kernel, new Map()).get(kernel)!;
  return known.get(model.digest) ?? known.set(model.digest, createEmbedder(model)).get(model.digest)!;
}

function fromVectors(values: readonly string[]): Omit<EmbeddedBatch, 'scopes'> {
  const first = parseVector(values[0]);
  const length = typeof first === 'string' ? 0 : first.length;
  const embeddings = emptyEmbeddings(values.length, length);
  for (const [record, value] of values.entries()) {
    const vector = record === 0 ? first : parseVector(value);
    if (typeof vector === 'string' || vector.length !== length)
      return { embeddings, length, fault: { record, cause: typeof vector === 'string' ? vector : vector.length } };
    setRow(embeddings, record, vector);
  }
  return { embeddings, length };
}

/** By `model`, or else by the job's own, or without either from the column of `--vectors`. */
export const EMBED = defineTask(
  'embed',
  async (context: WorkerContext, batch: { records: Locations; model?: Model | undefined }): Promise<EmbeddedBatch> => {
    const { kernel, reader, setup } = context;
    const { records, model = setup.model } = batch;
    const [inputs, vectors, scopeList]: [ModelInput[], string[], number[]] = [[], [], []];
    for (const selection of visitSelections(reader, records)) {
      if (model) inputs.push(modelInputOf(kernel, selection));
      else vectors.push(kernel.scanner.value(selection.vectors!.field) ?? '');
      if (selection.within) scopeList.push(kernel.features.findScope());
    }
    const scopes = scopeList.length > 0 ? Float64Array.from(scopeList) : undefined;
    if (!model) return { ...fromVectors(vectors), scopes };
    const embeddings = await embedInputs(await embedderFor(kernel, model), model, inputs);
    return { embeddings, scopes, length: model.dimensions, foreign: foreignScripts(model, inputs) };
  },
);
