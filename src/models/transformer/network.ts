// Runs a network on ONNX Runtime, which only those who want it install.

import { createRequire } from 'node:module';
import type * as Runtime from 'onnxruntime-node';
import { errorCode, InputError, TwinsiftError } from '../../errors.js';
import { uninterrupted } from '../../runtime/workers.js';
import { pool, type Pooling } from './pooling.js';

export interface Network {
  /** The pooled vector of one text. */
  run(ids: readonly number[]): Promise<Float32Array>;
  release(): Promise<void>;
}

const INPUTS: Record<string, ((id: number, position: number) => number) | undefined> = {
  input_ids: (id) => id,
  attention_mask: () => 1,
  token_type_ids: () => 0,
  position_ids: (_, position) => position,
};
const TOKEN_OUTPUTS = ['last_hidden_state', 'token_embeddings'];
const POOLED_OUTPUT = 'sentence_embedding';

const firstLine = (error: unknown): string => (error instanceof Error ? error.message : String(error)).split('\n')[0];

function runtime(): typeof Runtime {
  try {
    return createRequire(import.meta.url)('onnxruntime-node') as typeof Runtime;
  } catch (error) {
    const isMissing = errorCode(error) === 'MODULE_NOT_FOUND' && firstLine(error).includes("'onnxruntime-node'");
    throw new TwinsiftError(
      `a transformer model needs ONNX Runtime, which ${isMissing ? 'is not installed' : `does not load: ${firstLine(error)}`}.\n` +
        'Run "ONNXRUNTIME_NODE_INSTALL=skip npm install onnxruntime-node" where twinsift is installed, with -g if it is ' +
        'global. Or use a static model.',
      { cause: error },
    );
  }
}

export async function requireRuntime(): Promise<void> {
  await uninterrupted(runtime);
}

export async function loadNetwork(path: string, pooling: readonly Pooling[]): Promise<Network> {
  const { InferenceSession, Tensor } = await uninterrupted(runtime);
  const unusable = (cause: string): InputError => new InputError(`cannot run ${path}: ${cause}.\nUse another --model.`);
  const fail = (error: unknown): Promise<never> => Promise.reject(unusable(firstLine(error).replace(/\.$/, '')));
  // Each of our threads has its own session. More threads within one could change the order of its sums.
  const options = { intraOpNumThreads: 1, interOpNumThreads: 1, logSeverityLevel: 4 } as const;
  const session = await uninterrupted(() => InferenceSession.create(path, options)).catch(fail);

  const { inputMetadata, outputNames } = session;
  const output =
    pooling.length > 0 ? (TOKEN_OUTPUTS.find((name) => outputNames.includes(name)) ?? outputNames[0]) : POOLED_OUTPUT;
  if (!outputNames.includes(output)) throw unusable('it lacks the layers that the model has after its pooling');
  const inputs = inputMetadata.map((input) => {
    const valueOf = INPUTS[input.name];
    if (!valueOf) throw unusable(`it asks for an input "${input.name}"`);
    return { name: input.name, valueOf, isNarrow: input.isTensor && input.type === 'int32' };
  });

  return {
    async run(ids) {
      const feeds = inputs.map(({ name, valueOf, isNarrow }) => {
        const values = isNarrow ? Int32Array.from(ids, valueOf) : BigInt64Array.from(ids.map(valueOf), BigInt);
        return [name, new Tensor(values, [1, ids.length])] as const;
      });
      const outputs = await uninterrupted(() => session.run(Object.fromEntries(feeds), [output])).catch(fail);
      const { data, dims, type } = outputs[output];
      if (type !== 'float32') throw unusable(`its output is ${type}, and not float32`);
      return dims.length === 3 ? pool(data as Float32Array, dims[2], pooling) : (data as Float32Array);
    },
    release: () => uninterrupted(() => session.release()),
  };
}
