//! Nodes that can be exchanged, under factors of any length.
//!
//! If swapping two nodes maps the problem onto itself, they are of one class. An assignment's cost then
//! depends only on how many nodes of each class are in each state. So one assignment stands for each
//! such histogram: that whose states are sorted within each class.
//!
//! M. Niepert and G. Van den Broeck, "Tractability through exchangeability: A new perspective on
//! efficient probabilistic inference", AAAI 2014.

use std::cell::LazyCell;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use crate::common::halt::Halt;
use crate::common::tuning::marginals::{MAX_CORE, MAX_HISTOGRAMS};
use crate::engines::eliminate::{Nodes, Semiring};
use crate::engines::map::SearchError;
use crate::engines::sum::mass::{Lottery, Mass};
use crate::engines::sum::summer::{Sum, SumTask, Summer, Turn};
use crate::graph::{Adjacency, Cost, Factor, Flips, Lit, Problem};

struct Exchangeable {
    nodes: Nodes,
    adjacency: Adjacency,
    classes: Vec<Vec<usize>>,
    steps: u64,
}

pub(in crate::engines::sum) fn plan(
    task: &SumTask<'_>,
    max_steps: u64,
    halt: Halt<'_>,
) -> Option<Box<dyn Summer>> {
    let (problem, nodes) = (task.problem, Nodes::new(task.problem));
    if nodes.len > MAX_CORE {
        return None;
    }
    let adjacency = Adjacency::new(problem);
    let terms = LazyCell::new(|| {
        problem.terms.iter().map(|term| (term.factor, problem.literals_of(term))).collect()
    });
    let steps_per_node = 2 * problem.size() / nodes.len as u64 + 4;
    let (mut classes, mut histograms, mut steps) = (Vec::<Vec<usize>>::new(), 1.0, 0.0);
    for node in 0..nodes.len {
        let is_twin = |class: &Vec<usize>| {
            let pairs =
                paired_variables(problem, &adjacency, &nodes.states[class[0]], &nodes.states[node]);
            pairs.is_some_and(|pairs| is_symmetry(problem, &adjacency, &terms, &pairs))
        };
        let index = classes.iter().position(is_twin).unwrap_or(classes.len());
        classes.resize(classes.len().max(index + 1), Vec::new());
        classes[index].push(node);
        let (members, states) = (classes[index].len() as f64, nodes.size(node as u32) as f64);
        histograms *= (members + states - 1.0) / members;
        // From one histogram to the next, this many nodes change their state on average.
        let changed = 1.0 + members / states * f64::from(states > 2.0);
        steps = f64::max(steps, histograms * (changed * steps_per_node as f64 + nodes.len as f64));
        if steps > max_steps as f64 || histograms > MAX_HISTOGRAMS || halt.now() {
            return None;
        }
    }
    Some(Box::new(Exchangeable { nodes, adjacency, classes, steps: steps as u64 }))
}

/// The variables of two nodes, state by state. `None` if they differ on the face of it.
fn paired_variables(
    problem: &Problem,
    adjacency: &Adjacency,
    a: &[Option<Lit>],
    b: &[Option<Lit>],
) -> Option<Vec<[usize; 2]>> {
    let face = |state: &Option<Lit>| {
        state.map(|literal| {
            let var = literal.index();
            (
                literal.positive(),
                problem.unary[var],
                adjacency.pair_degree(var),
                adjacency.occurrences[var].len(),
            )
        })
    };
    let pairs = a.iter().flatten().zip(b.iter().flatten()).map(|(a, b)| [a.index(), b.index()]);
    a.iter().map(face).eq(b.iter().map(face)).then(|| pairs.collect())
}

/// Whether swapping the variables of each pair changes no pair and no term.
fn is_symmetry(
    problem: &Problem,
    adjacency: &Adjacency,
    terms: &FxHashSet<(Factor<Cost>, &[Lit])>,
    pairs: &[[usize; 2]],
) -> bool {
    let swapped = |var: usize| {
        pairs.iter().find(|pair| pair.contains(&var)).map_or(var, |[a, b]| a + b - var)
    };
    pairs.iter().flatten().all(|&var| {
        let mut neighbours = Vec::from_iter(
            adjacency.neighbours(problem, var).map(|(other, weight)| (swapped(other), weight)),
        );
        neighbours.sort_unstable();
        neighbours.into_iter().eq(adjacency.neighbours(problem, swapped(var)))
            && adjacency.occurrences[var].iter().map(|at| &problem.terms[at.term()]).all(|term| {
                let renamed = problem
                    .literals_of(term)
                    .iter()
                    .map(|literal| literal.renamed(swapped(literal.index()) as u32));
                let mut renamed = Vec::from_iter(renamed);
                renamed.sort_unstable();
                terms.contains(&(term.factor, &renamed[..]))
            })
    })
}

impl Exchangeable {
    /// Goes on to the next histogram. Returns false after the last.
    fn advance(&self, states: &mut [usize]) -> bool {
        for class in &self.classes {
            let top = self.nodes.size(class[0] as u32) - 1;
            let Some(at) = class.iter().rposition(|&node| states[node] < top) else {
                class.iter().for_each(|&node| states[node] = 0);
                continue;
            };
            let raised = states[class[at]] + 1;
            class[at..].iter().for_each(|&node| states[node] = raised);
            return true;
        }
        false
    }

    /// The logarithm of the number of assignments with this histogram.
    fn log_arrangements(&self, states: &[usize], log_factorials: &[f64]) -> f64 {
        let of_class = |class: &Vec<usize>| {
            let alike = class.chunk_by(|&a, &b| states[a] == states[b]);
            log_factorials[class.len()] - alike.map(|run| log_factorials[run.len()]).sum::<f64>()
        };
        self.classes.iter().map(of_class).sum()
    }

    fn shuffled(&self, states: &[usize], rng: &mut Rng) -> Vec<bool> {
        let mut shuffled = states.to_vec();
        for class in &self.classes {
            let mut places = class.clone();
            rng.shuffle(&mut places);
            class.iter().zip(places).for_each(|(&node, place)| shuffled[place] = states[node]);
        }
        self.nodes.values(&shuffled)
    }
}

impl Summer for Exchangeable {
    fn steps(&self) -> Option<u64> {
        Some(self.steps)
    }

    fn run(&mut self, task: &SumTask<'_>, turn: &Turn<'_>) -> Result<Sum, SearchError> {
        let (problem, semiring, mut pace) =
            (task.problem, task.semiring(), turn.settings.halt.pace());
        let mut log_factorials = vec![0.0];
        (1..=self.nodes.len)
            .for_each(|n| log_factorials.push(log_factorials[n - 1] + (n as f64).ln()));
        let mut states = vec![0; self.nodes.len];
        // The cost of the first histogram is needed even if it is not valid.
        let mut flips = Flips::new(problem, &self.adjacency, vec![false; problem.len()]);
        let at_start: Cost = problem
            .terms
            .iter()
            .map(|term| term.factor.cost(problem.trues(term, &flips.values)))
            .sum();
        let mut masses = Vec::new();
        loop {
            for (var, value) in self.nodes.values(&states).into_iter().enumerate() {
                if flips.values[var] != value {
                    flips.flip(var);
                }
            }
            pace.reach(flips.steps)?;
            let mass = Mass {
                least: at_start + flips.cost,
                log: self.log_arrangements(&states, &log_factorials),
            };
            masses.push(if flips.broken.is_empty() { mass } else { Mass::ZERO });
            if !self.advance(&mut states) {
                break;
            }
        }

        let total = masses.iter().fold(Mass::ZERO, |sum, &mass| semiring.plus(sum, mass));
        let mut rng = Rng::with_seed(turn.seed);
        let (mut lottery, mut samples) = (Lottery::new(turn.samples, &mut rng), Vec::new());
        let mut shares = Vec::from_iter(
            self.classes.iter().map(|class| vec![0.0; self.nodes.size(class[0] as u32)]),
        );
        for mass in masses {
            let chance = semiring.share(mass, total);
            for (class, shares) in self.classes.iter().zip(&mut shares) {
                class.iter().for_each(|&node| shares[states[node]] += chance / class.len() as f64);
            }
            samples.extend(
                (0..lottery.wins(chance))
                    .map(|_| task.clauses.holding(&self.shuffled(&states, &mut rng))),
            );
            self.advance(&mut states);
        }
        rng.shuffle(&mut samples);
        let mut means = vec![0.0; problem.len()];
        for (class, shares) in self.classes.iter().zip(&shares) {
            for (state, &share) in
                class.iter().flat_map(|&node| self.nodes.states[node].iter().zip(shares))
            {
                if let Some(literal) = state {
                    means[literal.index()] = if literal.positive() { share } else { 1.0 - share };
                }
            }
        }
        Ok(Sum { samples, ..Sum::exact(total, means) })
    }
}
