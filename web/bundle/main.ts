// Trunk's last step: adds the glue, styles and library to its output, and names the whole by a hash.
// With everything but index.html and sw.js under that name, no cache can mix two versions.

import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { join, relative } from "node:path";

import { build, type BuildOptions } from "esbuild";

import { readHelp } from "./help.ts";
import { readLibrary } from "./library.ts";

const site = process.env.TRUNK_STAGING_DIR;
if (site === undefined) throw new Error("trunk runs this: use scripts/playground --build");

function filesUnder(folder: string): string[] {
  return fs.readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    return entry.isDirectory() ? filesUnder(path) : [path];
  });
}

const assets = join(site, "assets");
const compiled = fs.readdirSync(site).filter((name) => name !== "index.html");
fs.mkdirSync(assets);
for (const name of compiled) fs.renameSync(join(site, name), join(assets, name));
fs.cpSync("web/static", assets, { recursive: true });

const { reference, ...help } = readHelp();
fs.writeFileSync(join(assets, "reference.html"), reference);

const common: BuildOptions = { bundle: true, minify: true, target: "es2022", logLevel: "warning" };
const { metafile } = await build({
  ...common,
  metafile: true,
  entryPoints: {
    boot: "web/glue/boot.ts",
    glue: "web/glue/index.ts",
    solver: "web/glue/workers/solver.ts",
    style: "web/style/index.css",
  },
  format: "esm",
  outdir: assets,
  external: ["./page.js", "./worker.js"],
  loader: { ".woff2": "file", ".svg": "dataurl" },
  assetNames: "[name]",
  define: { LIBRARY: JSON.stringify(JSON.stringify({ ...readLibrary("examples"), help })) },
});

const bindings = compiled.filter((name) => name.endsWith(".js")).map((name) => join(assets, name));
await build({ entryPoints: bindings, outdir: assets, allowOverwrite: true, minify: true, logLevel: "error" });

const packages = Object.keys(metafile.inputs).flatMap((input) => /node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []);
const licenses = [...new Set(packages)].sort().map((folder) => {
  const file = fs.readdirSync(folder).find((name) => /^licen[cs]e/i.test(name)) ?? "LICENSE";
  return `${relative("node_modules", folder)}\n\n${fs.readFileSync(join(folder, file), "utf8")}`;
});
fs.writeFileSync(join(site, "licenses.txt"), [fs.readFileSync("THIRD-PARTY-NOTICES.txt", "utf8"), ...licenses].join("\n\n"));

const page = fs.readFileSync(join(site, "index.html"), "utf8").replace(/<link data-trunk.*?>/g, "");
const hash = createHash("sha256").update(page);
for (const file of filesUnder(assets).sort()) hash.update(fs.readFileSync(file));
const version = `assets-${hash.digest("hex").slice(0, 12)}`;
fs.renameSync(assets, join(site, version));
fs.writeFileSync(join(site, "index.html"), page.replaceAll("%ASSETS%", version));

const files = filesUnder(join(site, version)).map((file) => relative(site, file));
// Text shows in the system's fonts until these are there.
const comesLater = (file: string): boolean => /reference\.html$|\.woff2$/.test(file);
const [first, later] = [files.filter((file) => !comesLater(file)), files.filter(comesLater)];
await build({
  ...common,
  entryPoints: ["web/glue/workers/service.ts"],
  outfile: join(site, "sw.js"),
  define: { VERSION: JSON.stringify(version), FILES: JSON.stringify(first), LATER_FILES: JSON.stringify(later) },
});

// `melon serve` answers this path itself.
fs.writeFileSync(join(site, "service.json"), '{"api":null}\n');
// Cloudflare Pages and Netlify read their headers from this file.
fs.writeFileSync(
  join(site, "_headers"),
  "/*\n  Cross-Origin-Opener-Policy: same-origin\n  Cross-Origin-Embedder-Policy: require-corp\n",
);
