// Hosts the engine. With a pool this thread only passes messages, so it hears Stop and sees a pool
// thread die; without one it does the solving itself.

import type { FromWorker, ToWorker } from "../messages.ts";
import init, { initThreadPool, panicked, run, stop, watchPool } from "./worker.js";

const PAGE = 65_536;
let pooled = false;

function send(message: FromWorker): void {
  postMessage(message, typeof message === "object" && message.kind === "done" ? [message.reply.buffer] : []);
}

/** Shared memory is reserved up front, and a small device may refuse as much as is asked. */
function reserve(bytes: number): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: 128, maximum: Math.floor(bytes / PAGE), shared: true });
  } catch (error) {
    if (bytes <= 2 ** 27) throw error;
    return reserve(bytes / 2);
  }
}

async function handle(message: ToWorker): Promise<void> {
  switch (message.kind) {
    case "start":
      await init({ module_or_path: message.module, memory: reserve(message.memory) });
      pooled = message.threads > 0;
      if (pooled) {
        await initThreadPool(message.threads);
        watchPool();
      }
      return send({ kind: "ready" });
    case "run":
      return send({ kind: "done", reply: await run(message.problem, message.task, pooled) });
    case "stop":
      return stop();
  }
}

function crashed(event: ErrorEvent | PromiseRejectionEvent): void {
  event.preventDefault();
  // An abort here is a trap, and in a pool thread a rejection that `watchPool` passes on.
  const aborted = /unreachable|PromiseRejection/i.test("reason" in event ? String(event.reason) : event.message);
  // Rust aborts without a panic only when it has no memory left.
  send({ kind: "crashed", outOfMemory: aborted && !panicked() });
}

addEventListener("message", (event: MessageEvent<ToWorker>) => void handle(event.data));
addEventListener("error", crashed);
addEventListener("unhandledrejection", crashed);
