// What wasm-bindgen generates from web/worker.
export default function init(options: {
  module_or_path: WebAssembly.Module;
  memory: WebAssembly.Memory;
}): Promise<unknown>;
export function initThreadPool(threads: number): Promise<void>;
export function watchPool(): void;
export function runAlone(parcel: Uint8Array, question: string): Uint8Array;
export function runOnPool(parcel: Uint8Array, question: string): Promise<Uint8Array>;
export function stop(): void;
export function outOfMemory(): boolean;
