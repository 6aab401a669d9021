//! Probabilities for a model that is too large to ground.
//!
//! Joins give each unit's distribution given all the others, without a network. A chain starts from the
//! MAP world, draws a random part of the units at once from those distributions, and averages them.
//! Units that are drawn together do not hear of each other, so the result has no guarantee.
//!
//! M. Johnson, J. Saunderson and A. Willsky, "Analyzing Hogwild parallel Gaussian Gibbs sampling",
//! NIPS 2013.

use fastrand::Rng;

use super::{MarginalRun, Stop};
use crate::common::halt::{Halt, Halted};
use crate::common::tuning::marginals::{JOIN_PASSES, REDRAWN};
use crate::common::world::Atom;
use crate::relational::ground::{Differences, Grounder, TightGroups};
use crate::{
    Diagnostic, Marginal, MarginalMethod, MarginalStatus, Marginals, Sampling, Status, World,
};

impl MarginalRun<'_> {
    /// A ground file has no formulas, and a number per atom must fit in memory.
    pub(super) fn can_join(&self) -> bool {
        let Grounder { program, store, .. } = self.subject.vocabulary();
        self.options.method != MarginalMethod::Exact
            && !program.clauses.is_empty()
            && store.numbering.end() <= program.limits.max_groundings as u64
    }

    pub(super) fn by_joins(&self) -> Result<Marginals, Stop> {
        let (grounder, halt) = (self.subject.vocabulary(), self.clock.halt());
        let query = self.query(|id, tuple, atom| (grounder.program.atom_text(id, tuple), atom))?;
        let solution = self.solve_map(0.25)?;
        let no_world =
            if solution.status == Status::Infeasible { Stop::Infeasible } else { Stop::Halted };
        let mut world = solution.world.ok_or(no_world)?;
        let mut means = vec![0.0; grounder.store.numbering.end() as usize];
        world.trues.iter().for_each(|&atom| means[atom as usize] = 1.0);
        let (mut rng, mut passes) = (Rng::with_seed(self.options.seed), 0);
        while passes < JOIN_PASSES {
            // The later passes are further from the start, and weigh more in proportion.
            let share = 2.0 / (passes + 2) as f64;
            let record = |atom: Atom, chance: f64| {
                means[atom as usize] += share * (chance - means[atom as usize])
            };
            let Ok(next) = pass(grounder, world, record, &mut rng, halt) else { break };
            (world, passes) = (next, passes + 1);
            let sampling = Sampling { seconds: self.seconds(), samples: passes as u64, error: 0.5 };
            self.hooks.sampling.into_iter().for_each(|hook| hook(sampling));
        }
        let (status, error) = match self.options.method {
            MarginalMethod::Approximate => (MarginalStatus::Approximate, f64::NAN),
            _ => (MarginalStatus::Unconverged, 0.5),
        };
        let marginals = query.into_iter().map(|(text, atom)| match atom {
            Some(atom) => {
                Marginal { atom: text, probability: means[atom as usize].clamp(0.0, 1.0), error }
            }
            None => Marginal { atom: text, probability: 0.0, error: 0.0 * error },
        });
        let message = "the model is too large to ground, so these are rough probabilities from around its most probable world";
        let warning = Diagnostic::warning("not-grounded", message).with_advice(
            "for a full answer, narrow the formulas, or raise {max_groundings} and {time_limit}",
        );
        Ok(Marginals {
            status,
            marginals: marginals.collect(),
            samples: passes as u64,
            warnings: vec![warning],
            ..Marginals::default()
        })
    }
}

/// Tells `record` each open atom's chance given the other units of `world`, and returns the next world.
fn pass(
    grounder: &Grounder,
    world: World,
    mut record: impl FnMut(Atom, f64),
    rng: &mut Rng,
    halt: Halt<'_>,
) -> Result<World, Halted> {
    let (tight, now) = (TightGroups::new(grounder, &world, halt)?, grounder.candidate(world));
    let differences = Differences::new(grounder, &now, halt);
    // Per atom, the hard groundings and the weight that its being true adds.
    let mut gains = vec![(0.0, 0.0); grounder.store.numbering.end() as usize];
    for rule in &grounder.rules {
        for difference in differences.of(rule)?.iter().flatten() {
            let (hard, weight) = &mut gains[difference.atom as usize];
            match difference.share {
                None => *hard += difference.groundings,
                Some(share) => {
                    *weight += grounder.program.weights.value(share) * difference.groundings
                }
            }
        }
    }
    halt.check()?;
    let (mut trues, mut states) = (Vec::new(), Vec::new());
    for unit in differences.units().chunk_by(|a, b| a.0 == b.0) {
        let atoms = || unit.iter().map(|&(_, atom)| atom);
        let current = atoms().find(|&atom| now.world.holds(atom));
        let gain = |state: Option<Atom>| state.map_or((0.0, 0.0), |atom| gains[atom as usize]);
        states.clear();
        states.extend(
            atoms()
                .map(Some)
                .chain([None])
                .filter(|&state| tight.allows(current, state))
                .map(|state| (state, gain(state))),
        );
        // Only the states that keep the most hard groundings count, which also mends what was broken.
        let best = states
            .iter()
            .map(|&(_, gain)| gain)
            .fold((f64::NEG_INFINITY, 0.0), |a, b| if b > a { b } else { a });
        let mass =
            |(hard, weight): (f64, f64)| if hard == best.0 { (weight - best.1).exp() } else { 0.0 };
        let total: f64 = states.iter().map(|&(_, gain)| mass(gain)).sum();
        let mut allowed = states.iter().peekable();
        for atom in atoms() {
            record(
                atom,
                allowed
                    .next_if(|(state, _)| *state == Some(atom))
                    .map_or(0.0, |&(_, gain)| mass(gain) / total),
            );
        }
        let mut left = rng.f64() * total;
        let drawn = states.iter().find(|&&(_, gain)| {
            left -= mass(gain);
            left < 0.0
        });
        trues.extend(drawn.filter(|_| rng.f64() < REDRAWN).map_or(current, |&(state, _)| state));
    }
    trues.sort_unstable();
    Ok(World::new(trues))
}
