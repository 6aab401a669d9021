//! A clustering as its search sees it: a cost for each pair in one cluster, and the other factors.
//!
//! Most pairs often cost the same: a prior, or too much if they are blocked. Only the differences
//! from that are listed, so the work of pricing a move follows the evidence. Costs are floating
//! point here, and what the search finds is priced again.

use super::clustering::Clustering;
use crate::graph::{Adjacency, Connected, Factor, Lists, Lit, Problem, Term, Var};
use crate::presolve::lossless::Builder;

pub(super) struct Affinities {
    /// What two items in one cluster cost, and per item, those with which it costs more or less.
    pub usual: f64,
    pub unusual: Lists<(u32, f64)>,
    /// What an item costs for not being alone.
    pub company: Vec<f64>,
    /// The cost that stands for a broken hard factor. It is above all others together.
    pub forbidden: f64,
    /// The sets of items that must share a cluster, and so move as one.
    pub units: Vec<Vec<u32>>,
    /// Per item, the variable that is true exactly if it is not alone.
    pub loops: Vec<Option<Var>>,
    /// The factors that the above leave out.
    pub side: Problem,
    pub adjacency: Adjacency,
    /// Whether some of those have a link or a loop.
    pub is_coupled: bool,
    /// The variables that are neither, and whose value is not known. Those known to be true.
    pub free: Vec<Var>,
    pub trues: Vec<Var>,
}

impl Affinities {
    pub fn new(clustering: &Clustering) -> Self {
        let Clustering { problem, links, .. } = clustering;
        let (mut side, mut fixed) =
            (Builder::new(problem.unary.clone()), vec![None; problem.len()]);
        side.problem.pairs.clone_from(&problem.pairs);
        for term in &problem.terms {
            match (term.factor, problem.literals_of(term)) {
                (Factor::Between(min, max), &[only]) if min == max => {
                    fixed[only.index()] = Some(only.positive() == (min == 1));
                }
                (factor, literals) => side.add_sorted(factor, literals),
            }
        }
        let mut side = side.problem;
        let forbidden = 4.0 * problem.weights().map(|w| w.abs() as f64).sum::<f64>() + 4.0;
        let mut take_cost = |var: usize| match (std::mem::take(&mut side.unary[var]), fixed[var]) {
            (_, Some(false)) => forbidden,
            (cost, _) => cost as f64,
        };
        let costs = Vec::from_iter((0..links.len()).map(&mut take_cost));
        let is_wanted = |var: Var| fixed[var as usize].unwrap_or(problem.unary[var as usize] < 0);
        let loops = clustering.loops.iter().map(|var| var.filter(|&var| !is_wanted(var)));
        let loops = Vec::from_iter(loops);
        let company = loops.iter().map(|var| var.map_or(0.0, |var| take_cost(var as usize)));
        let company = company.collect();
        for var in clustering.loops.iter().zip(&loops).filter_map(|(all, left)| all.xor(*left)) {
            fixed[var as usize] = Some(true);
        }

        let adjacency = Adjacency::new(&side);
        let mut follows = vec![false; problem.len()];
        follows[..links.len()].fill(true);
        loops.iter().flatten().for_each(|&var| follows[var as usize] = true);
        let is_coupled = side.literals.iter().any(|literal| follows[literal.index()])
            || side.pairs.iter().any(|p| follows[p.a as usize] || follows[p.b as usize]);

        let usual = if clustering.is_blocked { forbidden } else { usual_cost(clustering, &costs) };
        // A link that another factor may want is listed anyway, as that may be the reason to join a cluster.
        let is_listed = |var: usize| {
            let mut terms = adjacency.occurrences[var].iter().map(|at| &side.terms[at.term()]);
            costs[var] != usual
                || is_coupled && adjacency.pair_degree(var) > 0
                || is_coupled && terms.any(|term| wants(&side, term, var))
        };
        let listed = Vec::from_iter((0..links.len()).filter(|&var| is_listed(var)));
        let unusual =
            listed.iter().map(|&var| (links[var], costs[var])).flat_map(|([a, b], cost)| {
                [(a as usize, (b, cost - usual)), (b as usize, (a, cost - usual))]
            });
        let others = (0..problem.len() as Var).filter(|&var| !follows[var as usize]);
        Self {
            usual,
            unusual: Lists::new(clustering.items(), unusual),
            company,
            forbidden,
            units: units(clustering, &fixed),
            loops,
            is_coupled,
            free: others.clone().filter(|&var| fixed[var as usize].is_none()).collect(),
            trues: others.filter(|&var| fixed[var as usize] == Some(true)).collect(),
            side,
            adjacency,
        }
    }
}

/// Whether making `var` true can do a term any good.
fn wants(problem: &Problem, term: &Term, var: usize) -> bool {
    let is_positive = problem.literals_of(term).binary_search(&Lit::new(var as Var, true)).is_ok();
    match term.factor {
        Factor::Clause(weight) => is_positive == (weight > 0),
        Factor::Between(min, _) if is_positive => min > 0,
        Factor::Between(_, max) => (max as usize) < term.len(),
        Factor::Clique(_) => !is_positive,
    }
}

/// The cost of most links, by Boyer and Moore's majority vote, if it is positive and all pairs that
/// the links connect have one. Otherwise 0, which is what a pair with no link costs.
fn usual_cost(clustering: &Clustering, costs: &[f64]) -> f64 {
    let degree = |item: u32| clustering.neighbours[item as usize].len();
    let first = |item: u32| clustering.neighbours[item as usize][0].0.min(item);
    let is_complete =
        clustering.links.iter().all(|&[a, b]| degree(a) == degree(b) && first(a) == first(b));
    let (mut leader, mut lead) = (0.0, 0_usize);
    for &cost in costs {
        if lead == 0 {
            leader = cost;
        }
        lead = if cost == leader { lead + 1 } else { lead - 1 };
    }
    if is_complete { f64::max(leader, 0.0) } else { 0.0 }
}

fn units(clustering: &Clustering, fixed: &[Option<bool>]) -> Vec<Vec<u32>> {
    let mut connected = Connected::new(clustering.items());
    let tied = clustering.links.iter().zip(fixed).filter(|&(_, &value)| value == Some(true));
    tied.for_each(|(&[a, b], _)| connected.link(a, b));
    let has_links = |item: u32| !clustering.neighbours[item as usize].is_empty();
    let (count, labels) = connected.components(has_links);
    let mut units = vec![Vec::new(); count];
    for (label, item) in labels.into_iter().zip(0..).filter(|&(_, item)| has_links(item)) {
        units[label as usize].push(item);
    }
    units
}
