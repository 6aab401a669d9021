//! The simplex method against microlp, and its certificates and cuts against enumeration.

use fastrand::Rng;
use microlp::{ComparisonOp, OptimizationDirection, Problem};

use super::{Outcome, Row, Simplex, zero_half_cuts};
use crate::common::halt::Clock;
use crate::graph::{Cost, Lit};

fn random_program(rng: &mut Rng, columns: u32) -> (Vec<Cost>, Vec<Row>) {
    let costs = (0..columns).map(|_| rng.i64(-9..9)).collect();
    let rows = (0..rng.u32(1..2 * columns)).map(|_| {
        let len = rng.usize(2..5);
        let chosen = rng.choose_multiple(0..columns, len);
        let (min, max) = [(1, 9), (1, 9), (1, 9), (0, 1), (1, 2)][rng.usize(..5)];
        Row::counting(chosen.into_iter().map(|column| Lit::new(column, rng.bool())), min, max)
    });
    (costs, rows.collect())
}

fn by_microlp(costs: &[Cost], lp: &Simplex) -> Option<f64> {
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let columns = Vec::from_iter(costs.iter().enumerate().map(|(column, &cost)| {
        let bounds = lp.fixed(column).map_or((0.0, 1.0), |value| (value.into(), value.into()));
        problem.add_var(cost as f64, bounds)
    }));
    for row in lp.rows() {
        let terms = Vec::from_iter(row.terms.iter().map(|&(c, a)| (columns[c as usize], a.into())));
        problem.add_constraint(&terms[..], ComparisonOp::Ge, row.least.into());
        problem.add_constraint(&terms[..], ComparisonOp::Le, row.most.into());
    }
    Some(problem.solve().ok()?.solution()?.objective())
}

#[test]
fn optima_agree_while_rows_and_bounds_change() {
    let (clock, mut outcomes) = (Clock::default(), [0, 0]);
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let columns = if seed % 10 == 0 { 250 } else { 20 };
        let (costs, rows) = random_program(rng, columns);
        // In thousandths, so that the bound shows the fraction.
        let mut lp = Simplex::new(costs.iter().map(|cost| 1000 * cost).collect());
        for batch in rows.chunks(rows.len().div_ceil(4)) {
            batch.iter().for_each(|row| lp.add_row(row.clone()));
            for _ in 0..4 {
                lp.fix(rng.usize(..12), [None, Some(false), Some(true)][rng.usize(..3)]);
            }
            let outcome = lp.solve(u64::MAX, &mut clock.halt().pace());
            let expected = by_microlp(&costs, &lp);
            outcomes[usize::from(expected.is_some())] += 1;
            let Some(expected) = expected else {
                assert_eq!(outcome, Outcome::Infeasible, "seed {seed}");
                continue;
            };
            assert_eq!(outcome, Outcome::Optimal, "seed {seed}");
            let excess = lp.certificate().bound() as f64 - 1000.0 * expected;
            assert!((-0.5..1.0).contains(&excess), "seed {seed}: {excess}");
            let kept = (0..lp.rows().len()).map(|row| lp.is_binding(row) || rng.bool());
            lp.remove_rows(&Vec::from_iter(kept));
        }
    }
    assert!(outcomes.iter().all(|&count| count > 20), "{outcomes:?}");
}

#[test]
fn cuts_and_fixings_keep_the_whole_solutions() {
    let (clock, mut made, mut forced) = (Clock::default(), 0, 0);
    for seed in 0..1500 {
        let (costs, rows) = random_program(&mut Rng::with_seed(seed), 9);
        let (mut lp, pace) = (Simplex::new(costs.clone()), &mut clock.halt().pace());
        rows.iter().for_each(|row| lp.add_row(row.clone()));
        if lp.solve(u64::MAX, pace) != Outcome::Optimal {
            continue;
        }
        let (cuts, proof) =
            (zero_half_cuts(rows.iter(), lp.solution(), u64::MAX, pace), lp.certificate());
        assert!(cuts.iter().all(|cut| cut.violation(lp.solution()) > 0.0));
        let cutoff = proof.bound() + 4;
        (made, forced) = (made + cuts.len(), forced + proof.forced(cutoff).count());
        for bits in 0..1 << 9 {
            let values = Vec::from_iter((0..9).map(|column| bits >> column & 1 == 1));
            let point = Vec::from_iter(values.iter().map(|&value| f64::from(value)));
            if rows.iter().all(|row| row.violation(&point) <= 0.0) {
                let cost: Cost = costs.iter().zip(&values).map(|(c, &v)| c * Cost::from(v)).sum();
                assert!(cuts.iter().all(|cut| cut.violation(&point) <= 0.0), "seed {seed}");
                assert!(cost >= proof.bound(), "seed {seed}");
                assert!(
                    cost >= cutoff || proof.forced(cutoff).all(|l| l.holds(&values)),
                    "seed {seed}"
                );
            }
        }
    }
    assert!(made > 100 && forced > 100, "{made} cuts, {forced} forced");
}
