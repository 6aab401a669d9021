//! Rules that were planted in sampled worlds are found, and none are found in noise.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use fastrand::Rng;
use melon_core::{
    Dialect, Hooks, LearnMethod, LearnOptions, LearnStatus, Learned, Learning, Model,
};

use crate::{assert_close, draw, input, learn, options, weights};

const DECLARATIONS: &str = "Wrote(person, book)\nLikes(person, book)\nLives(person, town)\nBusy(person)\nTall(person)\nWritesTo(person, person)";

/// Readers write to authors whom they like, unless they are busy. People in one town write more to all.
fn letters(seed: u64, strength: f64) -> String {
    let (rng, mut text) = (&mut Rng::with_seed(seed), String::new());
    let authors = Vec::from_iter((0..30).map(|_| rng.usize(..30)));
    text.extend(
        authors.iter().enumerate().map(|(book, author)| format!("Wrote(P{author}, B{book})\n")),
    );
    for person in 0..30 {
        let (town, is_busy) = (rng.usize(..4), rng.u8(..3) == 0);
        text += &format!("Lives(P{person}, Town{town})\n");
        for (predicate, _) in [("Busy", is_busy), ("Tall", rng.bool())].iter().filter(|pair| pair.1)
        {
            text += &format!("{predicate}(P{person})\n");
        }
        let liked = Vec::from_iter((0..30).filter(|_| rng.u8(..8) == 0));
        text.extend(liked.iter().map(|book| format!("Likes(P{person}, B{book})\n")));
        for other in 0..30 {
            let books =
                liked.iter().filter(|&&book| authors[book] == other && !is_busy).count() as f64;
            if draw(strength * (4.0 * books + 1.5 * f64::from(town == 2)) - 3.0, rng) {
                text += &format!("WritesTo(P{person}, P{other})\n");
            }
        }
    }
    text
}

fn finding() -> LearnOptions {
    let mut options = options(LearnMethod::Auto);
    options.find_rules = true;
    options
}

fn found(learned: &Learned) -> Vec<String> {
    let rules = learned.weights.iter().filter(|weight| weight.support.is_some());
    rules.map(|weight| weight.formula.replace('"', "")).collect()
}

#[test]
fn a_path_a_negation_and_a_constant_are_recovered() {
    for seed in [1, 11, 21] {
        let databases = [0, 1, 2].map(|offset| letters(seed + offset, 1.0));
        let learned = learn(&input(DECLARATIONS, &databases, "WritesTo"), &finding());
        let expected = [
            "Wrote(p2, b) ^ Likes(p1, b) ^ !Busy(p1) => WritesTo(p1, p2)",
            "Lives(p1, Town2) => WritesTo(p1, p2)",
        ];
        assert_eq!(found(&learned), expected, "{seed}");
        assert_close(&weights(&learned), &[-3.0, 4.0, 1.5], 0.5);
        let support = databases.concat().matches("Town2").count() as f64 * 30.0;
        assert_eq!(learned.weights[2].support, Some(support));
        assert_close(
            &[learned.weights[2].precision.unwrap() * support],
            &[learned.weights[2].count.unwrap()],
            1e-6,
        );
    }
}

#[test]
fn noise_gives_no_rule() {
    for seed in 0..4 {
        let learned = learn(&input(DECLARATIONS, &[letters(seed, 0.0)], "WritesTo"), &finding());
        assert_eq!(
            (found(&learned), &*learned.warnings.last().unwrap().code),
            (Vec::new(), "no-rule-found")
        );
    }
}

#[test]
fn a_rule_between_atoms_to_predict_is_recovered() {
    let (rng, mut text) = (&mut Rng::with_seed(2), String::new());
    for pair in 0..200 {
        let first = rng.usize(..3);
        let second = if rng.u8(..10) < 7 { first } else { rng.usize(..3) };
        text += &format!(
            "Cites(A{pair}, B{pair})\nField(A{pair}, F{first})\nField(B{pair}, F{second})\n"
        );
    }
    let rules = found(&learn(
        &input("Cites(paper, paper)\nField(paper, field!)", &[text], "Field"),
        &finding(),
    ));
    let is_planted =
        |rule: &str| rule.contains("Cites") && rule.contains("Field(p2, f) => Field(p1, f)");
    assert!(rules.len() == 1 && is_planted(&rules[0]), "{rules:?}");
}

#[test]
fn the_limits_hold_and_the_model_reads_back_in_every_dialect() {
    let databases = [letters(1, 1.0), letters(2, 1.0)];
    for dialect in
        [Dialect::Alchemy, Dialect::Tuffy, Dialect::Rockit, Dialect::Pracmln, Dialect::Lomrf]
    {
        let (mut training, mut options) = (input(DECLARATIONS, &databases, "WritesTo"), finding());
        (training.dialect, options.max_literals, options.max_rules) = (Some(dialect), 2, 2);
        let learned = learn(&training, &options);
        assert!(
            found(&learned).len() == 2
                && found(&learned).iter().all(|rule| rule.matches('^').count() < 2),
            "{}",
            learned.model
        );
        let model = Model::load(input(&learned.model, &[&databases[0]], "WritesTo")).unwrap();
        assert_eq!(
            Vec::from_iter(model.formulas().iter().map(|formula| formula.weight)),
            weights(&learned)
        );
    }
}

#[test]
fn a_stop_keeps_the_rules_so_far() {
    let stop = AtomicBool::new(false);
    let learning = |state: Learning| _ = stop.fetch_or(state.rules == Some(1), Relaxed);
    let mut hooks = Hooks::default();
    hooks.stop = Some(&stop);
    hooks.learning = Some(&learning);
    let learned =
        melon_core::learn(&input(DECLARATIONS, &[letters(1, 1.0)], "WritesTo"), &finding(), hooks)
            .unwrap();
    assert_eq!((learned.status, found(&learned).len()), (LearnStatus::Stopped, 1));
    assert!(weights(&learned)[0] < -1.0 && weights(&learned)[1] > 2.0, "{}", learned.model);
}
