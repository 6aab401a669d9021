// Between the page and a solver worker. The strings are JSON that only Rust reads.

export type ToWorker =
  | { kind: "start"; module: WebAssembly.Module; threads: number; memory: number }
  | { kind: "run"; problem: string; task: string }
  | { kind: "stop" };

/** A bare string is a progress event. */
export type FromWorker =
  | string
  | { kind: "ready" }
  | { kind: "done"; reply: string }
  | { kind: "crashed"; outOfMemory: boolean };
