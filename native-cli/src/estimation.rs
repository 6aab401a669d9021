//! The flags and the summary of marginal inference, shared by `marginals` and `compat`.

use clap::builder::styling::AnsiColor;
use melon_core::reply::Estimated;
use melon_core::{Fit, MarginalMethod, MarginalStatus, Marginals, task};

use crate::terminal::{self, count, number, styled};
use crate::watch::{Stop, Watch};
use crate::{summary, values};

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "Probabilities")]
pub struct PrecisionArgs {
    /// Sum exactly where the time allows and sample the rest, do only one of the two, or pass
    /// messages, which is quick but has no guarantee [default: auto]
    #[arg(long, value_parser = values::choice::<MarginalMethod>())]
    method: Option<MarginalMethod>,

    /// Sample until every standard error is at most this [default: 0.005]
    #[arg(long, value_name = "E", value_parser = values::fraction, allow_negative_numbers = true)]
    tolerance: Option<f64>,

    /// Leave out the atoms that are less probable [default: 0]
    #[arg(long, value_name = "P", value_parser = values::fraction, allow_negative_numbers = true)]
    min_probability: Option<f64>,
}

impl PrecisionArgs {
    pub fn task(&self, time_limit: Option<f64>, seed: Option<u64>) -> task::Marginals {
        let mut task = task::Marginals::default();
        let options = &mut task.options;
        options.method = self.method.unwrap_or(options.method);
        options.tolerance = self.tolerance.unwrap_or(options.tolerance);
        options.time_limit = time_limit.or(options.time_limit);
        options.seed = seed.unwrap_or(options.seed);
        task.min_probability = self.min_probability;
        task
    }
}

pub fn has_probabilities(answer: &Marginals) -> bool {
    !matches!(answer.status, MarginalStatus::Infeasible | MarginalStatus::Unknown)
}

/// What it came to, in words on standard error.
pub fn tell(reply: &Estimated, watch: &Watch) {
    let reason = Stop::reason(watch.stop());
    let (status, colour, text) = match reply.answer.status {
        MarginalStatus::Exact => ("exact", AnsiColor::Green, figures(reply)),
        MarginalStatus::Estimated => ("estimated", AnsiColor::Green, figures(reply)),
        MarginalStatus::Unconverged => {
            ("unconverged", AnsiColor::Yellow, format!("{}; not converged{reason}", figures(reply)))
        }
        MarginalStatus::Approximate => {
            ("approximate", AnsiColor::Yellow, format!("{}; with no guarantee", figures(reply)))
        }
        MarginalStatus::Infeasible => ("infeasible", AnsiColor::Red, summary::NO_WORLD.to_owned()),
        _ => ("unknown", AnsiColor::Red, format!("no probabilities found{reason}")),
    };
    let status = styled(status, colour.on_default().bold());
    terminal::tell(&format!("{status}: {text} ({:.2} s)\n", watch.seconds()));
    summary::tell_conflict(&reply.answer.conflict);
}

pub fn tell_truth(&Fit { atoms, true_atoms, cll, auc_pr, per_key, .. }: &Fit) {
    let [cll, auc_pr] = [cll, auc_pr].map(summary::score);
    let [atoms, true_atoms] = [atoms, true_atoms].map(|atoms| count(atoms as u64));
    terminal::tell(&format!(
        "truth: CLL {cll}, AUC-PR {auc_pr} ({true_atoms} of {atoms} atoms true)\n"
    ));
    per_key.iter().for_each(summary::tell_keys);
}

fn figures(reply: &Estimated) -> String {
    let Marginals {
        status,
        marginals,
        questions,
        counts,
        worlds,
        log_z,
        log_z_estimate,
        samples,
        ..
    } = &reply.answer;
    let numbers = [
        (marginals.len(), "atom"),
        (questions.len(), "formula"),
        (counts.len(), "count"),
        (worlds.len(), "world"),
    ];
    let listed = numbers.iter().filter(|(number, _)| *number > 0);
    let listed = listed.map(|&(number, noun)| {
        format!("{} {noun}{}", count(number as u64), if number == 1 { "" } else { "s" })
    });
    let mut text = Some(Vec::from_iter(listed).join(", "))
        .filter(|text| !text.is_empty())
        .unwrap_or_else(|| "0 atoms".to_owned());
    if reply.left_out > 0 {
        text += &format!(" ({} less probable left out)", count(reply.left_out as u64));
    }
    if let Some(log_z) = log_z {
        text += &format!(", log Z {}", number(*log_z));
    }
    if let Some(log_z) = log_z_estimate {
        text += &format!(", log Z about {log_z:.2}");
    }
    if !matches!(status, MarginalStatus::Exact | MarginalStatus::Approximate) {
        let errors = marginals
            .iter()
            .map(|atom| atom.error)
            .chain(questions.iter().map(|formula| formula.error));
        let error = errors.chain(counts.iter().map(|count| count.error)).fold(0.0, f64::max);
        text += &format!(", standard error at most {error:.4}");
        if *samples > 0 {
            text += &format!(" after {} samples", count(*samples));
        }
    }
    text
}

/// To so many `decimals`, or to more if those would show 0 or 1 for what is not certain.
pub fn probability(value: f64, decimals: usize) -> String {
    let margin = value.min(1.0 - value);
    if margin >= 0.5 * 0.1_f64.powi(decimals as i32) || margin == 0.0 || 1.0 - value < 1e-12 {
        format!("{value:.decimals$}")
    } else if value < 1e-12 {
        format!("{value:.1e}")
    } else {
        format!("{value:.*}", (1.0 - margin.log10().floor()) as usize)
    }
}
