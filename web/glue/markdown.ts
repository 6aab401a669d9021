// Markdown from anyone. HTML stays text, an image is only its description, and a link leads to a web
// page, a mail address or a place in the playground.

import MarkdownIt from "markdown-it";

const LONGEST = 20_000;
/** References and tables can blow a short text up to more than a browser lays out quickly. */
const LONGEST_HTML = 200_000;
const LONGEST_ADDRESS = 2_000;

const parser = new MarkdownIt({ html: false, linkify: true });
const { escapeHtml } = parser.utils;
const { rules } = parser.renderer;

parser.linkify.set({ fuzzyLink: false, fuzzyEmail: false });
parser.validateLink = (address) => address.length <= LONGEST_ADDRESS && /^(#|https?:\/\/|mailto:)/i.test(address);
rules.image = (tokens, index) => escapeHtml(tokens[index]?.content ?? "");
rules.heading_open = () => "<h3>";
rules.heading_close = () => "</h3>";
rules.link_open = (tokens, index) => {
  const address = String(tokens[index]?.attrGet("href") ?? "");
  const outside = address.startsWith("#") ? "" : ' target="_blank" rel="noopener noreferrer"';
  return `<a href="${escapeHtml(address)}"${outside}>`;
};

/** HTML that is safe to show. */
export function markdown(text: string): string {
  const html = text.length <= LONGEST ? parser.render(text) : undefined;
  return html !== undefined && html.length <= LONGEST_HTML ? html : `<pre>${escapeHtml(text)}</pre>`;
}
