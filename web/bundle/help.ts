// Reads the page's help into the JSON that web/src/page/state/library.rs describes.

import { readFileSync } from "node:fs";

import MarkdownIt from "markdown-it";

export interface Help {
  syntax: string;
  glossary: { name: string; html: string }[];
  reference: string;
}

const parser = new MarkdownIt({ html: true });
const { rules } = parser.renderer;
// The other pages of the manual are not on the site.
rules.link_open = rules.link_close = () => "";
const lowered = (tag = "h1"): string => `h${Math.min(Number(tag[1]) + 1, 5)}`;
rules.heading_open = (tokens, index) => `<${lowered(tokens[index]?.tag)}>`;
rules.heading_close = (tokens, index) => `</${lowered(tokens[index]?.tag)}>`;

const read = (path: string): string => readFileSync(path, "utf8").replace(/\r\n?/g, "\n");

export function readHelp(): Help {
  const glossary = read("web/help/glossary.md").trim().split("\n\n").map((entry) => {
    const [, name = "", text = ""] = /^(\w+): (.*)$/s.exec(entry) ?? [];
    return { name, html: parser.renderInline(text) };
  });
  const page = (path: string): string => parser.render(read(path).replace(/^# .*\n/, ""));
  return { syntax: page("web/help/syntax.md"), glossary, reference: page("docs/language.md") };
}
