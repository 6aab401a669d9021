// What wasm-bindgen generates from web/src/page.
export default function init(options: { memory: WebAssembly.Memory }): Promise<unknown>;
