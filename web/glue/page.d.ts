// What wasm-bindgen generates from web/src/page.
export default function init(): Promise<unknown>;
