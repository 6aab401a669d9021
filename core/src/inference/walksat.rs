//! MaxWalkSAT as Alchemy and Tuffy run it, on a network that grows as the walk needs it.
//! It has no bound, so it can only prove a world that violates nothing open.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::network::Network;
use super::run::{Candidate, End, Run};
use crate::aggregate::Lits;
use crate::component::{Constraints, Demand, IndexSet, Lists, UnionFind};
use crate::ground::{Abort, HARD, Lit};
use crate::halt::Halt;
use crate::{Round, Techniques, World};

/// Tuffy's defaults, with Alchemy's number of flips as a floor.
const TRIES: u32 = 3;
const FLIPS_PER_ATOM: u64 = 100;
const MIN_FLIPS: u64 = 100_000;
const NOISE: f64 = 0.5;
/// Walks that may be needed before the network stops growing.
const MAX_WALKS: u32 = 100;
/// Times that a walk reports its best world.
const REPORTS: u64 = 10;

pub(super) fn solve(run: &Run<'_>, mut current: Candidate) -> Result<End, Abort> {
    let mut network = Network::new(run.grounder, run.options.cpi, false).whole();
    let mut rng = Rng::with_seed(run.options.seed);
    let mut tries = 0;
    for _ in 0..MAX_WALKS {
        let round = network.grow(&current, run.halt(), &mut Techniques::default())?;
        tries += u32::from(round.is_none());
        let variables = &network.cuts.variables;
        let start = match round {
            Some(_) => variables.values(&current.world.trues),
            None if tries < TRIES => (0..variables.len()).map(|_| rng.bool()).collect(),
            None => break,
        };
        let merged = merged(&network.constraints());
        let mut walk = Walk::new(&merged, start);
        let flips = MIN_FLIPS.max(FLIPS_PER_ATOM * variables.len() as u64);
        let mut cost = None;
        for report in 0..REPORTS {
            if walk.run(flips / REPORTS, &mut rng, run.halt()) || report == 0 {
                current = run.candidate(World::new(variables.atoms_where(|var| walk.best[var])));
                cost = run.offer(&current)?.map(|scored| scored.cost);
            }
        }
        run.count(&Techniques { local_searches: 1, ..Techniques::default() });
        if let Some(round) = round {
            run.record(Round { cost, rows: round.rows_without_cpa, ..round });
        }
        if cost.is_some_and(|cost| cost <= run.fixed_cost) {
            break;
        }
        run.halt().check()?;
    }
    Ok(End::Stopped)
}

/// Adds up the weights of identical clauses, a unit `w !a` counting as `-w a`.
fn merged(network: &[&Constraints]) -> Constraints {
    let mut merged = Constraints::default();
    let mut weights: FxHashMap<Lits, f64> = FxHashMap::default();
    for (demand, literals) in network.iter().flat_map(|list| list.iter()) {
        match (demand, literals) {
            (_, []) => {}
            (Demand::Clause(HARD) | Demand::Clique(_) | Demand::Between(..), _) => {
                merged.push(demand, literals.iter().copied())
            }
            (Demand::Clause(weight), &[only]) if !only.positive() => {
                *weights.entry(Lits::from_slice(&[!only])).or_default() -= weight
            }
            (Demand::Clause(weight), _) => {
                *weights.entry(Lits::from_slice(literals)).or_default() += weight
            }
        }
    }
    let mut weights = Vec::from_iter(weights.into_iter().filter(|entry| entry.1 != 0.0));
    weights.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    weights
        .into_iter()
        .for_each(|(literals, weight)| merged.push(Demand::Clause(weight), literals));
    merged
}

struct Walk<'a> {
    constraints: Vec<(Demand, &'a [Lit])>,
    /// Per variable, its constraints and its sign in each.
    occurrences: Lists<(u32, bool)>,
    /// What a hard constraint weighs: more than all soft ones together.
    hard: f64,
    values: Vec<bool>,
    trues: Vec<u32>,
    violated: IndexSet,
    best: Vec<bool>,
    components: UnionFind,
    /// Per component, the cost of `values` less that of `best`, and the flips between them. As in
    /// Tuffy each keeps its own best, since all are hardly ever at their best at once.
    since_best: Vec<(f64, Vec<u32>)>,
}

impl<'a> Walk<'a> {
    fn new(network: &'a Constraints, values: Vec<bool>) -> Self {
        let constraints: Vec<_> = network.iter().collect();
        let entries = constraints.iter().zip(0..).flat_map(|(&(_, literals), index)| {
            literals.iter().map(move |literal| (literal.index(), (index, literal.positive())))
        });
        let soft = constraints.iter().map(|(demand, _)| demand.cost(0).max(demand.cost(1)));
        let holding =
            |literals: &[Lit]| literals.iter().filter(|l| l.holds(&values)).count() as u32;
        let mut components = UnionFind::new(values.len());
        for pair in constraints.iter().flat_map(|(_, literals)| literals.windows(2)) {
            components.union(pair[0].var(), pair[1].var());
        }
        let mut walk = Self {
            occurrences: Lists::new(values.len(), entries),
            hard: 10.0 + soft.filter(|&cost| cost != HARD).sum::<f64>(),
            trues: constraints.iter().map(|(_, literals)| holding(literals)).collect(),
            violated: IndexSet::new(constraints.len()),
            best: values.clone(),
            components,
            since_best: vec![(0.0, Vec::new()); values.len()],
            constraints,
            values,
        };
        (0..walk.constraints.len()).for_each(|index| walk.mark(index));
        walk
    }

    fn cost(&self, index: usize, trues: u32) -> f64 {
        match self.constraints[index].0 {
            Demand::Between(min, max) => {
                self.hard * f64::from(min.saturating_sub(trues).max(trues.saturating_sub(max)))
            }
            demand => demand.cost(trues).min(self.hard),
        }
    }

    fn mark(&mut self, index: usize) {
        self.violated.set(index, self.cost(index, self.trues[index]) > 0.0);
    }

    fn after_flip(&self, var: usize, (index, positive): (u32, bool)) -> u32 {
        let trues = self.trues[index as usize];
        if self.values[var] == positive { trues - 1 } else { trues + 1 }
    }

    fn delta(&self, var: usize) -> f64 {
        let changes = self.occurrences[var].iter().map(|&occurrence| {
            let index = occurrence.0 as usize;
            self.cost(index, self.after_flip(var, occurrence)) - self.cost(index, self.trues[index])
        });
        changes.sum()
    }

    /// Makes up to `flips` flips, and returns whether the best world improved.
    fn run(&mut self, flips: u64, rng: &mut Rng, halt: Halt<'_>) -> bool {
        let mut improved = false;
        for step in 0..flips {
            if self.violated.is_empty() || step % 256 == 0 && halt.now() {
                break;
            }
            let index = self.violated[rng.usize(..self.violated.len())] as usize;
            let (demand, literals) = self.constraints[index];
            let too_many = match demand {
                Demand::Between(min, _) => self.trues[index] >= min,
                _ => self.trues[index] > 0,
            };
            let useful =
                literals.iter().filter(|l| l.holds(&self.values) == too_many).map(|l| l.index());
            let greedy =
                useful.clone().map(|var| (var, self.delta(var))).min_by(|a, b| a.1.total_cmp(&b.1));
            // A flip that gains is always taken; otherwise chance decides between greed and noise.
            let chosen = match greedy.is_some_and(|(_, delta)| delta >= 0.0) && rng.f64() < NOISE {
                true => useful.min_by_key(|_| rng.u32(..)).map(|var| (var, self.delta(var))),
                false => greedy,
            };
            let Some((var, delta)) = chosen else { continue };
            for at in 0..self.occurrences[var].len() {
                let occurrence = self.occurrences[var][at];
                self.trues[occurrence.0 as usize] = self.after_flip(var, occurrence);
                self.mark(occurrence.0 as usize);
            }
            self.values[var] ^= true;
            let (excess, flipped) = &mut self.since_best[self.components.find(var as u32) as usize];
            flipped.push(var as u32);
            *excess += delta;
            if *excess < -self.hard * 1e-15 {
                flipped.drain(..).for_each(|var| self.best[var as usize] ^= true);
                (*excess, improved) = (0.0, true);
            }
        }
        improved
    }
}
