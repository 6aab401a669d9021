//! Seeded random models, against enumeration of their worlds by code that shares nothing with the
//! loader.

mod formula;
mod model;
mod split;

use melon_core::{Dialect, Model, Source, Status};

use crate::case::{Case, option_sets};
use model::{Features, Random};

fn check(seed: u64, features: Features) -> Status {
    let random = Random::new(seed, features);
    let (text, evidence) = random.text();
    let context = format!("seed {seed}\n{text}--- evidence\n{evidence}");
    let mut input = crate::input(&text, &evidence);
    (input.dialect, input.whole_formulas) = (Some(Dialect::Tuffy), features.whole);
    let model = Model::load(input).unwrap_or_else(|errors| panic!("{errors}{context}"));
    let close = |found: f64, expected: f64| (found - expected).abs() < 1e-6;

    let worlds: Vec<_> = random.worlds().map(|world| (random.cost(&world), world)).collect();
    for (cost, world) in worlds.iter().step_by(worlds.len() / 8 + 1) {
        let listed = random.open_atoms(world).join("\n");
        let score = model.score(&model.read_world(&Source::new("world", &listed)).unwrap(), 0);
        assert_eq!(score.hard_violated == 0, cost.is_some(), "{listed}\n{context}");
        assert!(
            cost.is_none_or(|cost| close(score.cost, cost)),
            "{} for {cost:?}\n{listed}\n{context}",
            score.cost
        );
    }

    let least = worlds.iter().filter_map(|(cost, _)| *cost).min_by(f64::total_cmp);
    let status = if least.is_some() { Status::Optimal } else { Status::Infeasible };
    for options in option_sets() {
        let solution = model.solve(&options).unwrap();
        assert_eq!(solution.status, status, "{options:?}\n{context}");
        let Some(least) = least else { continue };
        let found: Vec<_> =
            solution.atoms.iter().map(|atom| atom.replace(['"', ' '], "")).collect();
        let cost = random.cost(&random.world_of(&found));
        assert!(
            close(solution.cost.unwrap(), least),
            "{:?} for {least}\n{options:?}\n{context}",
            solution.cost
        );
        assert!(cost.is_some_and(|cost| close(cost, least)), "{found:?}\n{options:?}\n{context}");
    }
    status
}

fn check_many(features: Features) {
    const MODELS: u64 = 500;
    let solved =
        (0..MODELS).filter(|&seed| check(seed, features) == Status::Optimal).count() as u64;
    // Both outcomes must be common, or the test shows little.
    assert!(
        (MODELS / 3..MODELS - MODELS / 50).contains(&solved),
        "{solved} of {MODELS} are feasible"
    );
}

#[test]
fn weights_are_split_as_alchemy_does() {
    check_many(Features { whole: false, functions: false, tuffy: false });
}

#[test]
fn whole_formulas_mean_what_the_textbook_says() {
    check_many(Features { whole: true, functions: false, tuffy: false });
}

#[test]
fn functions_stand_for_their_results() {
    check_many(Features { whole: true, functions: true, tuffy: false });
    check_many(Features { whole: false, functions: true, tuffy: false });
}

#[test]
fn soft_evidence_scopes_and_rules_combine_with_formulas() {
    check_many(Features { whole: false, functions: false, tuffy: true });
    check_many(Features { whole: true, functions: true, tuffy: true });
}

/// Random models with their evidence, for tests that compare two ways of loading.
pub fn cases(count: u64) -> impl Iterator<Item = (String, Case)> {
    (0..count).map(|seed| {
        let features =
            Features { whole: seed % 4 == 0, functions: seed % 3 == 0, tuffy: seed % 2 == 1 };
        let (model, evidence) = Random::new(seed, features).text();
        let whole = if features.whole { "--whole-formulas" } else { "" };
        let text = format!("{model}--- evidence\n{evidence}--- options\n--dialect tuffy\n{whole}");
        (format!("seed {seed}"), Case::parse(&text))
    })
}
