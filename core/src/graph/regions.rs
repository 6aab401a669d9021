//! Covers a problem with separate regions, each grown outwards from a random variable.
//!
//! No factor has variables in two regions. So once the variables between them are fixed, each region
//! is a problem of its own.

use fastrand::Rng;

use super::{Adjacency, Problem};

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Unseen,
    /// Next to a region, and in none.
    Border,
    Inside,
}

/// Per variable, whether it is in a region. Each has up to `size` variables, and grows towards those
/// that are `favoured` first.
pub(crate) fn regions(
    problem: &Problem,
    adjacency: &Adjacency,
    size: usize,
    favoured: impl Fn(usize) -> bool,
    rng: &mut Rng,
) -> Vec<bool> {
    let (mut states, mut expanded) =
        (vec![State::Unseen; problem.len()], vec![false; problem.terms.len()]);
    let mut seeds = Vec::from_iter(0..problem.len());
    rng.shuffle(&mut seeds);
    for seed in seeds {
        let mut frontier = Vec::from_iter((states[seed] == State::Unseen).then_some(seed));
        let mut taken = 0;
        while taken < size.min(frontier.len()) {
            // Mostly the oldest, so that the region stays compact.
            let pick = taken + rng.usize(..(frontier.len() - taken).div_ceil(2));
            frontier.swap(taken, pick);
            let var = frontier[taken];
            (states[var], taken) = (State::Inside, taken + 1);
            let mut reach = |other: usize| {
                if states[other] == State::Unseen {
                    states[other] = State::Border;
                    frontier.push(other);
                }
            };
            for wanted in [true, false] {
                let paired = adjacency.neighbours(problem, var).map(|(other, _)| other);
                paired.filter(|&other| favoured(other) == wanted).for_each(&mut reach);
                for occurrence in &adjacency.occurrences[var] {
                    if !expanded[occurrence.term()] {
                        let literals =
                            problem.literals_of(&problem.terms[occurrence.term()]).iter();
                        literals
                            .map(|l| l.index())
                            .filter(|&other| favoured(other) == wanted)
                            .for_each(&mut reach);
                    }
                }
            }
            adjacency.occurrences[var]
                .iter()
                .for_each(|occurrence| expanded[occurrence.term()] = true);
        }
    }
    states.into_iter().map(|state| state == State::Inside).collect()
}
