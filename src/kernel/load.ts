import { readFileSync } from 'node:fs';
import { builtPath } from '../assets.js';

let compiled: WebAssembly.Module | undefined;

/** Threads share the compiled module, and with it the machine code that any of them has warmed up. */
export function kernelModule(): WebAssembly.Module {
  return (compiled ??= new WebAssembly.Module(readFileSync(builtPath('kernel.wasm'))));
}
