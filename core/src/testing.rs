//! Seeded random problems, and their answers by enumeration, for the tests of presolve and solvers.

use fastrand::Rng;

use crate::graph::{Adjacency, Cost, Factor, Lit, Problem};
use crate::presolve::lossless::Builder;
use crate::presolve::map_only::reduce;

/// Up to ten variables under factors of every kind. One in four has weights of very different sizes.
pub(crate) fn random_builder(rng: &mut Rng) -> Builder {
    let (len, longest, is_wide) = (rng.u32(5..11), rng.usize(2..6), rng.u8(..4) == 0);
    let weight = |rng: &mut Rng, range: std::ops::Range<Cost>| {
        rng.i64(range) * if is_wide { 1000_i64.pow(rng.u32(..3)) } else { 1 }
    };
    let mut builder = Builder::new((0..len).map(|_| weight(rng, -6..6)).collect());
    for _ in 0..rng.usize(2..30) {
        let count = rng.usize(2..=longest);
        let vars = rng.choose_multiple(0..len, count);
        let factor = match rng.u8(..14) {
            0 | 1 => Factor::HARD_CLAUSE,
            2 => Factor::Between(rng.u32(..3), rng.u32(2..4) - rng.u32(..2)),
            3..7 => Factor::Clique(weight(rng, 1..3)),
            _ => Factor::Clause(weight(rng, -7..9)),
        };
        builder.add(factor, vars.iter().map(|&var| Lit::new(var, rng.u8(..3) > 0)));
    }
    builder.merge();
    builder
}

/// Three variables of three values each, with a cost for every pair of values.
pub(crate) fn random_labelling(rng: &mut Rng) -> Builder {
    let mut builder = Builder::new((0..9).map(|_| rng.i64(-9..3)).collect());
    let literal = |var| Lit::new(var, true);
    for group in 0..3 {
        builder.add(Factor::Between(rng.u32(..2), 1), (group..9).step_by(3).map(literal));
    }
    for (a, b) in (0..9).flat_map(|b| (0..b).map(move |a| (a, b))) {
        builder.add_product(literal(a), literal(b), rng.i64(-4..5));
    }
    builder.merge();
    builder
}

/// A chain of `len` variables under one factor on all of them. Dynamic programming over the count
/// gives its least cost, which is returned with it.
pub(crate) fn random_long_term(rng: &mut Rng, len: u32) -> (Builder, Option<Cost>) {
    let unary = Vec::from_iter((0..len).map(|_| rng.i64(-9..9)));
    let links = Vec::from_iter((1..len).map(|_| rng.i64(-12..12)));
    let literals = Vec::from_iter((0..len).map(|var| Lit::new(var, rng.u8(..4) > 0)));
    let least = rng.u32(..len);
    let factor = match rng.u8(..4) {
        0 => Factor::Clause(rng.i64(-150..150)),
        1 => Factor::Clique(rng.i64(1..3)),
        _ => Factor::Between(least, least + rng.u32(..4)),
    };
    // The least cost of the variables so far, by the last one's value and the true literals.
    let mut costs = std::collections::BTreeMap::from([((false, 0), 0)]);
    for var in 0..len as usize {
        for ((last, trues), cost) in std::mem::take(&mut costs) {
            for value in [false, true] {
                let link = if last && value { links[var - 1] } else { 0 };
                let key = (value, trues + i64::from(literals[var].positive() == value));
                let entry = costs.entry(key).or_insert(Cost::MAX);
                *entry = (cost + link + unary[var] * Cost::from(value)).min(*entry);
            }
        }
    }
    let valid = costs.into_iter().filter(|&((_, trues), _)| factor.excess(trues) == 0);
    let least = valid.map(|((_, trues), cost)| cost + factor.cost(trues)).min();

    let mut builder = Builder::new(unary);
    for (var, &link) in (1..).zip(&links) {
        builder.add_product(Lit::new(var - 1, true), Lit::new(var, true), link);
    }
    builder.add(factor, literals);
    builder.merge();
    (builder, least)
}

/// Factors of every kind, each among a few variables that are near each other in a long row.
pub(crate) fn random_ribbon(rng: &mut Rng, len: u32) -> Builder {
    let mut builder = Builder::new((0..len).map(|_| rng.i64(-20..20)).collect());
    for first in (0..len - 4).flat_map(|first| [first; 2]) {
        let count = rng.usize(2..4);
        let vars = rng.choose_multiple(first..first + 5, count);
        let factor = match rng.u8(..16) {
            0 => Factor::HARD_CLAUSE,
            1 => Factor::AT_MOST_ONE,
            2..6 => Factor::Clique(rng.i64(1..20)),
            _ => Factor::Clause(rng.i64(-20..30)),
        };
        builder.add(factor, vars.iter().map(|&var| Lit::new(var, rng.bool())));
    }
    builder.merge();
    builder
}

/// The cost of every assignment; `None` where it is not valid.
pub(crate) fn costs(problem: &Problem) -> impl Iterator<Item = Option<Cost>> {
    (0..1_u32 << problem.len())
        .map(|bits| problem.cost(&Vec::from_iter((0..problem.len()).map(|v| bits >> v & 1 == 1))))
}

pub(crate) fn least(problem: &Problem) -> Option<Cost> {
    costs(problem).flatten().min()
}

/// What presolve leaves of so many random problems.
pub(crate) fn components(count: u64) -> impl Iterator<Item = Problem> {
    (0..count).flat_map(|seed| {
        let generate = if seed % 10 == 0 { random_labelling } else { random_builder };
        let problem = generate(&mut Rng::with_seed(seed)).problem;
        let reduced = reduce(&problem, &Adjacency::new(&problem), &[]);
        reduced.into_iter().flat_map(|reduced| reduced.split.parts).map(|part| part.problem)
    })
}
