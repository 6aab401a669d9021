// A solver worker as the page sees it: a queue of jobs, and a fresh worker whenever one has to end.

import type { FromWorker, ToWorker } from "./messages.ts";

/** How a job ended. The payload is the reply if `done`, and the reason if `failed`. */
export type OnEnd = (ending: "done" | "stopped" | "failed", payload: Uint8Array | string) => void;
export type OnProgress = (event: string) => void;

export interface Job {
  /** Ends the job early: with a reply if the solver can give one, and else as `stopped`. */
  stop(): void;
}

interface QueuedJob {
  parcel: Uint8Array;
  question: string;
  onProgress: OnProgress;
  onEnd: OnEnd;
}

/** How long a stopped job may take to reply. Without a pool it cannot hear, but may be about to end. */
const GRACE_MS = { pooled: 4000, alone: 100 };
/** How long each try to start the pool may take. Now and then, Firefox hangs a worker that starts another. */
const POOL_STARTS_MS = [5000, 10_000, 15_000, 20_000];
const OUT_OF_MEMORY = "The solver ran out of memory and was restarted. Try CPI, a smaller model, or the command line.";
const CRASHED = "The solver crashed and was restarted.";

let compiled: Promise<WebAssembly.Module> | undefined;

/** One compilation serves every worker, which makes a restart quick. */
function compile(): Promise<WebAssembly.Module> {
  const url = new URL("worker_bg.wasm", import.meta.url);
  compiled ??= WebAssembly.compileStreaming(fetch(url)).catch(async () => {
    // Some hosts send the wrong media type.
    return WebAssembly.compile(await (await fetch(url)).arrayBuffer());
  });
  return compiled;
}

/** Half the device's memory, so that a runaway model ends the worker and not the tab. */
function memoryCap(): number {
  const { deviceMemory = 8 } = navigator as { deviceMemory?: number };
  return Math.min(4, deviceMemory / 2) * 2 ** 30;
}

export class Engine {
  private worker?: Worker;
  private ready = false;
  private running?: QueuedJob;
  private queue: QueuedJob[] = [];
  private deadline?: number;
  private threads: number;
  private stalledStarts = 0;

  /** With 0 `threads` there is no pool. `onFallback` is called if the pool cannot be had. */
  constructor(threads: number, private readonly onFallback: () => void) {
    this.threads = crossOriginIsolated ? threads : 0;
    if (this.threads < threads) queueMicrotask(onFallback);
    this.start();
  }

  /** Ends the job under way, as a pool cannot be resized. */
  setThreads(threads: number): void {
    if (this.threads === 0 || this.threads === threads) return;
    this.threads = threads;
    this.restart("stopped");
  }

  submit(parcel: Uint8Array, question: string, onProgress: OnProgress, onEnd: OnEnd): Job {
    // The caller only lends a view of its memory.
    const request = { parcel: parcel.slice(), question, onProgress, onEnd };
    this.queue.push(request);
    if (!this.worker) this.start();
    this.next();
    return { stop: () => this.stop(request) };
  }

  private send(message: ToWorker): void {
    this.worker?.postMessage(message, message.kind === "run" ? [message.parcel.buffer] : []);
  }

  private start(): void {
    const worker = new Worker(new URL("solver.js", import.meta.url), { type: "module" });
    const current = (): boolean => this.worker === worker;
    this.worker = worker;
    worker.onmessage = (event: MessageEvent<FromWorker>) => current() && this.receive(event.data);
    worker.onerror = () => current() && this.crashed(CRASHED);
    compile().then(
      (module) => {
        if (!current()) return;
        this.send({ kind: "start", module, threads: this.threads, memory: memoryCap() });
        if (this.threads > 0) this.deadline = setTimeout(() => this.stalled(), POOL_STARTS_MS[this.stalledStarts]);
      },
      () => {
        compiled = undefined;
        if (current()) this.giveUp();
      },
    );
  }

  private receive(message: FromWorker): void {
    if (typeof message === "string") return this.running?.onProgress(message);
    if (message.kind === "crashed") return this.crashed(message.outOfMemory ? OUT_OF_MEMORY : CRASHED);
    this.ready = true;
    this.stalledStarts = 0;
    this.finish("done", message.kind === "done" ? message.reply : "");
    this.next();
  }

  private next(): void {
    if (!this.ready || this.running) return;
    this.running = this.queue.shift();
    if (this.running) this.send({ kind: "run", parcel: this.running.parcel, question: this.running.question });
  }

  private finish(...ending: Parameters<OnEnd>): void {
    const { running } = this;
    clearTimeout(this.deadline);
    this.deadline = this.running = undefined;
    if (running) queueMicrotask(() => running.onEnd(...ending));
  }

  private stop(request: QueuedJob): void {
    if (request === this.running) {
      this.send({ kind: "stop" });
      this.deadline ??= setTimeout(() => this.restart("stopped"), GRACE_MS[this.threads ? "pooled" : "alone"]);
    } else if (this.queue.includes(request)) {
      this.queue = this.queue.filter((other) => other !== request);
      queueMicrotask(() => request.onEnd("stopped", ""));
    }
  }

  private stalled(): void {
    if (++this.stalledStarts < POOL_STARTS_MS.length) this.restart("stopped");
    else this.crashed(CRASHED);
  }

  private crashed(reason: string): void {
    if (this.ready) return this.restart("failed", reason);
    if (this.threads === 0) return this.giveUp();
    this.threads = 0;
    this.onFallback();
    this.restart("stopped");
  }

  private end(...ending: Parameters<OnEnd>): void {
    this.worker?.terminate();
    this.worker = undefined;
    this.ready = false;
    this.finish(...ending);
  }

  private restart(ending: "stopped" | "failed", reason = ""): void {
    this.end(ending, reason);
    this.start();
  }

  /** The next job tries again. */
  private giveUp(): void {
    this.end("stopped", "");
    for (const { onEnd } of this.queue.splice(0)) onEnd("failed", "The solver could not start. Reload to try again.");
  }
}
