//! Long clauses. Work that is quadratic in their length would keep these tests from ending.

use fastrand::Rng;
use melon_core::{Model, Options, Score, Source, Status};

use crate::load;

const LONG: usize = 40_000;

fn disjunction(length: usize, literal: impl Fn(usize) -> String) -> String {
    (0..length).map(literal).collect::<Vec<_>>().join(" v ")
}

/// Negates every other literal.
fn sign(index: usize) -> &'static str {
    if index % 2 == 1 { "!" } else { "" }
}

fn least_cost(model: &Model) -> f64 {
    let solution = model.solve(&Options::default()).unwrap();
    assert_eq!(solution.status, Status::Optimal);
    solution.cost.unwrap()
}

fn score(model: &Model, world: &str) -> Score {
    model.score(&model.read_world(&Source::new("world", world)).unwrap(), usize::MAX)
}

fn open_groundings(model: &Model) -> u128 {
    model.check().formulas[0].clauses[0].open
}

#[test]
fn a_ground_clause_is_solved() {
    let clause = disjunction(LONG, |i| format!("P(C{i})"));
    for (formulas, cost) in [
        (format!("{clause}.\n-0.25 P(y)"), 0.25),
        (format!("1 {clause}\n-0.25 P(y)"), 0.25),
        (format!("-1 {clause}\n0.25 P(y)"), 1.0),
    ] {
        assert_eq!(least_cost(&load(&format!("P(t)\n{formulas}"), "").unwrap()), cost);
    }
}

#[test]
fn a_clause_with_variables_is_solved() {
    let clause = disjunction(LONG, |i| format!("P(x, C{i})"));
    let mixed = disjunction(LONG, |i| format!("{}P(x, C{i})", sign(i)));
    for (formulas, cost) in [
        (format!("{clause}.\n-0.25 P(x, y)"), 0.75),
        (format!("1 {clause}\n-0.25 P(x, y)"), 0.75),
        (format!("-1 {mixed}\n0.25 P(x, y)"), 3.0),
    ] {
        let model = load(&format!("s = {{A, B, C}}\nP(s, t)\n{formulas}"), "").unwrap();
        assert_eq!(least_cost(&model), cost);
    }
}

#[test]
fn clauses_that_differ_in_every_constant_are_solved() {
    let [first, second] = ["A", "B"].map(|name| disjunction(LONG, |i| format!("P({name}{i})")));
    let model = load(&format!("P(t)\n1 {first}\n2 {second}\n-0.25 P(y)"), "").unwrap();
    assert_eq!(least_cost(&model), 0.5);
}

#[test]
fn violations_are_listed_from_the_true_atoms() {
    let clause = disjunction(LONG, |i| format!("P(x, y, C{i})"));
    let model = load(&format!("n = {{1, ..., 100000}}\nP(n, n, t)\n-1 {clause}"), "").unwrap();
    let score = score(&model, "P(1, 2, C0)\nP(1, 2, C39999)\nP(99999, 7, C20000)");
    assert_eq!((score.cost, score.formulas[0].violations.len()), (2.0, 2));
}

#[test]
fn tautologies_are_not_open() {
    // An atom has both signs exactly where x = y.
    let repeated = disjunction(LONG, |i| format!("{}P({}, C0)", sign(i), ["x", "y"][i % 2]));
    let paired = disjunction(LONG, |i| format!("{}P({}, C{})", sign(i), ["x", "y"][i % 2], i / 2));
    for clause in [repeated, paired] {
        let model = load(&format!("s = {{A, B, C}}\nP(s, t)\n-1 {clause}"), "").unwrap();
        assert_eq!(open_groundings(&model), 6);
    }
    // Here each pair of literals meets in a grounding of its own.
    for pairs in [2, 10, 20] {
        let clause = disjunction(pairs, |i| format!("P(x, {i}) v !P({i}, y)"));
        let model = load(&format!("n = {{0, ..., 24}}\nP(n, n)\n-1 {clause}"), "").unwrap();
        assert_eq!(open_groundings(&model), (25 * 25 - pairs * pairs) as u128);
        let solution = model.solve(&Options::default()).unwrap();
        assert_eq!(solution.fixed_cost, (pairs * pairs) as f64);
    }
}

const TERMS: [&str; 6] = ["x", "y", "z", "A", "B", "C"];
/// `P` has a bit for each pair of constants, and `Q` has those after them.
const ATOMS: usize = 12;

fn atom_text(atom: usize) -> String {
    match atom {
        ..9 => format!("P({}, {})", TERMS[3 + atom / 3], TERMS[3 + atom % 3]),
        _ => format!("Q({})", TERMS[3 + atom - 9]),
    }
}

/// A random clause, with the positive and the negated atoms of each grounding as bits.
fn random_clause(rng: &mut Rng) -> (String, Vec<[u32; 2]>) {
    let (mut texts, mut groundings) = (Vec::new(), vec![[0; 2]; 27]);
    let negations = rng.f64();
    for index in 0..rng.usize(3..16) {
        // The first three literals bring in the three variables.
        let first = if index < 3 { index } else { rng.usize(..6) };
        let second = (rng.u8(..4) > 0).then(|| rng.usize(..6));
        let negated = rng.f64() < negations;
        let atom = match second {
            Some(second) => format!("P({}, {})", TERMS[first], TERMS[second]),
            None => format!("Q({})", TERMS[first]),
        };
        texts.push(format!("{}{atom}", sign(negated.into())));
        for (binding, bits) in groundings.iter_mut().enumerate() {
            let values = [binding % 3, binding / 3 % 3, binding / 9, 0, 1, 2];
            let atom = second.map_or(9 + values[first], |at| 3 * values[first] + values[at]);
            bits[usize::from(negated)] |= 1 << atom;
        }
    }
    (texts.join(" v "), groundings)
}

#[test]
fn random_clauses_agree_with_enumeration() {
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let (clause, groundings) = random_clause(&mut rng);
        let weight = if rng.bool() { 1.0 } else { -1.0 };
        let priors: Vec<f64> = (0..ATOMS).map(|_| f64::from(rng.i8(-8..8)) / 4.0).collect();
        let mut text = format!("t = {{A, B, C}}\nP(t, t)\nQ(t)\n{weight} {clause}\n");
        text.extend((0..ATOMS).map(|atom| format!("{} {}\n", priors[atom], atom_text(atom))));
        let model = load(&text, "").unwrap();

        let violated = |world: u32| {
            let holds = |[positive, negated]: [u32; 2]| positive & world | negated & !world != 0;
            groundings.iter().filter(|&&grounding| holds(grounding) == (weight < 0.0)).count()
        };
        let cost = |world: u32| {
            let against = |&atom: &usize| (world >> atom & 1 == 1) == (priors[atom] < 0.0);
            let lost: f64 = (0..ATOMS).filter(against).map(|atom| priors[atom].abs()).sum();
            violated(world) as f64 + lost
        };
        let open = groundings.iter().filter(|[positive, negated]| positive & negated == 0);
        assert_eq!(open_groundings(&model), open.count() as u128, "{text}");
        assert_eq!(
            least_cost(&model),
            (0..1 << ATOMS).map(cost).fold(f64::MAX, f64::min),
            "{text}"
        );

        let world = rng.u32(..1 << ATOMS);
        let trues = (0..ATOMS).filter(|atom| world >> atom & 1 == 1).map(atom_text);
        let score = score(&model, &trues.collect::<Vec<_>>().join("\n"));
        assert_eq!(score.formulas[0].violations.len(), violated(world), "{text}");
    }
}
