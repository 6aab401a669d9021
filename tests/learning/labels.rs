//! Labels that are missing or soft, and labels that hard rules tie together.

use fastrand::Rng;
use melon_core::{LearnMethod, LearnOptions, LearnStatus};

use crate::{assert_close, draw, input, learn, options, weights};

const PAGES: &str = "*Link(page, page)\n*Hint(page, topic)\nTopic(page, topic!)
Hint(p, t) => Topic(p, t)
Link(a, b) ^ Topic(a, t) ^ Topic(b, t)";

/// A graph too dense for exact sums, drawn by Gibbs sampling with the weights 1.5 and 0.4, and with 0.2 for
/// the first topic. Half of its labels are listed.
fn pages(count: usize) -> String {
    let (rng, mut text) = (&mut Rng::with_seed(7), String::new());
    let (hints, mut neighbours) =
        (Vec::from_iter((0..count).map(|_| rng.usize(..3))), vec![Vec::new(); count]);
    for a in 0..count {
        text += &format!("Hint(P{a}, T{})\n", hints[a]);
        for b in [rng.usize(..count), rng.usize(..count), rng.usize(..count)] {
            if a != b && !neighbours[a].contains(&b) {
                text += &format!("Link(P{a}, P{b})\n");
                neighbours[a].push(b);
                neighbours[b].push(a);
            }
        }
    }
    let mut topics = hints.clone();
    for page in (0..100).flat_map(|_| 0..count) {
        let score = |topic: usize| {
            let alike =
                neighbours[page].iter().filter(|&&other| topics[other] == topic).count() as f64;
            1.5 * f64::from(hints[page] == topic) + 0.4 * alike + 0.2 * f64::from(topic == 0)
        };
        let noisy = Vec::from_iter((0..3).map(|topic| score(topic) - (-rng.f64().ln()).ln()));
        topics[page] = (0..3).max_by(|&a, &b| noisy[a].total_cmp(&noisy[b])).unwrap();
    }
    text.extend((0..count).step_by(2).map(|page| format!("Topic(P{page}, T{})\n", topics[page])));
    text
}

fn partly() -> LearnOptions {
    let mut options = options(LearnMethod::Auto);
    options.partly_labelled = true;
    options
}

#[test]
fn weights_are_recovered_from_half_of_the_labels() {
    let learned = learn(&input(PAGES, &[pages(2400)], "Topic"), &partly());
    assert_eq!((learned.status, learned.method), (LearnStatus::Converged, LearnMethod::Pseudo));
    let of_topic =
        |name: &str| learned.weights.iter().find(|it| it.formula.contains(name)).unwrap().weight;
    let lead = of_topic("T0") - 0.5 * (of_topic("T1") + of_topic("T2"));
    assert_close(&[weights(&learned)[0], weights(&learned)[1], lead], &[1.5, 0.4, 0.2], 0.17);
}

#[test]
fn one_database_is_validated_on_each_of_its_labels_once() {
    let mut options = partly();
    options.cross_validate = true;
    let learned = learn(&input(PAGES, &[pages(100)], "Topic"), &options);
    let scores = Vec::from_iter(learned.folds.iter().map(|fold| fold.fit.per_key.unwrap()));
    assert_eq!(
        Vec::from_iter(scores.iter().map(|score| score.keys)),
        [10; 5],
        "{:?}",
        learned.warnings
    );
    let accuracy = scores.iter().map(|score| score.accuracy).sum::<f64>() / 5.0;
    assert!((0.5..0.95).contains(&accuracy), "{accuracy}");
}

#[test]
fn unlisted_atoms_are_unknown_just_as_marked_ones_are() {
    let model = "t = {A, B, C, D}\n*Next(t, t)\nP(t)\nNext(x, y) ^ P(x) => P(y)";
    let facts = "Next(A, B)\nNext(B, C)\nNext(C, D)\nP(A)\n!P(D)\n";
    let marked =
        learn(&input(model, &[format!("{facts}?P(B)\n?P(C)")], "P"), &options(LearnMethod::Exact));
    assert_close(
        &weights(&learn(&input(model, &[facts], "P"), &partly())),
        &weights(&marked),
        1e-4,
    );
}

/// Four pairs, with each combination of values, are as much as one pair of even labels counted four times.
#[test]
fn soft_labels_are_frequencies() {
    let model = "*Pair(t, t)\nP(t)\nK(t, k!)\nPair(x, y) ^ P(x) => P(y)\nP(x) => K(x, One)";
    let (mut soft, mut hard) = (String::new(), String::new());
    for n in 0..16 {
        let both = format!("Pair(A{n}, B{n})\nK(A{n}, Two)\n");
        soft += &format!("{both}0.5 P(A{n})\n0.75 P(B{n})\n0.5 K(B{n}, One)\n0.5 K(B{n}, Two)\n");
        let (a, b) = (["", "!"][n % 2], ["", "", "", "!"][n / 2 % 4]);
        hard += &format!("{both}{a}P(A{n})\n{b}P(B{n})\nK(B{n}, {})\n", ["One", "Two"][n / 8]);
    }
    for (method, tolerance) in
        [(LearnMethod::Exact, 1e-4), (LearnMethod::Sampled, 0.1), (LearnMethod::Pseudo, 0.2)]
    {
        let [soft, hard] = [&soft, &hard].map(|text| {
            let mut learned = learn(&input(model, &[text], "P\nK"), &options(method));
            learned.weights.sort_by(|a, b| a.formula.cmp(&b.formula));
            weights(&learned)
        });
        assert_close(&soft, &hard, tolerance);
    }
}

/// Blocks of four records, each drawn from the 15 partitions with 2 for the similarity and -1 for a pair.
#[test]
fn weights_are_recovered_under_transitivity_however_it_is_spelled() {
    let (rng, mut blocks) = (&mut Rng::with_seed(3), Vec::new());
    let pairs = Vec::from_iter((0..4).flat_map(|b| (0..b).map(move |a| (a, b))));
    while blocks.len() < 600 {
        let similarities = Vec::from_iter(pairs.iter().map(|_| f64::from(rng.u8(..11)) / 10.0));
        let is_transitive = |same: &Vec<bool>| {
            let at = |pair| same[pairs.iter().position(|&other| other == pair).unwrap()];
            [(0, 1, 2), (0, 1, 3), (0, 2, 3), (1, 2, 3)].iter().all(|&(a, b, c)| {
                [(a, b), (b, c), (a, c)].into_iter().filter(|&pair| at(pair)).count() != 2
            })
        };
        let drawn = std::iter::repeat_with(|| {
            Vec::from_iter(similarities.iter().map(|s| draw(2.0 * s - 1.0, rng)))
        })
        .find(is_transitive);
        blocks.push((similarities, drawn.unwrap()));
    }
    let ordered = "Same(a, b) ^ Same(b, c) => Same(a, c).\nSame(a, b) ^ Same(a, c) ^ b != c => Same(b, c) v Same(c, b).
Same(a, c) ^ Same(b, c) ^ a != b => Same(a, b) v Same(b, a).";
    let mirrored = "Same(a, b) => Same(b, a).\nSame(a, b) ^ Same(b, c) ^ a != c => Same(a, c).";
    for (rules, directions) in [(ordered, 1), (mirrored, 2)] {
        let mut text = String::new();
        for (block, (similarities, same)) in blocks.iter().enumerate() {
            for ((&(a, b), similarity), &is_same) in pairs.iter().zip(similarities).zip(same) {
                for (a, b) in [(a, b), (b, a)].into_iter().take(directions) {
                    let pair = format!("R{block}_{a}, R{block}_{b}");
                    text += &format!(
                        "Sim({pair}, {similarity})\n{}Same({pair})\n",
                        if is_same { "" } else { "!" }
                    );
                }
            }
        }
        let model = format!(
            "*Sim(r, r, float_)\nSame(r, r)\nSame(a, b) := Sim(a, b, s).\n0 * s: Sim(a, b, s) => Same(a, b)\n{rules}"
        );
        let found = weights(&learn(&input(&model, &[text], "Same"), &options(LearnMethod::Pseudo)));
        assert_close(
            &Vec::from_iter(found.iter().map(|weight| weight * directions as f64)),
            &[2.0, -1.0],
            0.25,
        );
    }
}

#[test]
fn a_symmetric_relation_changes_by_pairs() {
    let model = "*Near(t, t)\nKnows(t, t)\nKnows(a, b) := Near(a, b).\nKnows(a, b) => Knows(b, a).";
    let text = String::from_iter((0..40).map(|n| {
        let sign = if n < 30 { "" } else { "!" };
        format!(
            "Near(A{n}, B{n})\nNear(B{n}, A{n})\n{sign}Knows(A{n}, B{n})\n{sign}Knows(B{n}, A{n})\n"
        )
    }));
    let [pseudo, exact] = [LearnMethod::Pseudo, LearnMethod::Exact]
        .map(|method| weights(&learn(&input(model, &[&text], "Knows"), &options(method))));
    assert_close(&pseudo, &exact, 1e-4);
    assert_close(&pseudo, &[3_f64.ln() / 2.0], 0.01);
}

/// Each database is loaded with only the copies for its own words, unless other words matter there.
#[test]
fn many_databases_give_the_weights_of_one() {
    let rng = &mut Rng::with_seed(9);
    let databases = Vec::from_iter((0..40).map(|page| {
        let words = String::from_iter(
            (0..12).filter(|_| rng.u8(..4) == 0).map(|word| format!("Has(P{page}, W{word})\n")),
        );
        format!("{words}{}Spam(P{page})\n", if rng.bool() { "" } else { "!" })
    }));
    for formulas in [
        "Has(p, +w) => Spam(p)",
        "Has(p, +w) ^ Spam(p)",
        "!Has(p, +w) => Spam(p)",
        "Has(p, +w) ^ Spam(p)\n!Has(p, w) ^ Spam(p)",
    ] {
        let input = input(&format!("Has(page, word)\nSpam(page)\n{formulas}"), &databases, "Spam");
        let mut options = options(LearnMethod::Pseudo);
        let apart = learn(&input, &options);
        options.join = true;
        assert_close(&weights(&apart), &weights(&learn(&input, &options)), 1e-4);
    }
}
