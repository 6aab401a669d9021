// Markdown from anyone. HTML stays text, an image is only its description, and a link leads to a web
// page, a mail address or a place in the playground.

import { Marked } from "marked";

/** Some texts take the parser quadratic time. */
const LONGEST = 20_000;

const escape = (text: string): string => text.replace(/[&<>"']/g, (letter) => `&#${letter.charCodeAt(0)};`);

const marked = new Marked({
  tokenizer: { html: () => undefined, tag: () => undefined },
  renderer: {
    html: ({ text }) => escape(text),
    image: ({ text }) => escape(text),
    checkbox: ({ checked }) => (checked ? "☑" : "☐"),
    heading({ tokens }) {
      return `<h3>${this.parser.parseInline(tokens)}</h3>`;
    },
    link({ href, tokens }) {
      const text = this.parser.parseInline(tokens);
      if (href.startsWith("#")) return `<a href="${escape(href)}">${text}</a>`;
      if (!/^(https?:\/\/|mailto:)/i.test(href)) return text;
      return `<a href="${escape(href)}" target="_blank" rel="noopener noreferrer">${text}</a>`;
    },
  },
});

/** HTML that is safe to show. */
export function markdown(text: string): string {
  try {
    if (text.length <= LONGEST) return marked.parse(text, { async: false });
  } catch {
    // Nested too deeply.
  }
  return `<pre>${escape(text)}</pre>`;
}
