//! The flags and the report of weight learning, shared by `learn` and `compat`.

use std::io::{self, Write};

use clap::builder::styling::AnsiColor;
use melon_core::{
    Fit, Fold, Input, LearnMethod, LearnStatus, Learned, LearnedWeight, Reply, Request, SolverName,
    Task, task,
};
use melon_native::Purpose;

use crate::exit::Result;
use crate::files::Files;
use crate::input::InputArgs;
use crate::table::TextTable;
use crate::terminal::{self, count, method_name, number, styled};
use crate::watch::{Stop, Watch};
use crate::{session, summary, values};

/// Of more copies of one formula than this, the table shows only so many of the heaviest.
const MANY_COPIES: usize = 12;
const SHOWN_COPIES: usize = 5;

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "Learning")]
pub struct LearningArgs {
    /// The likelihood, exact or sampled; pseudo-likelihood; or max-margin [default: auto]
    #[arg(long, value_parser = values::choice::<LearnMethod>())]
    method: Option<LearnMethod>,

    /// The standard deviation of each weight's Gaussian prior [default: 2]
    #[arg(long, value_name = "SD", value_parser = values::deviation, allow_negative_numbers = true)]
    prior_sd: Option<f64>,

    /// Where a formula with no weight starts, which is the mean of its prior [default: 0]
    #[arg(long, value_name = "W", value_parser = values::weight, allow_negative_numbers = true)]
    prior_mean: Option<f64>,

    /// Add no unit formula for a predicate to predict that has none
    #[arg(long)]
    no_unit_formulas: bool,

    /// The ILP solver of any search for a world [default: highs where it is built in]
    #[arg(long, value_name = "highs|microlp", value_parser = values::choice::<SolverName>())]
    #[arg(hide_possible_values = true)]
    solver: Option<SolverName>,

    /// Read all databases as one
    #[arg(long)]
    join: bool,

    /// Also predict each database from the others, or with one, each fifth of its labels from the rest
    #[arg(long)]
    cross_validate: bool,
    /// An atom to predict that a database does not list is unknown, and not false
    #[arg(long, alias = "partly-labeled")]
    partly_labelled: bool,
    /// Add a Laplace prior, which sets weak weights to exactly 0
    #[arg(long, value_name = "STRENGTH", value_parser = values::strength, allow_negative_numbers = true)]
    l1: Option<f64>,
    /// Search for rules that predict the query, and add them to the formulas that are written
    #[arg(long)]
    find_rules: bool,
    /// The most conditions of a rule that is found [default: 4]
    #[arg(long, value_name = "N", requires = "find_rules", value_parser = clap::value_parser!(u8).range(1..=8))]
    max_literals: Option<u8>,
    /// The most rules to find [default: 20]
    #[arg(long, value_name = "N", requires = "find_rules", value_parser = values::small_count)]
    max_rules: Option<usize>,
}

impl LearningArgs {
    pub fn task(&self, time_limit: Option<f64>, seed: Option<u64>) -> task::Learn {
        let mut task = task::Learn::default();
        let options = &mut task.options;
        options.method = self.method.unwrap_or(options.method);
        options.time_limit = time_limit;
        options.prior_sd = self.prior_sd;
        options.prior_mean = self.prior_mean.unwrap_or(options.prior_mean);
        options.unit_formulas = !self.no_unit_formulas;
        (options.join, options.cross_validate) = (self.join, self.cross_validate);
        (options.partly_labelled, options.find_rules) = (self.partly_labelled, self.find_rules);
        options.l1 = self.l1.unwrap_or(options.l1);
        options.max_literals = self.max_literals.map_or(options.max_literals, usize::from);
        options.max_rules = self.max_rules.unwrap_or(options.max_rules);
        options.seed = seed.unwrap_or(options.seed);
        task.solver = self.solver;
        task
    }
}

/// Reads the model and the databases. If the run must stop meanwhile, the process ends here.
pub fn read(args: &InputArgs, files: &Files, watch: &Watch, json: bool) -> Result<Input> {
    let give_up = || session::give_up(&Task::Learn(task::Learn::default()), watch, json);
    Ok(watch.load(|| args.read(files, Purpose::Learning), give_up)?.0)
}

pub fn run(input: Input, task: task::Learn, watch: &mut Watch) -> Result<Learned> {
    match watch.answer(&Request::new(Task::Learn(task), input), None)? {
        Reply::Learn(learned) => Ok(learned),
        _ => unreachable!("a reply is of its request's task"),
    }
}

pub fn write_model(out: &mut dyn Write, learned: &Learned, to_terminal: bool) -> io::Result<()> {
    if !to_terminal {
        return out.write_all(learned.model.as_bytes());
    }
    learned.model.lines().try_for_each(|line| writeln!(out, "{}", terminal::inert(line)))
}

/// What it came to, in words on standard error.
pub fn tell(learned: &Learned, watch: &Watch, quiet: bool) {
    let has_converged = learned.status == LearnStatus::Converged;
    if !quiet {
        terminal::tell(&format!("\n{}\n", weights(&learned.weights)));
    }
    if !learned.folds.is_empty() {
        terminal::tell(&format!("{}\n", folds(&learned.folds)));
    }
    if quiet && has_converged {
        return;
    }
    if let Some(deviation) = learned.copies_prior_sd.map(number) {
        terminal::note(
            "chosen-prior",
            format!(
                "held-out data chose a prior deviation of {deviation} for the weights of `+` copies"
            ),
        );
    }
    let plural = if learned.weights.len() == 1 { "" } else { "s" };
    let mut text = format!(
        "{} weight{plural} by {}",
        count(learned.weights.len() as u64),
        method_name(learned.method)
    );
    if let Some(objective) = learned.objective {
        text += &format!(", objective {objective:.4}");
    }
    let (status, colour) = if has_converged {
        ("converged", AnsiColor::Green)
    } else {
        ("stopped", AnsiColor::Yellow)
    };
    if !has_converged {
        text += &format!("; not converged{}", Stop::reason(watch.stop()));
    }
    let status = styled(status, colour.on_default().bold());
    terminal::tell(&format!("{status}: {text} ({:.2} s)\n", watch.seconds()));
}

fn weights(weights: &[LearnedWeight]) -> TextTable {
    let mut table = TextTable::new(&[">weight", ">error", ">in the data", ">expected", "formula"]);
    let figure = |value: Option<f64>| value.map(|value| format!("{value:.2}")).unwrap_or_default();
    for copies in weights.chunk_by(|a, b| a.location.is_some() && a.location == b.location) {
        let mut shown = Vec::from_iter(copies);
        if shown.len() > MANY_COPIES {
            shown.sort_by(|a, b| b.weight.abs().total_cmp(&a.weight.abs()));
            shown.truncate(SHOWN_COPIES);
        }
        for copy in &shown {
            let weight = format!("{}{:.4}", if copy.fixed { "@" } else { "" }, copy.weight);
            table.row(&[
                &weight,
                &figure(copy.standard_error),
                &figure(copy.count),
                &figure(copy.expected_count),
                &copy.formula,
            ]);
        }
        if shown.len() < copies.len() {
            let more = count((copies.len() - shown.len()) as u64);
            table.row(&["", "", "", "", &format!("  and {more} lighter copies")]);
        }
    }
    table
}

fn folds(folds: &[Fold]) -> TextTable {
    let has_keys = folds.iter().any(|fold| fold.fit.per_key.is_some());
    let scores: &[fn(&Fit) -> Option<f64>] =
        &[|fit| fit.cll, |fit| fit.auc_pr, |fit| Some(fit.per_key.as_ref()?.accuracy)];
    let scores = &scores[..2 + usize::from(has_keys)];
    let headings = [
        &["left out", ">atoms", ">true"],
        &[">CLL", ">AUC-PR", ">accuracy"][..scores.len()],
        &["probabilities"],
    ];
    let mut table = TextTable::new(&headings.concat());
    let mut add = |cells: Vec<String>| table.row(&Vec::from_iter(cells.iter().map(String::as_str)));
    for Fold { database, status, stopped_early, fit, .. } in folds {
        let mut cells =
            vec![database.clone(), count(fit.atoms as u64), count(fit.true_atoms as u64)];
        cells.extend(scores.iter().map(|score| summary::score(score(fit))));
        cells.push(
            values::name(status) + if *stopped_early { "; training stopped early" } else { "" },
        );
        add(cells);
    }
    let means = scores.iter().map(|score| {
        let known = Vec::from_iter(folds.iter().filter_map(|fold| score(&fold.fit)));
        summary::score((!known.is_empty()).then(|| known.iter().sum::<f64>() / known.len() as f64))
    });
    add(["mean", "", ""]
        .map(String::from)
        .into_iter()
        .chain(means)
        .chain([String::new()])
        .collect());
    table
}
