//! Variable elimination, which is exact and quick on a component of small treewidth however weak
//! its relaxation is: chains, trees of small groups, Bayesian networks, narrow grids.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::branch::NO_CUTOFF;
use super::problem::{Cost, Problem};
use crate::ground::Var;
use crate::halt::Halt;

/// The most variables in one table.
const MAX_WIDTH: usize = 22;
/// Stands for a broken hard factor; no real cost comes near it.
const BROKEN: Cost = NO_CUTOFF;

/// A cost per assignment of `scope`, whose first variable is the lowest bit of the index.
/// Variables are named by their place in the order of elimination, ascending.
struct Table {
    scope: Vec<usize>,
    costs: Vec<Cost>,
}

/// Optimal values, which break a hard factor only if all values do. `None` if finding them would
/// take more than `budget` steps.
pub(super) fn eliminate(problem: &Problem, budget: u64, halt: Halt<'_>) -> Option<Vec<bool>> {
    let order = order(problem, budget)?;
    let mut places = vec![0; problem.len()];
    order.iter().enumerate().for_each(|(place, &var)| places[var as usize] = place);
    let mut buckets: Vec<Vec<Table>> = order.iter().map(|_| Vec::new()).collect();
    tables(problem, &places).for_each(|table| buckets[table.scope[0]].push(table));

    // Per variable, what it depends on, and its best value for each assignment of that.
    let mut choices: Vec<(Vec<usize>, Vec<bool>)> = Vec::with_capacity(order.len());
    for place in 0..order.len() {
        let joint = join(std::mem::take(&mut buckets[place]));
        if joint.costs.len() > 4096 && halt.now() {
            return None;
        }
        let (costs, choice) = joint.costs.chunks(2).map(|c| (c[0].min(c[1]), c[1] < c[0])).unzip();
        let scope = joint.scope[1..].to_vec();
        if let Some(&next) = scope.first() {
            buckets[next].push(Table { scope: scope.clone(), costs });
        }
        choices.push((scope, choice));
    }
    let mut values = vec![false; order.len()];
    for (place, (scope, choice)) in choices.iter().enumerate().rev() {
        values[place] =
            choice[scope.iter().rfold(0, |index, &other| index << 1 | usize::from(values[other]))];
    }
    Some(places.iter().map(|&place| values[place]).collect())
}

/// Takes a variable of least degree each time, as long as the tables stay within `budget`.
fn order(problem: &Problem, budget: u64) -> Option<Vec<Var>> {
    if problem.factors.iter().any(|factor| factor.span.len() > MAX_WIDTH) {
        return None;
    }
    let mut neighbours = vec![BTreeSet::new(); problem.len()];
    let connect = |neighbours: &mut [BTreeSet<Var>], vars: &[Var]| {
        for &var in vars {
            neighbours[var as usize].extend(vars.iter().filter(|&&other| other != var));
        }
    };
    problem.pairs.iter().for_each(|pair| connect(&mut neighbours, &[pair.a, pair.b]));
    let mut steps = 0;
    for factor in &problem.factors {
        steps += (factor.span.len() as u64) << factor.span.len();
        connect(
            &mut neighbours,
            &Vec::from_iter(problem.literals_of(factor).iter().map(|l| l.var())),
        );
    }
    let mut queue: BinaryHeap<_> =
        neighbours.iter().map(BTreeSet::len).zip(0..).map(Reverse).collect();
    let (mut order, mut gone) = (Vec::new(), vec![false; problem.len()]);
    while let Some(Reverse((degree, var))) = queue.pop() {
        if gone[var as usize] || degree != neighbours[var as usize].len() {
            continue;
        }
        steps += (4 + degree as u64) << (degree + 1).min(MAX_WIDTH);
        if degree >= MAX_WIDTH || steps > budget {
            return None;
        }
        let around = Vec::from_iter(std::mem::take(&mut neighbours[var as usize]));
        connect(&mut neighbours, &around);
        for &other in &around {
            neighbours[other as usize].remove(&var);
            queue.push(Reverse((neighbours[other as usize].len(), other)));
        }
        gone[var as usize] = true;
        order.push(var);
    }
    Some(order)
}

fn tables<'a>(problem: &'a Problem, places: &'a [usize]) -> impl Iterator<Item = Table> + 'a {
    let unary = problem
        .unary
        .iter()
        .zip(places)
        .map(|(&cost, &place)| Table { scope: vec![place], costs: vec![0, cost] });
    let pairs = problem.pairs.iter().map(|pair| {
        let (a, b) = (places[pair.a as usize], places[pair.b as usize]);
        Table { scope: vec![a.min(b), a.max(b)], costs: vec![0, 0, 0, pair.weight] }
    });
    let factors = problem.factors.iter().map(|factor| {
        let mut literals = problem.literals_of(factor).to_vec();
        literals.sort_by_key(|literal| places[literal.index()]);
        let negated = literals
            .iter()
            .rfold(0_u32, |mask, literal| mask << 1 | u32::from(!literal.positive()));
        let costs = (0..1_u32 << literals.len()).map(|bits| {
            let trues = i64::from((bits ^ negated).count_ones());
            if factor.shape.excess(trues) > 0 { BROKEN } else { factor.shape.cost(trues) }
        });
        Table {
            scope: literals.iter().map(|literal| places[literal.index()]).collect(),
            costs: costs.collect(),
        }
    });
    unary.chain(pairs).chain(factors)
}

/// The sum of the tables, over all their variables.
fn join(tables: Vec<Table>) -> Table {
    let mut scope: Vec<usize> =
        tables.iter().flat_map(|table| table.scope.iter().copied()).collect();
    scope.sort_unstable();
    scope.dedup();
    let mut costs = vec![0; 1 << scope.len()];
    for table in tables {
        // Counting up flips the bits up to the lowest one that gets set, so the index into
        // `table` changes by a mask that depends only on that bit.
        let mut mask = 0;
        let masks = Vec::from_iter(scope.iter().chain([&usize::MAX]).map(|place| {
            mask |= table.scope.binary_search(place).map_or(0, |bit| 1 << bit);
            mask
        }));
        let mut index = 0;
        for (bits, cost) in costs.iter_mut().enumerate() {
            let term = table.costs[index];
            *cost = if term.max(*cost) == BROKEN { BROKEN } else { *cost + term };
            index ^= masks[bits.trailing_ones() as usize];
        }
    }
    Table { scope, costs }
}
