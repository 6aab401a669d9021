//! Counts and weights at the ends of what the engine holds.

use melon_core::{Diagnostics, Input, MarginalOptions, MarginalStatus, Model, Options, Source};

use super::close;

fn load(text: &str) -> Result<Model, Diagnostics> {
    Model::load(Input::new(Source::new("model.mln", &format!("// melon: dialect tuffy\n{text}"))))
}

#[test]
fn a_factor_that_stands_for_more_than_two_to_the_63_groundings_keeps_its_weight() {
    // 10^20 groundings of 1e-18 weigh 100.
    let text = include_str!("../faults/saturated-count/model.mln");
    for (against, log_odds) in [("50", 50.0), ("99", 1.0_f64), ("101.5", -1.5)] {
        let model = load(&text.replace("50", against)).unwrap();
        let found = model.marginals(&MarginalOptions::default()).unwrap();
        assert_eq!(found.status, MarginalStatus::Exact);
        assert!(close(found.marginals[0].probability, 1.0 / (1.0 + (-log_odds).exp())));
        assert_eq!(
            model.solve(&Options::default()).unwrap().atoms.len(),
            usize::from(log_odds > 0.0)
        );
    }
}

#[test]
fn a_weight_whose_lost_digits_would_add_up_is_refused() {
    let text = include_str!("../faults/tiny-weight/model.mln");
    let error = &load(text).unwrap_err().0[0];
    assert_eq!((&*error.code, error.location.as_ref().unwrap().line), ("weight-too-fine", 6));
    // With few groundings, the digits do not matter.
    let small = load(&text.replace("10000", "10")).unwrap();
    assert!(close(small.solve(&Options::default()).unwrap().cost.unwrap(), 0.0));

    let reweighted = load(&text.replace("1e-22", "1")).unwrap().with_weights(&[(0, 1e-22)]);
    assert_eq!(reweighted.unwrap_err().0[0].code, "weight-too-fine");
}

#[test]
fn worlds_are_tied_only_if_their_exact_costs_are() {
    let (text, mut options) = (include_str!("../faults/false-tie/model.mln"), Options::default());
    options.best = 2;
    let solution = load(text).unwrap().solve(&options).unwrap();
    assert_eq!(
        (solution.tied, &solution.worlds.unwrap()[0].atoms[..]),
        (Some(false), &["P".to_owned()][..])
    );
    let level = load(&text.replace("0.01", "0")).unwrap().solve(&options).unwrap();
    assert_eq!(level.tied, Some(true));
}

#[test]
fn a_large_answer_is_whole_and_sorted() {
    let text = include_str!("../faults/large-answer/model.mln").replace("3000", "120");
    let pairs = (1..=120).flat_map(|x| (1..=120).map(move |y| format!("R({x}, {y})")));
    let mut expected = Vec::from_iter(pairs.chain((1..=120).map(|x| format!("P({x})"))));
    expected.sort();
    assert_eq!(load(&text).unwrap().solve(&Options::default()).unwrap().atoms, expected);
}
