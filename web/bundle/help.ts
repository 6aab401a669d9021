// Reads the page's help into the JSON that web/src/page/state/library.rs describes.

import { readFileSync } from "node:fs";

import { Marked } from "marked";

export interface Help {
  syntax: string;
  glossary: { name: string; html: string }[];
  reference: string;
}

const marked = new Marked({
  renderer: {
    // The other pages of the manual are not on the site.
    link({ tokens }) {
      return this.parser.parseInline(tokens);
    },
    heading({ tokens, depth }) {
      const tag = `h${Math.min(depth + 1, 5)}`;
      return depth === 1 ? "" : `<${tag}>${this.parser.parseInline(tokens)}</${tag}>`;
    },
  },
});

const read = (path: string): string => readFileSync(path, "utf8").replace(/\r\n?/g, "\n");

export function readHelp(): Help {
  const glossary = read("web/help/glossary.md").trim().split("\n\n").map((entry) => {
    const [, name = "", text = ""] = /^(\w+): (.*)$/s.exec(entry) ?? [];
    return { name, html: marked.parseInline(text, { async: false }) };
  });
  const page = (path: string): string => marked.parse(read(path), { async: false });
  return { syntax: page("web/help/syntax.md"), glossary, reference: page("docs/language.md") };
}
