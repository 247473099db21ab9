// One way to print each kind of figure. A megabyte is a million bytes.

export function count(value: number): string {
  return value.toLocaleString('en-US');
}

export function seconds(value: number): string {
  return `${value.toFixed(2)} s`;
}

export function milliseconds(value: number): string {
  return `${(value * 1000).toFixed(2)} ms`;
}

export function megabytes(bytes: number | undefined): string {
  return bytes === undefined ? 'not measured' : `${count(Math.round(bytes / 1e6))} MB`;
}

export function times(ratio: number): string {
  return `${ratio.toFixed(2)}×`;
}

export function medianOf(runs: number): string {
  return runs === 1 ? 'one run' : `medians of ${runs} runs`;
}

export function share(part: number, whole: number): string {
  return whole === 0 ? '0' : `${count(part)} (${Math.round((100 * part) / whole)}%)`;
}

export function percentage(share: number): string {
  return `${Number((100 * share).toFixed(2))}%`;
}
