//! Branch and bound, depth first, with nothing but the linear relaxation.
//!
//! Every whole solution lies below an open node, or costs no less than the best one found. A split
//! on a fractional column keeps all whole solutions and excludes the fractional one.
//!
//! A. H. Land and A. G. Doig, "An automatic method of solving discrete programming problems",
//! Econometrica 28(3), 1960.

use melon_core::{Hooks, Model, Options};
use melon_messages::inside::{Branching, Fate, Limit, Node, Picks, Shown, is_fractional};

use super::ilp::Ilp;
use super::{TIE, ground};

const MAX_NODES: usize = 99;

/// Solves the ILP of a round of the paper's algorithm, by default the last, under the CPI and CPA
/// switches of `options`. Where `picks` names no fractional column, the most fractional is taken.
pub fn branch(
    model: &Model,
    options: &Options,
    round: Option<usize>,
    picks: &Picks,
    hooks: Hooks<'_>,
) -> Shown<Branching> {
    let solution = ground::record(model, options.cpi, options.cpa, hooks)?;
    let rounds = solution.rounds.len();
    let round = round.unwrap_or(usize::MAX).min(rounds - 1);
    let steps = ground::steps(&solution, round + 1);
    let problem = ground::problem(&steps, solution.fixed_cost)?;
    let ilp = Ilp::new(&problem, &steps);

    let (mut nodes, mut open, mut best) = (Vec::<Node>::new(), vec![None], None::<f64>);
    while nodes.len() < MAX_NODES
        && let Some(parent) = open.pop()
    {
        let path =
            std::iter::successors(parent, |&(above, _): &(usize, Limit)| nodes[above].parent);
        // From the root down, so that the tighter of two limits on a column comes last.
        let limits = Vec::from_iter(Vec::from_iter(path).into_iter().rev().map(|(_, limit)| limit));
        let (bound, values) = ilp.relax(&limits)?.unzip();
        let values = values.unwrap_or_default();
        let picked = picks.get(&nodes.len()).copied();
        let fate = match (bound, choose(&values, problem.variables.len(), picked)) {
            (None, _) => Fate::Infeasible,
            (Some(bound), _) if best.is_some_and(|best| bound >= best - TIE) => Fate::Pruned,
            (_, None) => Fate::Whole,
            (_, Some(column)) => Fate::Branched(column),
        };
        if let Fate::Branched(column) = fate {
            let down = Limit { column, at_least: false, value: values[column].floor() };
            let up = Limit { column, at_least: true, value: values[column].ceil() };
            open.extend([down, up].map(|limit| Some((nodes.len(), limit))));
        }
        nodes.push(Node { parent, bound, values, best, fate });
        if fate == Fate::Whole {
            best = bound;
        }
    }
    Ok(Branching {
        problem,
        round,
        rounds,
        columns: ilp.names,
        nodes,
        is_complete: open.is_empty(),
    })
}

/// A fractional column, if there is one. Counters come only after the `variables` are whole.
fn choose(values: &[f64], variables: usize, picked: Option<usize>) -> Option<usize> {
    let fractional = (0..values.len()).filter(|&column| is_fractional(values[column]));
    // In thousandths, so that the first of equal ones is taken whatever the rounding.
    let from_half = |column: usize| ((values[column].fract() - 0.5).abs() * 1e3).round() as u32;
    fractional
        .min_by_key(|&column| (Some(column) != picked, column >= variables, from_half(column)))
}
