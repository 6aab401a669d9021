//! Where messages point, and how they look.

use melon_core::{Diagnostic, Input, Model, Severity, Source};

use crate::load;

fn first_error(model: &str) -> Diagnostic {
    load(model, "").unwrap_err().0.remove(0)
}

#[test]
fn an_error_is_rendered_with_its_line() {
    let expected = "\
error: unknown predicate `Smoke`
 --> model:2:5
  |
2 | 1.5 Smoke(x)
  |     ^^^^^
  |
  = help: did you mean `Smokes`?";
    let error = first_error("Smokes(person)\n1.5 Smoke(x)\n");
    assert_eq!(error.render(false), expected);
    assert!(error.render(true).contains("\x1B["));
}

#[test]
fn lines_and_columns_count_characters_under_any_line_ending() {
    for ending in ["\n", "\r\n", "\r"] {
        let filler = format!("// é{ending}").repeat(300);
        let place = first_error(&format!("p(t){ending}{filler}1 p(Éé) v q(x)")).location.unwrap();
        assert_eq!((place.line, place.column), (302, 11));
    }
}

#[test]
fn a_long_line_is_shown_in_part_with_its_true_column() {
    let side = "p(x) v ".repeat(5000);
    let text = first_error(&format!("p(t)\n1 {side}oops(x) v {side}p(x)")).render(false);
    assert!(
        text.contains("model:2:35003") && text.contains("oops(x)") && text.len() < 1000,
        "{text}"
    );
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let source =
        Source::new("a\x1B[2J\n.mln", "p(t)\n1 p(x) \x1B]0;title\x07 \u{202E}\n1 p(\"\x1B[2J\")");
    let text = Model::load(Input::new(source)).unwrap_err().to_string();
    assert!(text.contains("U+001B") && text.contains("holds a control character"), "{text}");
    assert!(!text.contains(['\x1B', '\x07', '\u{202E}']), "{text:?}");
    let text = load("p(t)", "p(\"a\tb\")\n!p(\"a\tb\")").unwrap_err().to_string();
    assert!(!text.contains('\t'), "{text:?}");
}

#[test]
fn errors_are_capped() {
    let messages = load("p(t)", &"p(A, B)\n".repeat(1000)).unwrap_err().0;
    assert_eq!(messages.iter().filter(|message| message.severity == Severity::Error).count(), 20);
    assert_eq!(messages.last().unwrap().message, "only 20 errors are shown");
}

#[test]
fn a_formula_is_named_on_one_line_without_its_comments() {
    let model = load("p(t)\n1.5\tp(x) => // why\n    p(\"a  b\") // note", "").unwrap();
    assert_eq!(model.check().formulas[0].formula, "1.5 p(x) => p(\"a  b\")");
}

#[test]
fn every_prefix_of_every_case_loads_or_is_explained() {
    for (name, case) in crate::models::all() {
        let text = case.section("model");
        for (end, _) in text.char_indices() {
            let mut input = case.input();
            input.models = vec![Source::new("model", &text[..end])];
            if let Err(messages) = Model::load(input) {
                assert!(messages.to_string().starts_with("error: "), "{name} cut at {end}");
            }
        }
    }
}
