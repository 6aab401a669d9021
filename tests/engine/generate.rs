//! Seeded random models: some with no shape at all, and some shaped to trigger a technique.

use fastrand::Rng;

use crate::mln::{Formula, Literal, Mln, Term};

pub const X: Term = Term::Variable(0, 0);
pub const Y: Term = Term::Variable(0, 1);
pub const Z: Term = Term::Variable(0, 2);
pub const B: Term = Term::Variable(1, 0);
pub const C: Term = Term::Variable(1, 1);

pub fn literal(positive: bool, predicate: usize, terms: &[Term]) -> Literal {
    Literal { positive, predicate, terms: terms.to_vec() }
}

pub fn clause(weight: Option<f64>, literals: &[Literal]) -> Formula {
    Formula::Clause { weight, literals: literals.to_vec(), equal: None }
}

/// Of either sign. Few values, so that ties and merging happen; a third is no decimal.
pub fn weight(rng: &mut Rng) -> f64 {
    [0.5, 1.0, 1.0, 1.5, 2.0, 0.07, 3.25, 1.0 / 3.0][rng.usize(..8)]
        * if rng.u8(..3) == 0 { -1.0 } else { 1.0 }
}

/// Decides random atoms of open predicates until at most `most` are left, and some more.
fn add_evidence(mln: &mut Mln, most: usize, rng: &mut Rng) {
    let mut open = mln.open_atoms();
    rng.shuffle(&mut open);
    let decided = open.len().saturating_sub(most).max(open.len() * rng.usize(..3) / 8);
    mln.evidence.extend(open.into_iter().take(decided).map(|atom| (atom, rng.u8(..3) == 0)));
}

pub fn add_observations(mln: &mut Mln, predicate: usize, chance: f64, rng: &mut Rng) {
    let atoms = mln.atoms(predicate).into_iter().filter(|_| rng.f64() < chance);
    mln.evidence.extend(atoms.map(|atom| (atom, true)));
}

fn random_literal(mln: &Mln, predicate: usize, rng: &mut Rng) -> Literal {
    let terms = mln.predicates[predicate].1.iter().map(|&kind| match mln.sizes[kind] {
        size if size > 0 && rng.u8(..5) == 0 => Term::Constant(rng.usize(..size)),
        _ => Term::Variable(kind, rng.usize(..5) % 3),
    });
    Literal { terms: terms.collect(), positive: rng.bool(), predicate }
}

fn variables(literals: &[Literal]) -> Vec<Term> {
    let terms = literals.iter().flat_map(|literal| literal.terms.clone());
    terms.filter(|term| matches!(term, Term::Variable(..))).collect()
}

/// Every sign of weight, hard clauses, cardinality, per-grounding weights, repeated variables and
/// literals, tautologies, evidence on open predicates and empty domains.
pub fn shapeless(rng: &mut Rng) -> Mln {
    let mut mln =
        Mln { sizes: vec![rng.usize(1..4), [0, 1, 2, 2, 3, 3][rng.usize(..6)]], ..Mln::default() };
    for index in 0..rng.usize(2..5) {
        let types =
            (0..[1, 1, 2, 2, 3][rng.usize(..5)]).map(|_| usize::from(rng.u8(..3) == 0)).collect();
        let closed = index > 0 && rng.u8(..3) == 0;
        mln.predicates.push((closed, types));
        if closed {
            add_observations(&mut mln, index, 0.5, rng);
        }
    }
    add_evidence(&mut mln, 10, rng);
    for _ in 0..rng.usize(1..7) {
        let literals = Vec::from_iter(
            (0..rng.usize(1..5))
                .map(|_| random_literal(&mln, rng.usize(..mln.predicates.len()), rng)),
        );
        let variable = rng.choice(variables(&literals));
        let formula = match (rng.u8(..16), variable) {
            (0 | 1, _) => clause(None, &literals),
            (2, _) => clause(Some(0.0), &literals),
            (3 | 4, Some(on @ Term::Variable(kind, _))) => {
                let mut weights =
                    Vec::from_iter((0..2 * mln.sizes[kind]).map(|c| (c / 2, weight(rng))));
                weights.retain(|_| rng.bool());
                weights.dedup();
                Formula::Weighted { on, weights, literals }
            }
            (5 | 6, _) => match random_count(&mln, rng) {
                Some(count) => count,
                None => continue,
            },
            (7, Some(a @ Term::Variable(kind, _))) => {
                let mut alike = variables(&literals)
                    .into_iter()
                    .filter(|b| matches!(b, Term::Variable(k, _) if *k == kind));
                let equal = alike.next_back().map(|b| (a, b));
                Formula::Clause { weight: Some(weight(rng)), literals, equal }
            }
            _ => clause(Some(weight(rng)), &literals),
        };
        mln.formulas.push(formula);
    }
    mln
}

fn random_count(mln: &Mln, rng: &mut Rng) -> Option<Formula> {
    let counted = Literal { positive: true, ..random_literal(mln, 0, rng) };
    let closed = mln.predicates.iter().position(|predicate| predicate.0).filter(|_| rng.bool());
    let guard = closed.map(|predicate| random_literal(mln, predicate, rng));
    let inner = rng.choice(variables(std::slice::from_ref(&counted)))?;
    Some(Formula::Count {
        inner,
        guard,
        counted,
        at_most: rng.u8(..3) > 0,
        bound: 1 + rng.usize(..4) / 3,
    })
}

/// Labels for linked items, "at most one label each" in one of its spellings, and near misses of it.
pub fn labelling(rng: &mut Rng, items: usize, labels: usize) -> Mln {
    let predicates =
        vec![(false, vec![0, 1]), (true, vec![0, 0]), (true, vec![1, 1]), (true, vec![1])];
    let mut mln = Mln { sizes: vec![items, labels], predicates, ..Mln::default() };
    add_observations(&mut mln, 1, (2.5 / items as f64).min(0.3), rng);
    add_observations(&mut mln, 3, 0.8, rng);
    let sure = rng.bool();
    mln.evidence
        .extend((0..labels).filter(|_| sure || rng.u8(..4) > 0).map(|c| ((2, vec![c, c]), true)));

    let price = [None, Some(0.3), Some(1.0), Some(5.0)][rng.usize(..4)];
    let mut pair = vec![literal(false, 0, &[X, B]), literal(false, 0, &[X, C])];
    let mut equal = None;
    match rng.u8(..7) {
        0 | 1 => pair.push(literal(true, 2, &[B, C])),
        2 => equal = Some((B, C)),
        3 => pair.extend([
            literal(true, 2, &[C, B]),
            literal(false, 3, &[B]),
            literal(false, 3, &[C]),
        ]),
        4 => pair.extend([literal(true, 2, &[B, C]), literal(false, 3, &[B])]),
        5 => {
            pair.push(literal(true, 2, &[B, C]));
            mln.evidence.insert((2, vec![0, 1]), true);
        }
        _ => {
            for (b, c) in (0..labels).flat_map(|b| (0..b).map(move |c| (b, c))) {
                mln.formulas.push(clause(
                    price,
                    &[b, c].map(|l| literal(false, 0, &[X, Term::Constant(l)])),
                ));
            }
            pair.push(literal(true, 0, &[X, C]));
        }
    }
    rng.shuffle(&mut pair);
    mln.formulas.push(Formula::Clause { weight: price, literals: pair, equal });
    let linked =
        [literal(false, 1, &[X, Y]), literal(false, 0, &[X, B]), literal(rng.bool(), 0, &[Y, B])];
    mln.formulas.push(clause(Some(weight(rng)), &linked));
    for label in 0..labels {
        let weights = (0..items).map(|item| (item, weight(rng) + 0.5)).collect();
        mln.formulas.push(Formula::Weighted {
            on: X,
            weights,
            literals: vec![literal(true, 0, &[X, Term::Constant(label)])],
        });
    }
    mln
}

/// The same frustrated pairs of features for every item, so that components repeat.
pub fn features(rng: &mut Rng, items: usize, features: usize) -> Mln {
    let mut mln = Mln {
        sizes: vec![items, features],
        predicates: vec![(false, vec![0, 1])],
        ..Mln::default()
    };
    let has = |positive: bool, feature: usize| literal(positive, 0, &[X, Term::Constant(feature)]);
    for (a, b) in (0..features).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let (weight, agree) = (weight(rng).abs(), rng.bool());
        mln.formulas.push(clause(Some(weight), &[has(true, a), has(!agree, b)]));
        mln.formulas.push(clause(Some(weight), &[has(false, a), has(agree, b)]));
    }
    mln.formulas.push(clause(Some(weight(rng)), &[has(true, 0)]));
    mln
}

/// Matching with transitivity, which is hard, rewarded or punished.
pub fn matching(rng: &mut Rng, items: usize) -> Mln {
    let mut mln =
        Mln { sizes: vec![items], predicates: vec![(false, vec![0, 0])], ..Mln::default() };
    let same = |positive: bool, a: Term, b: Term| literal(positive, 0, &[a, b]);
    let price = [None, Some(0.8), Some(-0.1)][rng.usize(..3)];
    mln.formulas.push(clause(price, &[same(false, X, Y), same(false, Y, Z), same(true, X, Z)]));
    for other in 0..items {
        let weights = (0..items).map(|item| (item, weight(rng) - 0.6)).collect();
        mln.formulas.push(Formula::Weighted {
            on: X,
            weights,
            literals: vec![same(true, X, Term::Constant(other))],
        });
    }
    mln
}

/// One of the shaped models, small enough to enumerate.
pub fn shaped(rng: &mut Rng) -> Mln {
    let (a, b) = (rng.usize(2..4), rng.usize(3..5));
    let mut mln = match rng.u8(..5) {
        0..3 => labelling(rng, a, b),
        3 => features(rng, a - 1, b + 2),
        _ => matching(rng, b),
    };
    add_evidence(&mut mln, 12, rng);
    mln
}
