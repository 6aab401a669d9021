//! Separates the triangle inequalities `x(a, b) + x(b, c) - x(a, c) <= 1`.

use fastrand::Rng;

use super::clustering::Clustering;
use crate::common::halt::{Halted, Pace};
use crate::common::tuning::partition::LEAST_VIOLATION;
use crate::engines::map::lp::Row;
use crate::graph::{Lit, Var};

/// As [`PartitionNetwork::is_transitive`](crate::graph::PartitionNetwork::is_transitive).
pub(super) type IsTransitive<'a> = &'a dyn Fn(u32, [u32; 2]) -> bool;

/// Per item, its links whose values are above `least`, highest first: value, other item, variable.
pub(super) fn supports(
    clustering: &Clustering,
    values: &[f64],
    least: f64,
) -> Vec<Vec<(f64, u32, Var)>> {
    Vec::from_iter((0..clustering.items()).map(|item| {
        let links = clustering.neighbours[item].iter();
        let links = links.map(|&(other, var)| (values[var as usize], other, var));
        let mut support = Vec::from_iter(links.filter(|link| link.0 > least));
        support.sort_by(|x, y| y.0.total_cmp(&x.0));
        support
    }))
}

/// The rows that make an item's loop true with each of its links.
pub(super) fn loop_rows(clustering: &Clustering, is_transitive: IsTransitive<'_>) -> Vec<Row> {
    let mut rows = Vec::new();
    for (self_link, item) in clustering.loops.iter().zip(0..) {
        // A loop that costs nothing restricts nothing.
        let Some(self_link) = self_link.filter(|&var| clustering.problem.unary[var as usize] > 0)
        else {
            continue;
        };
        let links = clustering.neighbours[item as usize].iter();
        let forcing = links.filter(|&&(other, _)| is_transitive(other, [item; 2]));
        rows.extend(
            forcing.map(|&(_, var)| clause([Lit::new(var, false), Lit::new(self_link, true)])),
        );
    }
    rows
}

/// For each pair of ends, one of the rows that `values` violate most, if the model has it.
pub(super) fn separate(
    clustering: &Clustering,
    values: &[f64],
    is_transitive: IsTransitive<'_>,
    rng: &mut Rng,
    pace: &mut Pace<'_>,
) -> Result<Vec<Row>, Halted> {
    let items = clustering.items();
    let supports = supports(clustering, values, LEAST_VIOLATION);
    let (mut rows, mut ends) = (Vec::new(), Vec::new());
    // Per other end: its link to `a` and the value of that; the rank, apex and links of its row.
    let mut direct: Vec<(Option<Var>, f64)> = vec![(None, 0.0); items];
    let mut worst = vec![(0.0, 0, [0; 2]); items];
    for a in 0..items {
        let links = &clustering.neighbours[a];
        links.iter().for_each(|&(c, var)| direct[c as usize] = (Some(var), values[var as usize]));
        let mut steps = 4 * links.len();
        for &(first, apex, to_apex) in &supports[a] {
            let onward = supports[apex as usize].iter();
            for &(second, c, from_apex) in
                onward.take_while(|x| first + x.0 > 1.0 + LEAST_VIOLATION)
            {
                steps += 1;
                let violation = first + second - 1.0 - direct[c as usize].1;
                if violation > LEAST_VIOLATION && c as usize > a {
                    // Ties go to a random apex, so that no link is in all rows.
                    let (rank, known) = (violation * (1.0 + rng.f64()), &mut worst[c as usize]);
                    if known.0 == 0.0 {
                        ends.push(c);
                    }
                    if rank > known.0 {
                        *known = (rank, apex, [to_apex, from_apex]);
                    }
                }
            }
        }
        pace.take(steps + 60 * ends.len())?;
        for c in ends.drain(..) {
            let (_, apex, premises) = std::mem::take(&mut worst[c as usize]);
            if is_transitive(apex, [a as u32, c]) {
                let head = direct[c as usize].0.map(|var| Lit::new(var, true));
                rows.push(clause(premises.map(|var| Lit::new(var, false)).into_iter().chain(head)));
            }
        }
        links.iter().for_each(|&(c, _)| direct[c as usize] = (None, 0.0));
    }
    Ok(rows)
}

fn clause(literals: impl IntoIterator<Item = Lit>) -> Row {
    Row::counting(literals, 1, u32::MAX)
}
