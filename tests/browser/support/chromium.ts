import { execFileSync } from "node:child_process";

/** The Chromium that $CHROMIUM names, or the one on the PATH. */
export const launchOptions = {
  executablePath: process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim(),
  args: ["--disable-gpu", "--disable-quic"],
};
