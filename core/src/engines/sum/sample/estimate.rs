//! From what several chains have seen to a probability, its standard error, and a verdict.
//!
//! A chain's run is cut into epochs that double in length. Only the last three count, so at least its
//! first eighth is burn-in. The error is the larger of two estimates: from how the independent chains
//! differ, and from how all their epochs do, which also shows a drift. The chains *disagree* if R-hat,
//! the ratio of an atom's deviation over all chains to that within one, is too high.
//!
//! A. Gelman and D. B. Rubin, "Inference from iterative simulation using multiple sequences",
//! Statistical Science 7(4), 1992.

use crate::common::tuning::sampling::{MAX_R_HAT, RARE};

const EPOCHS: usize = 3;

/// What one chain has seen.
pub(super) struct Record {
    /// All that it has made.
    pub sweeps: u64,
    /// The oldest first.
    epochs: [Epoch; EPOCHS],
}

#[derive(Clone)]
struct Epoch {
    sweeps: u64,
    /// Per variable, the sum of its chances of being true.
    sums: Vec<f64>,
}

impl Record {
    pub fn new(variables: usize) -> Self {
        let epochs = std::array::from_fn(|_| Epoch { sweeps: 0, sums: vec![0.0; variables] });
        Self { sweeps: 0, epochs }
    }

    /// `sweep` must add one chance to the sum of each variable.
    pub fn add_sweep(&mut self, sweep: impl FnOnce(&mut [f64])) {
        if self.sweeps.is_power_of_two() {
            self.epochs.rotate_left(1);
            self.epochs[EPOCHS - 1].sweeps = 0;
            self.epochs[EPOCHS - 1].sums.fill(0.0);
        }
        self.sweeps += 1;
        self.epochs[EPOCHS - 1].sweeps += 1;
        sweep(&mut self.epochs[EPOCHS - 1].sums);
    }

    /// The sweeps that count.
    fn kept(&self) -> f64 {
        self.epochs.iter().map(|epoch| epoch.sweeps as f64).sum()
    }

    fn sum(&self, var: usize) -> f64 {
        self.epochs.iter().map(|epoch| epoch.sums[var]).sum()
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Estimate {
    pub probability: f64,
    /// A standard error.
    pub error: f64,
    /// The chains disagree on it, or it is stuck.
    pub is_doubtful: bool,
}

impl Estimate {
    /// What is known of a variable that has not been sampled.
    pub const UNKNOWN: Self = Self { probability: 0.5, error: 0.5, is_doubtful: false };

    pub fn exact(probability: f64) -> Self {
        Self { probability: probability.clamp(0.0, 1.0), error: 0.0, is_doubtful: false }
    }

    /// At least two of the chains must have made a sweep.
    pub(super) fn new(records: &[&Record], var: usize) -> Self {
        let chains = || records.iter().filter(|record| record.sweeps > 0);
        let draws: f64 = chains().map(|record| record.kept()).sum();
        let probability = chains().map(|record| record.sum(var)).sum::<f64>() / draws;
        // The variance of the mean, from independent parts of these lengths and sums.
        let variance = |parts: &mut dyn Iterator<Item = (f64, f64)>| {
            let (count, squares) = parts.fold((0.0, 0.0), |(count, squares), (length, sum)| {
                (count + 1.0, squares + (sum - length * probability).powi(2) / length)
            });
            squares / (count - 1.0) / draws
        };
        let of_chains = variance(&mut chains().map(|record| (record.kept(), record.sum(var))));
        let epochs = chains().flat_map(|record| &record.epochs).filter(|epoch| epoch.sweeps > 0);
        let of_epochs = variance(&mut epochs.map(|epoch| (epoch.sweeps as f64, epoch.sums[var])));

        let between = of_chains * chains().count() as f64;
        let within = (probability * (1.0 - probability) - between).max(RARE);
        Self {
            probability: probability.clamp(0.0, 1.0),
            // A state that no draw has met may still have about this chance.
            error: of_chains.max(of_epochs).sqrt().max(1.0 / draws).min(0.5),
            is_doubtful: (1.0 + between / within).sqrt() > MAX_R_HAT,
        }
    }
}
