// What wasm-bindgen generates from web/worker.
export default function init(options: {
  module_or_path: WebAssembly.Module;
  memory: WebAssembly.Memory;
}): Promise<unknown>;
export function initThreadPool(threads: number): Promise<void>;
export function watchPool(): void;
export function run(problem: Uint8Array, task: string, pooled: boolean): Promise<Uint8Array>;
export function stop(): void;
export function outOfMemory(): boolean;
