// How Sentence Transformers make one vector of those of a text's tokens.

/** By their names in the configuration of today and in the older one, in the order in which results are joined. */
const MODES = {
  cls: 'pooling_mode_cls_token',
  max: 'pooling_mode_max_tokens',
  mean: 'pooling_mode_mean_tokens',
  mean_sqrt_len_tokens: 'pooling_mode_mean_sqrt_len_tokens',
  weightedmean: 'pooling_mode_weightedmean_tokens',
  lasttoken: 'pooling_mode_lasttoken',
};

export type Pooling = keyof typeof MODES;

/** Nothing, if it names no mode or one that is not known. */
export function poolingOf(config: Record<string, unknown>): Pooling[] | undefined {
  const all = Object.keys(MODES) as Pooling[];
  const modes = [config.pooling_mode ?? all.filter((mode) => config[MODES[mode]])].flat() as Pooling[];
  return modes.length > 0 && modes.every((mode) => all.includes(mode)) ? modes : undefined;
}

function weightOf(mode: Exclude<Pooling, 'max'>, token: number, count: number): number {
  switch (mode) {
    case 'cls':
      return Number(token === 0);
    case 'lasttoken':
      return Number(token === count - 1);
    case 'mean':
      return 1 / count;
    case 'mean_sqrt_len_tokens':
      return 1 / Math.sqrt(count);
    case 'weightedmean':
      return (2 * (token + 1)) / (count * (count + 1));
  }
}

/** `vectors` has a row of `width` for each token. */
export function pool(vectors: Float32Array, width: number, modes: readonly Pooling[]): Float32Array {
  const count = vectors.length / width;
  const joined = new Float32Array(width * modes.length);
  modes.forEach((mode, index) => {
    const pooled = new Float64Array(width).fill(mode === 'max' ? -Infinity : 0);
    for (let token = 0; token < count; token++) {
      const vector = vectors.subarray(token * width, (token + 1) * width);
      if (mode === 'max') for (let i = 0; i < width; i++) pooled[i] = Math.max(pooled[i], vector[i]);
      else for (let i = 0, weight = weightOf(mode, token, count); i < width; i++) pooled[i] += weight * vector[i];
    }
    joined.set(pooled, index * width);
  });
  return joined;
}
