// What wasm-bindgen generates from web/src/worker.
export default function init(options: {
  module_or_path: WebAssembly.Module;
  memory: WebAssembly.Memory;
}): Promise<unknown>;
export function initThreadPool(threads: number): Promise<void>;
export function watchPool(): void;
export function run(problem: string, task: string, pooled: boolean): Promise<string>;
export function stop(): void;
export function panicked(): boolean;
