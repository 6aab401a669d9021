// Colours the lines in view; the core decides what is valid. A CodeMirror language would also parse
// far ahead of them, which on a large file takes a core from the solver.

import { RangeSetBuilder, type Text } from "@codemirror/state";
import { Decoration, type DecorationSet, type EditorView, ViewPlugin, type ViewUpdate } from "@codemirror/view";

/** Characters of a line that are coloured. */
const LINE_LENGTH = 10_000;

/** The first that matches wins. A variable has no colour. */
const KINDS: [string | undefined, RegExp][] = [
  ["comment", /\/\/.*|\/\*.*?(?:\*\/|$)/u],
  ["constant", /"(?:[^"\\]|\\.)*"?/u],
  ["weight", /[-+−]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?/u],
  ["operator", /(?:[vV]|[eE]xist|EXIST|[fF]orall|FORALL)(?![\p{L}\p{N}_(])/u],
  ["predicate", /[\p{L}_][\p{L}\p{N}_'-]*(?=\s*\()/u],
  ["constant", /\p{Lu}[\p{L}\p{N}_'-]*/u],
  [undefined, /[\p{L}_][\p{L}\p{N}_'-]*/u],
  ["operator", /<=>|=>|:=|:-|[!^*=<>|?.∧∨¬⇒⇔∃∀]/u],
];
const TOKEN = new RegExp(KINDS.map(([, pattern]) => `(${pattern.source})`).join("|"), "gu");
const MARKS = KINDS.map(([kind]) => (kind ? Decoration.mark({ class: `token-${kind}` }) : undefined));

type OnToken = (from: number, to: number, mark: Decoration) => void;

/** Reports a line's tokens, and returns whether a block comment is open at its end. */
function scan(line: string, inComment: boolean, onToken?: OnToken): boolean {
  const opener = inComment ? "/*" : "";
  let open = false;
  for (const match of (opener + line).matchAll(TOKEN)) {
    const [token] = match;
    const from = match.index - opener.length;
    const mark = MARKS[match.indexOf(token, 1) - 1];
    if (mark && line) onToken?.(Math.max(from, 0), from + token.length, mark);
    open = token.startsWith("/*") && !token.slice(2).endsWith("*/");
  }
  return open;
}

function startsInComment(doc: Text, lineNumber: number): boolean {
  let inComment = false;
  if (lineNumber === 1) return inComment;
  for (const line of doc.iterLines(1, lineNumber)) {
    if (line.includes(inComment ? "*/" : "/*")) inComment = scan(line.slice(0, LINE_LENGTH), inComment);
  }
  return inComment;
}

function colour({ state: { doc }, viewport }: EditorView): DecorationSet {
  const marks = new RangeSetBuilder<Decoration>();
  const [first, last] = [doc.lineAt(viewport.from).number, doc.lineAt(viewport.to).number];
  let inComment = startsInComment(doc, first);
  for (let number = first; number <= last; number++) {
    const { text, from: start } = doc.line(number);
    inComment = scan(text.slice(0, LINE_LENGTH), inComment, (from, to, mark) => marks.add(start + from, start + to, mark));
  }
  return marks.finish();
}

export const highlighting = ViewPlugin.define(
  (view) => ({
    marks: colour(view),
    update({ docChanged, viewportChanged }: ViewUpdate): void {
      if (docChanged || viewportChanged) this.marks = colour(view);
    },
  }),
  { decorations: ({ marks }) => marks },
);
