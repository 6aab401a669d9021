//! A model with new weights or new evidence, against loading the revised texts.

use fastrand::Rng;
use melon_core::{Diagnostics, Format, Input, Model, Options, Source, WeightedFormula, World};
use serde_json::{Value, json};

use crate::case::Case;
use crate::{input, load, models, random};

const WEIGHTS: [f64; 9] = [0.0, -0.0, 2.0, -3.0, 0.1, -1.25, 1234.5678, 1e-7, -3e-9];

/// All that a caller can see of a model: messages, clauses with their weights, places and costs.
fn observed(model: Result<Model, Diagnostics>) -> Value {
    let model = match model {
        Ok(model) => model,
        Err(errors) => return json!(errors.to_string()),
    };
    let atoms = model.atoms(&World::default(), true, 6).items;
    let explained = atoms.iter().map(|atom| model.explain(&World::default(), &atom.text, 9));
    let solution = model.solve(&Options::default());
    let solution =
        solution.map(|solution| json!([solution.status, solution.cost, solution.conflict]));
    json!({
        "dialect": model.dialect(),
        "warnings": Diagnostics(model.warnings().to_vec()).to_string(),
        "formulas": model.formulas(),
        "check": model.check(),
        "explained": Vec::from_iter(explained),
        "score": model.score(&World::default(), 3),
        "export": model.export(Format::Lp, false),
        "solution": solution,
    })
}

/// Writes `weight` into the case's text, as a person would.
fn edit(case: &mut Case, formula: &WeightedFormula, weight: f64) {
    let at = &formula.weight_location;
    let section = if at.file == "model" { at.file.clone() } else { format!("file {}", at.file) };
    let text = case.sections.get_mut(&section).unwrap();
    let spelled = match weight.abs() {
        0.0 => "0".to_owned(),
        ..1e-5 => format!("{weight:e}"),
        _ => weight.to_string(),
    };
    let is_glued = text[at.end..].starts_with(|c: char| c == '.' || c.is_alphanumeric());
    let spelled = match spelled.split_once('e') {
        _ if spelled.contains('.') || !is_glued => spelled,
        Some((digits, exponent)) => format!("{digits}.0e{exponent}"),
        None => spelled + ".0",
    };
    text.replace_range(at.start..at.end, &spelled);
}

/// Changes random weights three times in a row, and then the evidence. Returns how many changed.
fn check_new_weights(name: &str, mut case: Case, rng: &mut Rng) -> usize {
    let Ok(mut model) = Model::load(case.input()) else { return 0 };
    let mut changed = 0;
    for _ in 0..3 {
        let mut weights = Vec::new();
        for (index, formula) in model.formulas().iter().enumerate().rev() {
            let weight = WEIGHTS[rng.usize(..WEIGHTS.len())];
            if rng.bool() && weight != formula.weight {
                weights.push((index, weight));
                edit(&mut case, formula, weight);
            }
        }
        changed += weights.len();
        let (revised, reloaded) = (model.with_weights(&weights), Model::load(case.input()));
        // Without its arithmetic a text may pass for another dialect; another test has that.
        if reloaded.as_ref().is_ok_and(|reloaded| reloaded.dialect() != model.dialect()) {
            return changed;
        }
        let context = format!("{name} with {weights:?}\n{}", case.section("model"));
        assert_eq!(observed(revised.clone()), observed(reloaded), "{context}");
        let Ok(revised) = revised else { return changed };
        model = revised;
    }
    changed
}

#[test]
fn new_weights_give_what_the_edited_text_gives() {
    let rng = &mut Rng::with_seed(1);
    let cases = models::all().chain(random::cases(150));
    let changed: usize = cases.map(|(name, case)| check_new_weights(&name, case, rng)).sum();
    assert!(changed > 500, "{changed}");
}

#[test]
fn weights_are_found_and_replaced_in_every_spelling_and_where_signs_shape_the_model() {
    let cases = [
        "p(t)\nq(t)\nt = {A}\n1.5(p(x) v q(x))\n@2.5 p(x)\n0.5: q(x) - 2 !p(x)\n// 7 p(x)\n",
        "p(t)\nq(t)\nt = {A}\n1.5. p(x)\n0.5q(x)\n2 *p(x) ^ q(x)\n/* 1 p(x) */ +1 p(x) <=> q(x)\n",
        "// melon: split-negative\np(t)\nq(t)\nt = {A}\n1 p(x) v q(x)\n-1 !p(x) v q(x)\n",
        "*s(n)\np(n)\n1 !s(x) v p([x + 1])\n-1 !s(x) v p([x + 2])\n--- evidence\ns(\"1\")\n",
        "p(t)\nt = {A}\n0 (p(x) ^ p(A)) v (p(x) ^ !p(A))\n--- options\n--max-clauses 3\n",
    ];
    for (seed, text) in (0..100).zip(cases.iter().cycle()) {
        let case = Case::parse(text);
        Model::load(case.input()).unwrap_or_else(|errors| panic!("{errors}"));
        check_new_weights(text, case, &mut Rng::with_seed(seed));
    }
    let formulas = Model::load(Case::parse(cases[0]).input()).unwrap().formulas();
    let found = formulas.iter().map(|formula| {
        let at = &formula.weight_location;
        (&*formula.text, formula.weight, &cases[0][at.start..at.end])
    });
    let expected = [
        ("(p(x) v q(x))", 1.5, "1.5"),
        ("p(x)", 2.5, "2.5"),
        ("q(x)", 0.5, "0.5"),
        ("!p(x)", -2.0, "- 2"),
    ];
    assert_eq!(Vec::from_iter(found), expected);
}

#[test]
fn new_evidence_gives_what_loading_gives() {
    let rng = &mut Rng::with_seed(2);
    let mut loaded = 0;
    for (name, case) in models::all().chain(random::cases(100)) {
        let Ok(mut model) = Model::load(case.input()) else { continue };
        for _ in 0..2 {
            let mut lines =
                Vec::from_iter(case.section("evidence").lines().filter(|_| rng.usize(..4) > 0));
            rng.shuffle(&mut lines);
            let parts = <[_; 2]>::from(lines.split_at(lines.len() / 2));
            let mut input = case.input();
            input.evidence = parts.map(|part| Source::new("new", &part.join("\n"))).into();
            let revised = model.with_evidence(input.evidence.clone());
            assert_eq!(
                observed(revised.clone()),
                observed(Model::load(input)),
                "{name}: {lines:?}"
            );
            loaded += usize::from(revised.is_ok());
            model = revised.unwrap_or(model);
        }
    }
    assert!(loaded > 300, "{loaded}");
}

#[test]
fn weights_and_assumptions_stay_under_new_evidence() {
    let model = load("*p(t)\nq(t)\n1 p(x) => q(x)", "p(A)").unwrap();
    let model = model.assuming("q(A)", false).unwrap().with_weights(&[(0, 9.0), (0, 2.5)]).unwrap();
    let revised = model.with_evidence(vec![Source::new("more", "p(B)\np(A)")]).unwrap();
    let solution = revised.solve(&Options::default()).unwrap();
    assert_eq!((solution.cost, solution.atoms.len()), (Some(2.5), 1));
    let errors = model.with_evidence(vec![Source::new("other", "p(B)")]).unwrap_err();
    assert_eq!(errors.0[0].code, "unknown-constant");
}

#[test]
fn replacing_arithmetic_keeps_the_dialect_that_it_told() {
    let model = load("p(t)\nq(t)\nlog(2) p(x) ^ q(x)", "p(A)").unwrap();
    assert_eq!(model.formulas()[0].weight, 2_f64.ln());
    let revised = model.with_weights(&[(0, 1.0)]).unwrap().with_evidence(Vec::new()).unwrap();
    assert_eq!(revised.dialect(), melon_core::Dialect::Pracmln);
}

#[test]
fn an_included_file_is_not_fetched_again() {
    #[derive(Debug, Default)]
    struct Once(std::sync::OnceLock<()>);
    impl melon_core::Resolver for Once {
        fn resolve(&self, _: &str, path: &str) -> Result<Source, String> {
            self.0.set(()).map(|()| Source::new(path, "p(t)\n1 p(x)")).map_err(|()| "gone".into())
        }
    }
    let mut input: Input = input("#include \"part\"", "");
    input.resolver = Some(std::sync::Arc::new(Once::default()));
    let model = Model::load(input).unwrap().with_weights(&[(0, -2.0)]).unwrap();
    let model = model.with_evidence(vec![Source::new("new", "p(A)")]).unwrap();
    assert_eq!(model.check().formulas[0].formula, "-2 p(x)");
}

#[test]
fn a_weight_that_no_text_could_hold_is_refused() {
    let model = load("P\n1 P", "").unwrap();
    let code = |index, weight| model.with_weights(&[(index, weight)]).unwrap_err().0.remove(0).code;
    assert_eq!(code(1, 1.0), "unknown-formula");
    assert_eq!(code(0, 1e-320), "number-too-small");
    for weight in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        assert_eq!(code(0, weight), "weight-out-of-range");
    }
}
