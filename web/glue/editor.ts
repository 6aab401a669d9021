// CodeMirror, for the model and the evidence. Positions count UTF-16 units.

import { acceptCompletion, autocompletion, type CompletionContext, moveCompletionSelection, selectedCompletion } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { type Diagnostic, diagnosticCount, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { Annotation, EditorState, type Extension, Prec, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, highlightSpecialChars, keymap, lineNumbers, placeholder } from "@codemirror/view";

import { complete, type Vocabulary } from "./completion.ts";
import { highlighting } from "./highlighting.ts";

/** Whole lines that carry a class until it is set again or the text changes. */
class LineMarks {
  private readonly effect = StateEffect.define<DecorationSet>();
  readonly field = StateField.define<DecorationSet>({
    create: () => Decoration.none,
    update: (marks, { effects, docChanged }) =>
      effects.find((effect) => effect.is(this.effect))?.value ??
      (docChanged ? Decoration.none : marks),
    provide: (field) => EditorView.decorations.from(field),
  });

  constructor(private readonly className: string) {}

  set({ doc }: EditorState, positions: number[]): StateEffect<DecorationSet> {
    const starts = new Set(positions.map((position) => doc.lineAt(Math.min(position, doc.length)).from));
    const mark = Decoration.line({ class: this.className });
    return this.effect.of(Decoration.set([...starts].map((start) => mark.range(start)), true));
  }
}

/** On a change that the page made itself, and so knows of. */
const fromPage = Annotation.define<boolean>();
const conflict = new LineMarks("line-conflict");
const revealed = new LineMarks("line-revealed");

/** Takes the completion that is selected, or else the first. */
function acceptAny(view: EditorView): boolean {
  if (!selectedCompletion(view.state)) moveCompletionSelection(true)(view);
  return acceptCompletion(view);
}

export class Editor {
  private readonly view: EditorView;
  private readonly extensions: Extension;
  private wasTyped = false;
  private wasCompletionAsked = false;
  private vocabulary: Vocabulary = { predicates: [], constants: {} };

  constructor(parent: HTMLElement, label: string, hint: string, onChange: (text: string) => void) {
    const source = (context: CompletionContext): ReturnType<typeof complete> => {
      this.wasCompletionAsked = context.explicit;
      return complete(context, this.vocabulary);
    };
    this.extensions = [
      lineNumbers(),
      highlightSpecialChars(),
      history(),
      bracketMatching(),
      highlighting,
      EditorState.languageData.of(() => [{ commentTokens: { line: "//" } }]),
      placeholder(hint),
      // Enter starts a new line, unless the list was asked for or an entry was moved to.
      autocompletion({ override: [source], icons: false, selectOnOpen: false }),
      Prec.high(keymap.of([{ key: "Enter", run: (view) => this.wasCompletionAsked && acceptAny(view) }])),
      conflict.field,
      revealed.field,
      keymap.of([
        // The page solves on this key, which would otherwise insert a line.
        { key: "Mod-Enter", run: () => true },
        { key: "Tab", run: acceptAny },
        ...defaultKeymap,
        ...historyKeymap,
        ...searchKeymap,
        ...lintKeymap,
      ]),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": label, tabindex: "0" }),
      // The page opens dropped files; CodeMirror would paste them into the text.
      EditorView.domEventHandlers({ drop: (event) => Boolean(event.dataTransfer?.files.length) }),
      EditorView.updateListener.of(({ transactions, state }) => {
        if (!transactions.some((transaction) => transaction.docChanged && !transaction.annotation(fromPage))) return;
        this.wasTyped = true;
        onChange(state.doc.toString());
      }),
    ];
    this.view = new EditorView({ parent, extensions: this.extensions });
  }

  /** Shows another document, with a history of its own. */
  load(text: string): void {
    this.view.setState(EditorState.create({ doc: text, extensions: this.extensions }));
    this.view.scrollDOM.scrollTop = 0;
  }

  /** Changes the text as an edit would: it can be undone, and what stays the same stays in view. */
  rewrite(text: string): void {
    const old = this.view.state.doc.toString();
    if (old === text) return;
    const shorter = Math.min(old.length, text.length);
    let [head, tail] = [0, 0];
    while (head < shorter && old[head] === text[head]) head++;
    while (head + tail < shorter && old.at(-1 - tail) === text.at(-1 - tail)) tail++;
    const changes = { from: head, to: old.length - tail, insert: text.slice(head, text.length - tail) };
    // The steps of a drag are undone together, but never with what was typed.
    const apart = this.wasTyped ? [isolateHistory.of("before")] : [];
    this.wasTyped = false;
    this.view.dispatch({ changes, annotations: [fromPage.of(true), ...apart] });
  }

  // Even a transaction that changes nothing makes the browser lay the page out, so none is sent
  // without need.

  setDiagnostics(json: string): void {
    const diagnostics = (JSON.parse(json) as Diagnostic[]).map((diagnostic) => ({
      ...diagnostic,
      from: this.clamp(diagnostic.from),
      to: this.clamp(diagnostic.to),
    }));
    if (diagnostics.length + diagnosticCount(this.view.state) === 0) return;
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics));
  }

  setConflict(json: string): void {
    const positions = JSON.parse(json) as number[];
    if (positions.length + this.view.state.field(conflict.field).size === 0) return;
    this.view.dispatch({ effects: conflict.set(this.view.state, positions) });
  }

  setVocabulary(json: string): void {
    this.vocabulary = JSON.parse(json) as Vocabulary;
  }

  /** Marks a line, and puts the cursor there. */
  reveal(position: number): void {
    const anchor = this.clamp(position);
    this.view.dispatch({
      selection: { anchor },
      effects: [revealed.set(this.view.state, [anchor]), EditorView.scrollIntoView(anchor, { yMargin: 60 })],
    });
    this.view.focus();
  }

  private clamp(position: number): number {
    return Math.min(position, this.view.state.doc.length);
  }
}
