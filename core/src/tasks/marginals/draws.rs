//! Worlds drawn from the distribution, and the frequencies of events in them.
//!
//! A component that can be summed exactly is drawn exactly. The others come from Markov chains, whose
//! draws are correlated, so a frequency's error is that of the means of batches.
//!
//! G. L. Jones, M. Haran, B. S. Caffo and R. Neath, "Fixed-width output analysis for Markov chain Monte
//! Carlo", Journal of the American Statistical Association 101(476), 2006.

use std::collections::BTreeMap;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::summing::Demand;
use super::{Ground, MarginalRun, Stop};
use crate::common::tuning::marginals::SAMPLED_VALUES;
use crate::common::world::Atom;
use crate::engines::sum::{Estimate, Exactness, Sum, SumFailure};
use crate::presolve::Source;

const BATCHES: usize = 16;

/// Some atoms' values in each of several worlds.
pub(super) struct Draws<'a> {
    ground: &'a Ground<'a>,
    demand: Demand<'a>,
    /// Per component: its problem's place in the demand, and its place among that problem's copies.
    places: FxHashMap<u32, (usize, usize)>,
    /// Per problem of the demand, its copies that are drawn.
    copies: Vec<usize>,
    seed: u64,
    pub sums: Vec<Option<Sum>>,
    /// How many worlds there are.
    pub len: usize,
}

impl<'a> Draws<'a> {
    /// With no world drawn yet.
    pub fn of(ground: &'a Ground<'a>, atoms: impl Iterator<Item = Atom>, seed: u64) -> Self {
        let mut demand = Demand { problems: Vec::new(), wanted: Vec::new(), samples: Vec::new() };
        let (mut chosen, mut places, mut copies) =
            (BTreeMap::new(), FxHashMap::default(), Vec::new());
        for source in atoms.filter_map(|atom| ground.source(atom)) {
            let Source::Free { problem, copy, literal } = source else { continue };
            let at = *chosen.entry(problem).or_insert_with(|| {
                let distinct = &ground.components.problems[problem as usize];
                demand.problems.push(distinct);
                demand.wanted.push(vec![false; distinct.problem.len()]);
                copies.push(0);
                copies.len() - 1
            });
            demand.wanted[at][literal.index()] = true;
            places.entry(copy).or_insert_with(|| {
                copies[at] += 1;
                (at, copies[at] - 1)
            });
        }
        Self { ground, demand, places, copies, seed, sums: Vec::new(), len: 0 }
    }

    /// The most worlds that memory should hold.
    pub fn capacity(&self) -> usize {
        // A list's own size is that of a few values.
        let sizes = self
            .demand
            .wanted
            .iter()
            .zip(&self.copies)
            .map(|(variables, copies)| (variables.len() + 8) * copies);
        SAMPLED_VALUES / sizes.sum::<usize>().max(64)
    }

    /// Draws so many worlds anew. If it is stopped, it keeps the larger of the two sets.
    pub fn draw(&mut self, run: &MarginalRun<'_>, count: usize) -> Result<(), Stop> {
        self.demand.samples = self.copies.iter().map(|copies| copies * count).collect();
        let exactness = match run.exactness() {
            Exactness::Approximate => Exactness::WhereAffordable,
            exactness => exactness,
        };
        let sums = match run.run(&self.demand, exactness) {
            Err(SumFailure::Halted) => return Ok(()),
            sums => sums.map_err(|failure| self.demand.stop(failure))?,
        };
        let each =
            sums.iter().flatten().zip(&self.copies).map(|(sum, copies)| sum.samples.len() / copies);
        let len = each.fold(count, usize::min);
        if len >= self.len {
            (self.sums, self.len) = (sums, len);
        }
        Ok(())
    }

    pub fn holds(&self, atom: Atom, world: usize) -> bool {
        match self.ground.source(atom) {
            None => {
                Rng::with_seed(Rng::with_seed(self.seed ^ atom).u64(..).wrapping_add(world as u64))
                    .fork()
                    .bool()
            }
            Some(Source::Fixed(value)) => value,
            Some(Source::Free { copy, literal, .. }) => {
                let (at, place) = self.places[&copy];
                let samples = &self.sums[at].as_ref().expect("it was asked for").samples;
                samples[place * self.len + world].binary_search(&literal.var()).is_ok()
                    == literal.positive()
            }
        }
    }

    /// The frequency of each of so many `outcomes`, of which each world has one.
    pub fn frequencies(
        &self,
        outcomes: usize,
        outcome_in: impl Fn(usize) -> usize,
    ) -> Vec<Estimate> {
        let size = self.len / BATCHES;
        if size == 0 {
            return vec![
                Estimate { probability: 1.0 / outcomes as f64, ..Estimate::UNKNOWN };
                outcomes
            ];
        }
        let (mut shares, len) = (vec![[0.0; BATCHES]; outcomes], (size * BATCHES) as f64);
        (0..size * BATCHES)
            .for_each(|world| shares[outcome_in(world)][world / size] += 1.0 / size as f64);
        // Chains that disagree do not average out: any one of them may be the right one.
        let mut doubts = self.sums.iter().flatten().flat_map(|sum| &sum.doubts);
        let is_doubtful = doubts.any(|doubts| doubts.is_doubtful.contains(&true));
        Vec::from_iter(shares.iter().map(|batches| {
            let probability = (batches.iter().sum::<f64>() / BATCHES as f64).min(1.0);
            let variance = batches.iter().map(|share| (share - probability).powi(2)).sum::<f64>()
                / (BATCHES - 1) as f64;
            let of_mean = if is_doubtful { variance } else { variance / BATCHES as f64 };
            let error = of_mean.max(probability * (1.0 - probability) / len).sqrt();
            Estimate { probability, error: error.clamp(1.0 / len, 0.5), is_doubtful }
        }))
    }
}
