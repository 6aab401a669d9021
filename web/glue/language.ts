// Highlighting and completion. The core decides what is valid; this only colours and suggests.

import { type Completion, type CompletionContext, type CompletionResult, snippetCompletion } from "@codemirror/autocomplete";
import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import type { Extension } from "@codemirror/state";
import { tags } from "@lezer/highlight";

export interface Vocabulary {
  predicates: { name: string; types: string[] }[];
  /** By type, spelled as in evidence. */
  constants: Record<string, string[]>;
}

const TOKENS: [RegExp, string][] = [
  [/^\/\/.*/, "comment"],
  [/^"(?:[^"\\]|\\.)*"?/, "string"],
  [/^(?:[-+−]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d+)?)/, "number"],
  [/^(?:v|exist|forall)(?![\p{L}\p{N}_])(?!\()/iu, "operator"],
  [/^[\p{L}_][\p{L}\p{N}_'-]*(?=\s*\()/u, "typeName"],
  [/^\p{Lu}[\p{L}\p{N}_'-]*/u, "string"],
  [/^[\p{L}_][\p{L}\p{N}_'-]*/u, "variableName"],
  [/^(?:<=>|=>|:=|:-|[!^*=<>|?.∧∨¬⇒⇔∃∀])/, "operator"],
];

const language = StreamLanguage.define<{ inComment: boolean }>({
  startState: () => ({ inComment: false }),
  token(stream, state) {
    if (state.inComment || stream.match("/*")) {
      state.inComment = !stream.match(/^.*?\*\//);
      if (state.inComment) stream.skipToEnd();
      return "comment";
    }
    const token = TOKENS.find(([pattern]) => stream.match(pattern));
    if (!token) stream.next();
    return token?.[1] ?? null;
  },
  languageData: { commentTokens: { line: "//" }, closeBrackets: { brackets: [] } },
});

const style = HighlightStyle.define([
  { tag: tags.comment, class: "token-comment" },
  { tag: tags.string, class: "token-constant" },
  { tag: tags.number, class: "token-weight" },
  { tag: tags.operator, class: "token-operator" },
  { tag: tags.typeName, class: "token-predicate" },
]);

export const highlighting: Extension = [language, syntaxHighlighting(style)];

/** Inside an atom's brackets, the constants of that argument's type; elsewhere, the predicates. */
export function complete(context: CompletionContext, vocabulary: Vocabulary): CompletionResult | null {
  const line = context.state.doc.lineAt(context.pos);
  const before = line.text.slice(0, context.pos - line.from).replace(/"(?:[^"\\]|\\.)*"/g, "_");
  const word = context.matchBefore(/"?[\p{L}\p{N}_]*/u);
  if (!word || before.includes("//") || (!word.text && !context.explicit)) return null;

  const [, name, typed = ""] = /([\p{L}\p{N}_-]+)\(([^()]*)$/u.exec(before) ?? [];
  const atom = vocabulary.predicates.find((predicate) => predicate.name === name);
  let options: Completion[];
  if (atom) {
    // A short lower-case word is a variable, which should not turn into a constant on Enter.
    if (/^\p{Ll}\d*$/u.test(word.text) && !context.explicit) return null;
    const type = atom.types[typed.split(",").length - 1] ?? "";
    const constants = Object.hasOwn(vocabulary.constants, type) ? vocabulary.constants[type] : [];
    options = (constants ?? []).map((label) => ({ label, detail: type }));
  } else {
    if (word.text === "v" && !context.explicit) return null;
    options = vocabulary.predicates.map(({ name, types }) =>
      snippetCompletion(types.length ? `${name}(\${})` : name, { label: name, detail: `(${types.join(", ")})` }),
    );
  }
  return { from: word.from, options };
}
