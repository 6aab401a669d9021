// Completion of predicates and constants.

import { type Completion, type CompletionContext, type CompletionResult, snippetCompletion } from "@codemirror/autocomplete";

export interface Vocabulary {
  predicates: { name: string; types: string[] }[];
  /** By type, spelled as in evidence. */
  constants: Record<string, string[]>;
}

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
    // A short lower-case word is a variable, for which no constants are offered.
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
