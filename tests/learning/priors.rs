//! `auto` narrows the prior of weights that overfit, and of no others.

use fastrand::Rng;
use melon_core::{LearnMethod, Learned};

use crate::{assert_close, draw, input, learn, options, weights};

#[test]
fn auto_narrows_the_prior_of_many_copies_that_say_nothing() {
    let rng = &mut Rng::with_seed(4);
    let mut text = String::new();
    for page in 0..150 {
        text.extend(
            (0..200).filter(|_| rng.u8(..10) == 0).map(|word| format!("Has(W{word}, P{page})\n")),
        );
        text += &format!("{}Spam(P{page})\n", if rng.bool() { "" } else { "!" });
    }
    let input = input("Has(word, page)\nSpam(page)\nHas(+w, p) => Spam(p)", &[text], "Spam");
    let mut options = options(LearnMethod::Auto);
    assert!(learn(&input, &options).copies_prior_sd.unwrap() <= 0.25);
    options.prior_sd = Some(2.0);
    assert_eq!(learn(&input, &options).copies_prior_sd, None);
}

const TAGS: &str = "Has(word, page)\nTag(tag, page)\nHas(+w, p) => Tag(+t, p)";

/// Of 60 words, the first four bear on each of the four tags.
fn true_weight(word: usize, tag: usize) -> f64 {
    match word {
        4.. => 0.0,
        _ if (word + tag).is_multiple_of(2) => 2.0,
        _ => -2.0,
    }
}

fn tagged_pages(name: impl Fn(usize) -> String) -> String {
    let (rng, mut text) = (&mut Rng::with_seed(5), String::new());
    for page in 0..200 {
        let words = Vec::from_iter((0..60).filter(|_| rng.u8(..4) == 0));
        text.extend(words.iter().map(|&word| format!("Has({}, P{page})\n", name(word))));
        for tag in 0..4 {
            if draw(words.iter().map(|&word| true_weight(word, tag)).sum(), rng) {
                text += &format!("Tag(T{tag}, P{page})\n");
            }
        }
    }
    text
}

/// By word, and then by tag.
fn word_weights(learned: &Learned, name: impl Fn(usize) -> String) -> Vec<f64> {
    let weight = |copy: usize| {
        let formula = format!("Has({}, p) => Tag(T{}, p)", name(copy / 4), copy % 4);
        learned.weights.iter().find(|fitted| fitted.formula == formula).unwrap().weight
    };
    (0..240).map(weight).collect()
}

#[test]
fn the_names_of_the_words_change_nothing() {
    let under = |name: fn(usize) -> String| {
        let input = input(TAGS, &[tagged_pages(name)], "Tag");
        word_weights(&learn(&input, &options(LearnMethod::Auto)), name)
    };
    let backwards = under(|word| format!("V{}", 999 - word));
    assert_close(&under(|word| format!("W{word}")), &backwards, 1e-4);
}

const FRIENDS: &str =
    "Knows(person, person)\nVotes(person)\nKnows(a, b) => (Votes(a) <=> Votes(b))";

/// A network too dense for exact sums, drawn by Gibbs sampling. Two who know each other gain
/// `agreement` by voting alike, which is half of the formula's weight.
fn network(agreement: f64, seed: u64) -> String {
    const PEOPLE: usize = 300;
    let (rng, mut text) = (&mut Rng::with_seed(seed), String::new());
    let mut neighbours = vec![Vec::new(); PEOPLE];
    for (a, b) in (0..PEOPLE).flat_map(|a| (0..a).map(move |b| (a, b))) {
        if rng.usize(..PEOPLE) < 5 {
            text += &format!("Knows(P{a}, P{b})\n");
            neighbours[a].push(b);
            neighbours[b].push(a);
        }
    }
    let mut votes = [false; PEOPLE];
    for person in (0..200).flat_map(|_| 0..PEOPLE) {
        let pull = |&other: &usize| if votes[other] { agreement } else { -agreement };
        votes[person] = draw(neighbours[person].iter().map(pull).sum(), rng);
    }
    text.extend(
        (0..PEOPLE).filter(|&voter| votes[voter]).map(|voter| format!("Votes(P{voter})\n")),
    );
    text
}

fn learn_from_networks(agreements: &[f64]) -> Learned {
    let databases = Vec::from_iter(agreements.iter().zip(1..).map(|(&by, seed)| network(by, seed)));
    let learned = learn(&input(FRIENDS, &databases, "Votes"), &options(LearnMethod::Auto));
    assert_eq!(learned.method, LearnMethod::Sampled);
    learned
}

/// With or without the rule, each person votes with probability one half.
#[test]
fn a_rule_that_holds_in_every_database_keeps_its_weight() {
    assert_close(&weights(&learn_from_networks(&[0.3; 3])), &[0.6, 0.0], 0.12);
}
