// `melon serve`, when that is what serves the page: see docs/api.md.

import type { Job, OnEnd, OnProgress } from "./engine.ts";

interface Refusal {
  diagnostics: { message: string }[];
}

type Event =
  | { event: "started"; job: string }
  | { event: "progress" }
  | { event: "result"; result: unknown }
  | { event: "error"; error: Refusal };

let token = "";

/** The text of service.json, or nothing when offline. */
export function findService(): Promise<string> {
  return fetch("service.json").then((response) => response.text(), () => "");
}

function post(url: string, init: RequestInit = {}): Promise<Response> {
  const headers = { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) };
  return fetch(url, { method: "POST", headers, ...init });
}

async function* lines(body: NonNullable<Response["body"]>): AsyncGenerator<string> {
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const complete = (rest + chunk.value).split("\n");
    rest = complete.pop() ?? "";
    yield* complete;
  }
}

/** Behaves as a worker's job does, with the reply in the same form. */
export function solveNatively(api: string, body: string, onProgress: OnProgress, onEnd: OnEnd): Job {
  const abort = new AbortController();
  let job: string | undefined;

  async function solve(): Promise<string> {
    const request = (): Promise<Response> => post(`${api}/solve/stream`, { body, signal: abort.signal });
    let response = await request();
    if (response.status === 401) {
      token = prompt("This server asks for its token:") ?? "";
      response = await request();
    }
    if (!response.ok || !response.body) {
      throw new Error(((await response.json()) as Refusal).diagnostics[0]?.message);
    }
    for await (const line of lines(response.body)) {
      const event = JSON.parse(line) as Event;
      if (event.event === "started") job = event.job;
      if (event.event === "progress") onProgress(line);
      if (event.event === "result") return JSON.stringify({ Ok: event.result });
      if (event.event === "error") return JSON.stringify({ Err: event.error.diagnostics });
    }
    throw new Error("the connection closed");
  }

  solve().then(
    (reply) => onEnd("done", reply),
    (error: Error) => onEnd(abort.signal.aborted ? "stopped" : "failed", `The server did not solve it: ${error.message}.`),
  );
  return {
    stop() {
      if (job) post(`${api}/jobs/${job}/stop`).catch(() => abort.abort());
      else abort.abort();
    },
  };
}
