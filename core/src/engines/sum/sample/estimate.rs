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
use crate::engines::sum::summer::Estimate;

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
    /// Per indicator, the sum of its chances of holding.
    sums: Vec<f64>,
}

impl Record {
    pub fn new(indicators: usize) -> Self {
        let epochs = std::array::from_fn(|_| Epoch { sweeps: 0, sums: vec![0.0; indicators] });
        Self { sweeps: 0, epochs }
    }

    /// Forgets all that was seen.
    pub fn clear(&mut self) {
        self.sweeps = 0;
        for epoch in &mut self.epochs {
            epoch.sweeps = 0;
            epoch.sums.fill(0.0);
        }
    }

    /// `sweep` must add one chance to the sum of each indicator.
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
    pub fn kept(&self) -> f64 {
        self.epochs.iter().map(|epoch| epoch.sweeps as f64).sum()
    }

    fn sum(&self, indicator: usize) -> f64 {
        self.epochs.iter().map(|epoch| epoch.sums[indicator]).sum()
    }
}

impl Estimate {
    /// At least two of the chains must have made a sweep.
    pub(super) fn new(records: &[&Record], indicator: usize) -> Self {
        let chains = || records.iter().filter(|record| record.sweeps > 0);
        let draws: f64 = chains().map(|record| record.kept()).sum();
        let probability = chains().map(|record| record.sum(indicator)).sum::<f64>() / draws;
        // The variance of the mean, from independent parts of these lengths and sums.
        let variance = |parts: &mut dyn Iterator<Item = (f64, f64)>| {
            let (count, squares) = parts.fold((0.0, 0.0), |(count, squares), (length, sum)| {
                (count + 1.0, squares + (sum - length * probability).powi(2) / length)
            });
            squares / (count - 1.0) / draws
        };
        let of_chains =
            variance(&mut chains().map(|record| (record.kept(), record.sum(indicator))));
        let epochs = chains().flat_map(|record| &record.epochs).filter(|epoch| epoch.sweeps > 0);
        let of_epochs =
            variance(&mut epochs.map(|epoch| (epoch.sweeps as f64, epoch.sums[indicator])));

        let between = of_chains * chains().count() as f64;
        let within = (probability * (1.0 - probability) - between).max(RARE);
        let is_doubtful = (1.0 + between / within).sqrt() > MAX_R_HAT;
        // Chains that disagree do not average out: any one of them may be the right one.
        let deviations =
            chains().map(|record| (record.sum(indicator) / record.kept() - probability).abs());
        let spread = if is_doubtful { deviations.fold(0.0, f64::max) } else { 0.0 };
        Self {
            probability: probability.clamp(0.0, 1.0),
            error: of_chains.max(of_epochs).sqrt().max(spread).min(0.5),
            is_doubtful,
        }
    }
}
