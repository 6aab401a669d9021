//! LoMRF's definite clauses, against nested loops.

use fastrand::Rng;
use melon_core::{Dialect, Model, Options};

const CONSTANTS: [&str; 3] = ["A", "B", "C"];
/// The variables, and then the constants.
const TERMS: [&str; 6] = ["x", "y", "z", "A", "B", "C"];

/// A sign and two places in [`TERMS`].
type Literal = (bool, [usize; 2]);

fn solve(text: &str, evidence: &str) -> Vec<String> {
    let mut input = crate::input(text, evidence);
    input.dialect = Some(Dialect::Lomrf);
    input.closed_world.push("E".to_owned());
    let mut atoms = Model::load(input).unwrap().solve(&Options::default()).unwrap().atoms;
    atoms.sort();
    atoms
}

#[test]
fn hard_clauses_and_their_completion_leave_just_what_they_derive() {
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let edges: [[bool; 3]; 3] = [(); 3].map(|()| [(); 3].map(|()| rng.bool()));
        let literal = |rng: &mut Rng| (rng.u8(..4) > 0, [rng.usize(..6), rng.usize(..6)]);
        let clauses = Vec::from_iter((0..rng.usize(1..4)).map(|_| {
            (literal(rng).1, Vec::<Literal>::from_iter((0..rng.usize(1..4)).map(|_| literal(rng))))
        }));

        // The weight pulls every atom towards true, so only the completion keeps one false.
        let mut text = "t = {A, B, C}\nE(t, t)\nH(t, t)\n1 H(x, y)\n".to_owned();
        let mut derived = Vec::new();
        for (head, body) in &clauses {
            let written = body.iter().map(|&(sign, [a, b])| {
                format!("{}E({}, {})", if sign { "" } else { "!" }, TERMS[a], TERMS[b])
            });
            let body_text = Vec::from_iter(written).join(" ^ ");
            text += &format!("H({}, {}) :- {body_text}.\n", TERMS[head[0]], TERMS[head[1]]);
            for binding in 0..27 {
                let value = [binding % 3, binding / 3 % 3, binding / 9, 0, 1, 2];
                if body.iter().all(|&(sign, [a, b])| edges[value[a]][value[b]] == sign) {
                    let [a, b] = head.map(|term| CONSTANTS[value[term]]);
                    derived.push(format!("H({a},{b})"));
                }
            }
        }
        derived.sort();
        derived.dedup();
        let pairs = (0..9).map(|n| (n / 3, n % 3)).filter(|&(a, b)| edges[a][b]);
        let evidence = pairs.map(|(a, b)| format!("E({}, {})\n", CONSTANTS[a], CONSTANTS[b]));
        assert_eq!(solve(&text, &String::from_iter(evidence)), derived, "{text}");
    }
}

#[test]
fn a_predicate_may_have_hundreds_of_clauses() {
    let clauses = (0..200).map(|n| format!("H(K{n}) :- E(K{n}, y) ^ E(y, z).\n"));
    let text = format!("E(t, t)\nH(t)\n1 H(x)\n{}", String::from_iter(clauses));
    assert_eq!(solve(&text, "E(K7, K8)\nE(K8, K9)"), ["H(K7)"]);
}
