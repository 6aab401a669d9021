//! One run of marginal inference and its answer, shared by `marginals`, `compat` and the service.

use clap::ValueEnum;
use clap::builder::styling::AnsiColor;
use melon_core::{
    Dialect, Fit, MarginalMethod, MarginalOptions, MarginalStatus, Marginals, Model, Sampling,
    Truth,
};
use serde::Serialize;

use crate::engine::{self, Solver};
use crate::exit::Result;
use crate::terminal::{self, count, number, styled};
use crate::watch::{Stop, Watch};
use crate::{summary, values};

#[derive(Clone, Copy, ValueEnum)]
enum Method {
    Auto,
    Exact,
    Sample,
}

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "Probabilities")]
pub struct PrecisionArgs {
    /// Sum exactly wherever that is quick, and sample the rest; or only one of the two [default: auto]
    #[arg(long)]
    method: Option<Method>,

    /// Sample until every standard error is at most this [default: 0.005]
    #[arg(long, value_name = "E", value_parser = values::fraction, allow_negative_numbers = true)]
    tolerance: Option<f64>,

    /// Leave out the atoms that are less probable [default: 0]
    #[arg(long, value_name = "P", value_parser = values::fraction, allow_negative_numbers = true)]
    pub min_probability: Option<f64>,
}

impl PrecisionArgs {
    pub fn options(&self, time_limit: Option<f64>, seed: Option<u64>) -> MarginalOptions {
        let mut options = MarginalOptions::default();
        options.method = match self.method {
            None | Some(Method::Auto) => MarginalMethod::Auto,
            Some(Method::Exact) => MarginalMethod::Exact,
            Some(Method::Sample) => MarginalMethod::Sample,
        };
        options.tolerance = self.tolerance.unwrap_or(options.tolerance);
        options.time_limit = time_limit.or(options.time_limit);
        options.seed = seed.unwrap_or(options.seed);
        options
    }
}

/// The JSON of marginal inference.
#[derive(Default, Serialize)]
pub struct Estimation {
    #[serde(flatten)]
    pub answer: Marginals,
    threads: usize,
    /// `None` if the run was stopped while loading.
    dialect: Option<Dialect>,
    #[serde(skip_serializing_if = "Option::is_none")]
    truth: Option<Fit>,
    /// The atoms that were below the least probability asked for.
    #[serde(skip)]
    left_out: usize,
}

impl Estimation {
    /// The watch's time limit stands for that of `options`.
    pub fn run(model: &Model, options: &MarginalOptions, watch: &Watch) -> Result<Self> {
        let mut options = options.clone();
        options.time_limit = watch.time_left();
        let record = |sampling: Sampling| watch.meter.record_sampling(sampling);
        let mut hooks = engine::hooks(Solver::DEFAULT, &watch.interrupted);
        hooks.sampling = Some(&record);
        let answer = watch.during("inferring", || model.marginals_with(&options, hooks))?;
        let (threads, dialect) = (rayon::current_num_threads(), Some(model.dialect()));
        Ok(Self { answer, threads, dialect, ..Self::default() })
    }

    /// Reports a run that was stopped before it began.
    pub fn give_up(watch: &Watch, json: bool) {
        let nothing = Self { threads: rayon::current_num_threads(), ..Self::default() };
        nothing.tell(watch);
        if json {
            let _ = terminal::json(&nothing);
        }
    }

    pub fn has_probabilities(&self) -> bool {
        !matches!(self.answer.status, MarginalStatus::Infeasible | MarginalStatus::Unknown)
    }

    /// Scores all atoms against the truth, and then drops the improbable ones.
    pub fn finish(&mut self, model: &Model, truth: Option<&Truth>, min_probability: Option<f64>) {
        let truth = truth.filter(|_| self.has_probabilities());
        let Marginals { marginals, warnings, .. } = &mut self.answer;
        self.truth = truth.map(|truth| truth.fit(marginals));
        let before = marginals.len();
        marginals.retain(|atom| atom.probability >= min_probability.unwrap_or(0.0));
        self.left_out = before - marginals.len();
        warnings.splice(..0, model.warnings().iter().cloned());
    }

    /// What it came to, in words on standard error.
    pub fn tell(&self, watch: &Watch) {
        let (answer, reason) = (&self.answer, Stop::reason(watch.stop()));
        let (status, colour, text) = match answer.status {
            MarginalStatus::Exact => ("exact", AnsiColor::Green, self.figures()),
            MarginalStatus::Estimated => ("estimated", AnsiColor::Green, self.figures()),
            MarginalStatus::Unconverged => {
                let text = format!("{}; not converged{reason}", self.figures());
                ("unconverged", AnsiColor::Yellow, text)
            }
            MarginalStatus::Infeasible => {
                ("infeasible", AnsiColor::Red, summary::NO_WORLD.to_owned())
            }
            _ => ("unknown", AnsiColor::Red, format!("no probabilities found{reason}")),
        };
        let status = styled(status, colour.on_default().bold());
        terminal::tell(&format!("{status}: {text} ({:.2} s)\n", watch.seconds()));
        summary::tell_conflict(&answer.conflict);
    }

    pub fn tell_truth(&self) {
        if let Some(Fit { atoms, true_atoms, cll, auc_pr, .. }) = self.truth {
            let [cll, auc_pr] = [cll, auc_pr].map(summary::score);
            let [atoms, true_atoms] = [atoms, true_atoms].map(|atoms| count(atoms as u64));
            terminal::tell(&format!(
                "truth: CLL {cll}, AUC-PR {auc_pr} ({true_atoms} of {atoms} atoms true)\n"
            ));
        }
    }

    fn figures(&self) -> String {
        let Marginals { marginals, log_z, samples, .. } = &self.answer;
        let plural = if marginals.len() == 1 { "" } else { "s" };
        let mut text = format!("{} atom{plural}", count(marginals.len() as u64));
        if self.left_out > 0 {
            text += &format!(" ({} less probable left out)", count(self.left_out as u64));
        }
        if let Some(log_z) = log_z {
            text += &format!(", log Z {}", number(*log_z));
        }
        if self.answer.status != MarginalStatus::Exact {
            let error = marginals.iter().map(|atom| atom.error).fold(0.0, f64::max);
            text +=
                &format!(", standard error at most {error:.4} after {} samples", count(*samples));
        }
        text
    }
}
