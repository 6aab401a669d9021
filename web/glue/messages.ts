// Between the page and a solver worker. Only Rust reads parcels, questions, events and replies. The
// large ones stay in UTF-8, as turning megabytes into a string and back is slow.

export type ToWorker =
  | { kind: "start"; module: WebAssembly.Module; threads: number; memory: number }
  | { kind: "run"; parcel: Uint8Array; question: string }
  | { kind: "stop" };

/** A bare string is a progress event. */
export type FromWorker =
  | string
  | { kind: "ready" }
  | { kind: "done"; reply: Uint8Array }
  | { kind: "crashed"; outOfMemory: boolean };
