//! Inputs past a limit are refused by name, and large ones within the limits load.

use melon_core::{Diagnostics, Limits, Model, Options, Source, Status};

use crate::saved::gzip;
use crate::{input, load};

/// Loads on a stack smaller than WebAssembly's.
fn load_formula(formula: &str) -> Result<Model, Diagnostics> {
    let model = format!("t = {{A, B}}\nP(t)\nQ(t)\nt f(t)\n{formula}");
    let thread = std::thread::Builder::new().stack_size(512 << 10);
    thread.spawn(move || load(&model, "")).unwrap().join().unwrap()
}

fn assert_refused(formula: &str, cause: &str) {
    let errors = load_formula(formula).map(|_| ()).unwrap_err();
    assert_eq!(errors.0[0].location.as_ref().unwrap().line, 5);
    assert!(errors.to_string().contains(cause), "{errors}");
}

fn nestings(depth: usize) -> [String; 9] {
    let around = |open: &str, core: &str, close: &str| {
        format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
    };
    [
        around("(", "P(x)", ")"),
        around("[", "P(x)", "]"),
        around("!", "P(x)", ""),
        around("", "P(x)", " => Q(x)"),
        around("EXIST y ", "P(y)", ""),
        format!("P({})", around("f(", "x", ")")),
        format!("P(x) v [{} > 0]", around("-(", "x", ")").replacen("-(", "(", depth / 2 + 1)),
        format!("P(x) v [{} > 0]", around("", "x", " + 1")),
        format!("P(x) v [{}]", around("NOT ", "x > 0", "")),
    ]
}

#[test]
fn deep_nesting_is_refused() {
    nestings(20_000)
        .iter()
        .for_each(|formula| assert_refused(&format!("{formula}."), "nested more than 100 levels"));
}

#[test]
fn nesting_within_the_limit_fits_a_small_stack() {
    for formula in nestings(60) {
        load_formula(&format!("{formula}.")).unwrap();
    }
    load_formula(&format!("{}P(x){}.", "(Q(x) v ".repeat(99), ")".repeat(99))).unwrap();
}

#[test]
fn long_chains_are_not_nesting() {
    for connective in [" v ", " ^ "] {
        load_formula(&format!("1 {}", vec!["P(x)"; 50_000].join(connective))).unwrap();
    }
    load_formula(&format!("1 P(x) v [{}]", vec!["x = A"; 50_000].join(" OR "))).unwrap();
}

#[test]
fn clause_blow_up_is_refused_only_where_the_weight_must_be_split() {
    let formula = vec!["(P(x) ^ Q(x))"; 40].join(" v ");
    assert_refused(&format!("1 {formula}"), "--max-clauses");
    assert_eq!(load_formula(&format!("{formula}.")).unwrap().check().formulas[0].clauses.len(), 1);
    let mut whole = input(&format!("P(t)\nQ(t)\n1 {formula}"), "");
    whole.whole_formulas = true;
    Model::load(whole).unwrap();
}

#[test]
fn other_ways_to_blow_up_are_refused() {
    assert_refused(&format!("{}.", vec!["P(x)"; 90].join(" <=> ")), "--max-clauses");
    assert_refused(&format!("1 {}", vec!["*P(x)"; 70].join(" v ")), "--max-clauses");
    let long_clauses =
        format!("1 {} v {}", vec!["(P(x) ^ Q(x))"; 16].join(" v "), vec!["P(x)"; 1000].join(" v "));
    assert_refused(&long_clauses, "--max-clauses");
    let variables: Vec<_> = (0..101).map(|index| format!("P(x{index})")).collect();
    assert_refused(&format!("1 {}", variables.join(" v ")), "at most 100 variables");
    assert_refused("1 EXIST x FORALL y P(x) v Q(y)\nt = {1, ..., 200}", "--whole-formulas");
}

#[test]
fn the_file_size_counts_after_decompression() {
    let mut limits = Limits::default();
    limits.max_file_size = 10_000;
    let text = "p(A)\n".repeat(2001);
    for bytes in [text.as_bytes(), &gzip(text.as_bytes())] {
        let message = Source::decode("e.db", bytes, &limits).unwrap_err().to_string();
        assert!(message.contains("e.db") && message.contains("--max-file-size"), "{message}");
    }
    Source::decode("e.db", &gzip(&text.as_bytes()[5..]), &limits).unwrap();
    let mut input = input("p(t)", &text);
    input.limits = limits;
    assert!(Model::load(input).unwrap_err().to_string().contains("--max-file-size"));
}

#[test]
fn an_existential_over_a_large_type_is_solved_without_expanding_the_formula() {
    let model = "n = {1, ..., 5000}\n*Asks(n)\nHelps(n, n)\n2 EXIST y Asks(x) => Helps(y, x)\n-1 Helps(y, x)";
    let solution = load(model, "Asks(7)\nAsks(42)").unwrap().solve(&Options::default()).unwrap();
    assert_eq!(
        (solution.status, solution.cost, solution.atoms.len()),
        (Status::Optimal, Some(2.0), 2)
    );
}
