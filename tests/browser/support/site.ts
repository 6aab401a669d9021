// A static host for dist/, under a sub-path, with or without the isolation headers.

import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";

export const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
export const DIST = join(ROOT, "dist");

/** The command line, which the scripts build first. */
export const MELON = process.env.MELON ?? join(ROOT, "target/release/melon");

const BASE = "/courses/melon/";
const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".wasm": "application/wasm",
  ".svg": "image/svg+xml",
};

export class Site {
  folder = DIST;
  /** Every file sent, once for each time. */
  private readonly sent: string[] = [];
  url = "";

  private readonly server = createServer((request, response) => {
    const path = new URL(request.url ?? "", this.url).pathname;
    if (path === "/") return void response.writeHead(200, { "Content-Type": "text/html" }).end("<title>Course</title>");
    const file = join(this.folder, path.slice(BASE.length) || "index.html");
    if (!path.startsWith(BASE) || !existsSync(file)) return void response.writeHead(404).end();
    this.sent.push(file);
    response.writeHead(200, {
      "Content-Type": TYPES[extname(file)] ?? "application/octet-stream",
      // As GitHub Pages sends.
      "Cache-Control": "max-age=600",
      ...(this.isolated && { "Cross-Origin-Opener-Policy": "same-origin", "Cross-Origin-Embedder-Policy": "require-corp" }),
    });
    response.end(readFileSync(file));
  });

  constructor(private readonly isolated: boolean) {}

  async start(): Promise<this> {
    await new Promise<void>((resolve) => this.server.listen(0, "127.0.0.1", resolve));
    this.url = `http://127.0.0.1:${(this.server.address() as AddressInfo).port}${BASE}`;
    return this;
  }

  /** What has been sent so far would come to this many bytes from a host that compresses. */
  gzipped(): number {
    return this.sent.reduce((sum, file) => sum + gzipSync(readFileSync(file)).length, 0);
  }

  stop(): void {
    this.server.close();
    this.server.closeAllConnections();
  }
}
