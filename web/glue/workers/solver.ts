// Hosts the engine. With a pool this thread only passes messages, so it hears Stop and sees a pool
// thread die; without one it does the solving itself.

import { reserve } from "../memory.ts";
import type { FromWorker, ToWorker } from "../messages.ts";
import init, { initThreadPool, outOfMemory, runAlone, runOnPool, stop, watchPool } from "./worker.js";

let started = false;
let pooled = false;

function send(message: FromWorker): void {
  postMessage(message, typeof message === "object" && message.kind === "done" ? [message.reply.buffer] : []);
}

async function handle(message: ToWorker): Promise<void> {
  switch (message.kind) {
    case "start":
      await init({ module_or_path: message.module, memory: reserve(message.memory) });
      started = true;
      pooled = message.threads > 0;
      if (pooled) {
        await initThreadPool(message.threads);
        watchPool();
      }
      return send({ kind: "ready" });
    case "run":
      return send({ kind: "done", reply: await (pooled ? runOnPool : runAlone)(message.parcel, message.question) });
    case "stop":
      return stop();
  }
}

function crashed(event: ErrorEvent | PromiseRejectionEvent): void {
  event.preventDefault();
  // The browser's own allocations, such as that of a reply, fail with an error in its own words.
  const text = "reason" in event ? String(event.reason) : event.message;
  const isRefused = /out of memory|allocation (failed|size overflow)|could not allocate|cannot allocate/i.test(text);
  send({ kind: "crashed", outOfMemory: isRefused || (started && outOfMemory()) });
}

addEventListener("message", (event: MessageEvent<ToWorker>) => void handle(event.data));
addEventListener("error", crashed);
addEventListener("unhandledrejection", crashed);
