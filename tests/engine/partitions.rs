//! Equivalence relations in many spellings, against enumeration and against the rounds alone,
//! and strict orders against a planted one.

use std::fmt::Write;
use std::sync::atomic::{AtomicBool, Ordering};

use fastrand::Rng;
use melon_core::{Hooks, Input, Method, Model, Options, Progress, Solution, Source, Status};

use crate::{close, each_seed, options, solve};

/// Which atoms `Same(a, b)` a spelling speaks of.
#[derive(Clone, Copy, PartialEq)]
enum Pairs {
    All,
    Ascending,
    Candidates,
}

/// Each one's valid worlds are the partitions, apart from `Same(x, x)` and atoms that cost nothing.
const PARTITIONS: &[(Pairs, &str)] = &[
    (Pairs::All, "Same(x, y) => Same(y, x).\nSame(x, y) ^ Same(y, z) => Same(x, z)."),
    (
        Pairs::All,
        "Same(x, x).\nSame(a, b) <=> Same(b, a).\nSame(c, a) v !Same(b, a) v !Same(c, b).",
    ),
    (Pairs::All, "Same(x, x).\nSame(x, y) ^ Same(x, z) => Same(y, z)."),
    (Pairs::All, "Same(x, x).\nSame(x, z) ^ Same(y, z) => Same(x, y)."),
    (Pairs::All, "Same(x, y) => Same(y, x).\nSame(x, y) ^ Same(y, z) ^ x != z => Same(x, z)."),
    (
        Pairs::Ascending,
        "Same(x, y) ^ Same(y, z) ^ [x < y AND y < z] => Same(x, z).
         Same(x, y) ^ Same(x, z) ^ [x < y AND y < z] => Same(y, z).
         Same(x, z) ^ Same(y, z) ^ [x < y AND y < z] => Same(x, y).",
    ),
    (
        Pairs::Candidates,
        "Same(a, b) := Cand(a, b).
         Same(a, b), Same(b, c) => Same(a, c).
         Same(a, b), Same(a, c), [b != c] => Same(b, c) v Same(c, b).
         Same(a, c), Same(b, c), [a != b] => Same(a, b) v Same(b, a).",
    ),
    (
        Pairs::Candidates,
        "!Cand(a, b) ^ !Cand(b, a) ^ a != b => !Same(a, b).
         Same(a, b) => Same(b, a).
         Same(a, b), Same(b, c) => Same(a, c).",
    ),
];

/// These look alike, but allow more than partitions. A bound that took them for one would be wrong.
const NEAR_MISSES: &[&str] = &[
    "Same(x, y) ^ Same(x, z) => Same(y, z).",
    "Same(x, y) ^ Same(y, z) => Same(x, z).",
    "Same(x, y) => Same(y, x).\nSame(x, y) ^ Same(y, z) ^ Cand(x, z) => Same(x, z).",
    "Same(x, y) => Same(y, x).\nSame(x, y) ^ Same(y, z) ^ Cand(x, y) => Same(x, z).",
    "Same(x, y) ^ Cand(x, y) => Same(y, x).\nSame(x, y) ^ Same(y, z) => Same(x, z).",
    "Same(x, y) ^ Same(x, z) ^ [x < y AND y < z] => Same(y, z).",
    "Same(x, x).\nSame(x, y) ^ Same(x, z) ^ y != z ^ x != z => Same(y, z).",
    "Same(a, b) := Cand(a, b).\nSame(a, b), Same(a, c), [b != c] => Same(b, c) v Same(c, b).",
];

const FURTHER_RULES: &[&str] = &[
    "-0.5 Same(x, y)",
    "Same(x, y) ^ Red(x) => Red(y).\n1.5 Red(1)\n-2 Red(2)",
    "0.7 Same(x, y) => Red(x)\n-1 Red(x)",
    "|y| Same(x, y) <= 2",
    "0.4 Same(x, y) ^ Cand(y, z) => Same(x, z)",
    "-0.8 Same(1, x) v Same(x, 1)",
    "EXIST y Same(2, y) ^ y != 2.",
];

struct Instance {
    items: usize,
    /// Each pair: its score, whether it is a candidate, and the evidence on it.
    pairs: Vec<(usize, usize, i32, bool, Option<bool>)>,
}

impl Instance {
    fn random(rng: &mut Rng, items: usize) -> Self {
        let pairs = (0..items).flat_map(|a| (a + 1..items).map(move |b| (a, b)));
        let pairs = pairs.map(|(a, b)| {
            let known = (rng.usize(..items * items) == 0).then(|| rng.bool());
            (a, b, rng.i32(-4..6), rng.u8(..4) > 0 || known.is_some(), known)
        });
        Self { items, pairs: pairs.collect() }
    }

    fn load(&self, rules: &str, scores_both_ways: bool) -> Model {
        let program = format!(
            "*Item(item)\n*Score(item, item, float_)\n*Cand(item, item)\nSame(item, item)\n\
             Red(item)\nw: !Score(x, y, w) v Same(x, y)\n{rules}\n"
        );
        let mut facts = String::new();
        (0..self.items).for_each(|item| writeln!(facts, "Item({item})").unwrap());
        for &(a, b, score, is_candidate, known) in &self.pairs {
            let (x, y) = if scores_both_ways && (a + b) % 3 == 0 { (b, a) } else { (a, b) };
            writeln!(facts, "Score({x}, {y}, {score})").unwrap();
            if is_candidate {
                writeln!(facts, "Cand({a}, {b})").unwrap();
            }
            if let Some(value) = known {
                writeln!(facts, "{}Same({a}, {b})", if value { "" } else { "!" }).unwrap();
            }
        }
        let mut input = Input::new(Source::new("model.mln", &program));
        input.evidence.push(Source::new("evidence.db", &facts));
        Model::load(input).unwrap_or_else(|errors| panic!("{errors}\n{program}"))
    }

    /// Over all partitions that begin with these labels.
    fn least_cost(&self, labels: &[usize], is_blocked: bool) -> Option<i32> {
        if labels.len() < self.items {
            let next = labels.iter().max().map_or(0, |label| label + 1);
            let longer = (0..=next).map(|label| [labels, &[label]].concat());
            return longer.filter_map(|labels| self.least_cost(&labels, is_blocked)).min();
        }
        let costs = self.pairs.iter().map(|&(a, b, score, is_candidate, known)| {
            let same = labels[a] == labels[b];
            let is_valid = known != Some(!same) && (is_candidate || !is_blocked || !same);
            is_valid.then_some(if same { (-score).max(0) } else { score.max(0) })
        });
        costs.sum()
    }
}

/// Whether the search over partitions, which counts as one round, left nothing to the others.
fn was_direct(solution: &Solution) -> bool {
    solution.rounds.len() == 1 && solution.techniques.components == 0
}

#[test]
fn every_spelling_is_recognised_and_agrees_with_enumeration() {
    for &(pairs, rules) in PARTITIONS {
        let direct = each_seed(16, |seed| {
            let instance = Instance::random(&mut Rng::with_seed(seed), 7);
            let model = instance.load(rules, pairs == Pairs::All);
            let solution = solve(&model, &Options::default(), None);
            match instance.least_cost(&[], pairs == Pairs::Candidates) {
                None => assert_eq!(solution.status, Status::Infeasible, "{seed}: {rules}"),
                Some(least) => {
                    assert_eq!(solution.status, Status::Optimal, "{seed}: {rules}");
                    assert!(close(solution.cost.unwrap(), least.into()), "{seed}: {rules}");
                }
            }
            was_direct(&solution)
        });
        assert!(direct.iter().filter(|&&direct| direct).count() >= 12, "{direct:?}: {rules}");
    }
}

#[test]
fn further_rules_and_near_misses_agree_with_the_ground_network() {
    let spellings = PARTITIONS.iter().map(|spelling| &spelling.1).chain(NEAR_MISSES);
    for (spelling, offset) in spellings.zip(0..) {
        each_seed(16, |seed| {
            let mut rng = Rng::with_seed(100 * offset + seed);
            let further = FURTHER_RULES.iter().filter(|_| rng.u8(..4) == 0);
            let rules = further.fold(spelling.to_string(), |rules, rule| rules + "\n" + rule);
            let model = Instance::random(&mut rng, 5).load(&rules, true);
            let found = solve(&model, &Options::default(), None);
            let expected = solve(&model, &options(Method::Full, false, false), None);
            assert_eq!(found.status, expected.status, "{seed}: {rules}");
            let costs = [found.cost, expected.cost].map(Option::unwrap_or_default);
            assert!(close(costs[0], costs[1]), "{seed}: {costs:?}: {rules}");
        });
    }
}

#[test]
fn a_strict_order_has_a_good_world_before_its_second_round() {
    let order = "!Same(x, x).\nSame(x, y) ^ Same(y, z) => Same(x, z).";
    for rules in [order.to_owned(), format!("{order}\nx != y => Same(x, y) v Same(y, x).")] {
        // Scores for `a` before `b` lean to the ascending order, and the evidence agrees with it.
        let (mut rng, mut instance) = (Rng::with_seed(1), Instance { items: 40, pairs: vec![] });
        let mut planted = 0;
        for (a, b) in (0..40).flat_map(|a| (0..40).map(move |b| (a, b))).filter(|(a, b)| a != b) {
            let score = rng.i32(1..8) + i32::from(a < b);
            planted += if a < b { 0 } else { score };
            instance.pairs.push((a, b, score, false, (a < 3 && b == a + 1).then_some(true)));
        }
        let stop = AtomicBool::new(false);
        let watch = |progress: Progress<'_>| {
            let is_good = progress.cost.is_some_and(|cost| cost <= planted.into());
            stop.fetch_or(is_good || progress.round > 2, Ordering::Relaxed);
        };
        let mut hooks = Hooks::default();
        hooks.stop = Some(&stop);
        hooks.progress = Some(&watch);
        let model = instance.load(&rules, false);
        let solution = model.solve_with(&Options::default(), hooks).unwrap();
        assert!(solution.cost.is_some_and(|cost| cost <= planted.into()), "{:?}", solution.cost);
        assert_eq!(solution.rounds.len(), 1);
    }
}
