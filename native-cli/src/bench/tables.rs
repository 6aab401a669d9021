//! The results as tables of plain text, before any markup.

use super::known::{Known, Measure};
use super::measure::{Measurement, Method};
use super::report::{GAPS, Report, Results};
use super::verify::tolerance;
use crate::terminal::{count, number, percent};
use crate::values;

pub struct Table {
    pub title: String,
    /// One that starts with `>` is over a column of numbers.
    pub headings: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl Table {
    /// `headings` are separated by `|`.
    fn new(title: &str, headings: &str, rows: impl IntoIterator<Item = Vec<String>>) -> Self {
        let headings = headings.split('|').map(str::to_owned).collect();
        Self { title: title.to_owned(), headings, rows: rows.into_iter().collect() }
    }
}

/// All that have a row.
pub fn results(report: &Report) -> Vec<Table> {
    let all = [methods, spreads, totals, known, sizes, rows, gaps, scaling, problems];
    all.iter().map(|table| table(report)).filter(|table| !table.rows.is_empty()).collect()
}

fn or_dash<T>(value: Option<T>, show: impl FnOnce(T) -> String) -> String {
    value.map_or("-".to_owned(), show)
}

fn seconds(value: f64) -> String {
    format!("{value:.3}")
}

/// A row about one method on one benchmark.
fn row(
    benchmark: &Results,
    run: &Measurement,
    cells: impl IntoIterator<Item = String>,
) -> Vec<String> {
    [benchmark.name.clone(), run.trial.method.label().to_owned()].into_iter().chain(cells).collect()
}

/// Without a proof, a figure so far only bounds the one at the end.
fn so_far(run: &Measurement, figure: String) -> String {
    if run.is_solved() { figure } else { format!(">{figure}") }
}

fn methods(report: &Report) -> Table {
    let rows = report.compared().map(|(benchmark, run)| {
        let default = benchmark.on(report.threads).find(|it| it.trial.method == Method::Default);
        let seeks_proof = run.status.is_some() && run.trial.method != Method::Maxwalksat;
        let by = default.filter(|default| default.is_solved() && seeks_proof);
        let cells = [
            run.status_name(),
            or_dash(run.end.cost, number),
            or_dash(run.end.lower_bound, number),
            or_dash(run.end.gap, percent),
            seconds(run.end.seconds),
            seconds(run.cpu_seconds),
            or_dash(by, |by| so_far(run, format!("{:.1}", run.end.seconds / by.end.seconds))),
            count(run.peak_memory >> 20),
        ];
        row(benchmark, run, cells)
    });
    let Report { threads, time_limit, .. } = report;
    let title = format!(
        "Whole process, threads: {threads}, time limit: {time_limit} s; \
         ratio: time to a proof over the default's"
    );
    Table::new(&title, "|method|status|>cost|>lower bound|>gap|>seconds|>CPU|>ratio|>MiB", rows)
}

fn spreads(report: &Report) -> Table {
    let spread = |figures: [Option<f64>; 3], show: fn(f64) -> String| {
        let [median, least, most] = figures.map(|figure| or_dash(figure, show));
        if least == most { median } else { format!("{median} ({least} to {most})") }
    };
    let rows = report.medians().filter(|(_, it)| it.samples.len() > 1).map(|(benchmark, it)| {
        let cells = [
            it.run.trial.threads.to_string(),
            format!("{} of {}", it.solved(), it.samples.len()),
            spread(it.seconds(), seconds),
            spread(it.cpu_seconds(), seconds),
            spread(it.spread(|run| run.end.cost), number),
        ];
        row(benchmark, &it.run, cells)
    });
    let title = "Medians over all seeds and repeats, with the least and the greatest";
    Table::new(title, "|method|>threads|>solved|>seconds|>CPU|>cost", rows)
}

fn totals(report: &Report) -> Table {
    let rows = report.by_method().filter(|_| report.benchmarks.len() > 1).map(|(method, runs)| {
        let solved = runs.iter().filter(|(_, run)| run.is_solved()).count();
        let best = runs.iter().filter(|(benchmark, run)| benchmark.is_best(run.end.cost)).count();
        let time =
            |run: &Measurement| if run.is_solved() { run.end.seconds } else { report.time_limit };
        let mean = runs.iter().map(|(_, run)| time(run).ln()).sum::<f64>() / runs.len() as f64;
        let counts = [runs.len(), solved, best].map(|count| count.to_string());
        [&[method.label().to_owned()][..], &counts, &[seconds(mean.exp())]].concat()
    });
    let title =
        "All benchmarks; seconds: geometric mean, with a missing proof counted at the limit";
    Table::new(title, "method|>benchmarks|>solved|>best cost|>seconds", rows)
}

fn known(report: &Report) -> Table {
    let rows = report.benchmarks.iter().filter_map(|benchmark| {
        let (status, value) = match benchmark.known? {
            Known::Optimal(value) => ("optimal", Some(value)),
            Known::Feasible(value) => ("best known", Some(value)),
            Known::Infeasible => ("infeasible", None),
        };
        let (best, total) = (benchmark.best_cost(), benchmark.total_weight());
        let found = value.zip(best).and_then(|(value, best)| value.in_same_measure(best, total));
        let verdict = match value.zip(found) {
            _ if !benchmark.contradictions.is_empty() => "contradicted",
            Some((known, found)) => {
                let slack = known.rounding + tolerance(found.abs() + total.unwrap_or(0.0));
                let is_better = (found < known.value) != (known.measure == Measure::Weight);
                match ((found - known.value).abs() <= slack, is_better) {
                    (true, _) => "reached",
                    (false, true) => "improved",
                    (false, false) => "not reached",
                }
            }
            None if value.is_none() && benchmark.samples().any(Measurement::is_solved) => "proven",
            None => "not reached",
        };
        Some(vec![
            benchmark.name.clone(),
            status.to_owned(),
            or_dash(value, |value| values::name(value.measure)),
            or_dash(value, |value| number(value.value)),
            or_dash(found, number),
            verdict.to_owned(),
        ])
    });
    Table::new("Known values, and the best of all runs", "|status|measure|>known|>found|", rows)
}

/// The RockIt paper's table of its benchmarks.
fn sizes(report: &Report) -> Table {
    let rows = report.benchmarks.iter().filter_map(|benchmark| {
        let size = benchmark.size.as_ref()?;
        let run = |method| {
            let mut runs = benchmark.on(report.threads);
            runs.find(|run| run.trial.method == method && run.status.is_some())
        };
        let rows = |run| or_dash(run, |run: &Measurement| so_far(run, count(run.rows)));
        Some(vec![
            benchmark.name.clone(),
            or_dash(size.predicates, |it| count(it as u64)),
            or_dash(size.formulas, |it| count(it as u64)),
            count(size.evidence_atoms as u64),
            count(size.ground_clauses),
            count(size.open_clauses),
            rows(run(Method::Cpi)),
            rows(run(Method::Paper).or(run(Method::Plain))),
        ])
    });
    let headings = "|>predicates|>formulas|>evidence|>clauses|>open|>rows, CPI|>rows, CPI with CPA";
    Table::new("Sizes; open: the ground clauses that the evidence does not decide", headings, rows)
}

fn rows(report: &Report) -> Table {
    let with_cpa = [Method::Paper, Method::Plain, Method::Default];
    let runs = report.compared().filter(|(_, run)| with_cpa.contains(&run.trial.method));
    let rows = runs.map(|(benchmark, run)| {
        let counts = [run.rounds as u64, run.rows_without_cpa, run.rows, run.strengthening_rows];
        let state = if run.is_solved() { "" } else { "unfinished" };
        row(benchmark, run, counts.map(count).into_iter().chain([state.to_owned()]))
    });
    let title = "ILP rows over all rounds, and the further rows that strengthen the last ILP";
    Table::new(title, "|method|>rounds|>without CPA|>rows|>strengthening|", rows)
}

fn gaps(report: &Report) -> Table {
    let rows = report.compared().map(|(benchmark, run)| {
        let best = run.first(|point| benchmark.is_best(point.cost));
        let times = GAPS.map(|(gap, _)| run.time_to_gap(gap)).into_iter().chain([best]);
        row(benchmark, run, times.map(|time| or_dash(time, seconds)))
    });
    let headings = format!("|method|>{}|>best cost", GAPS.map(|(_, name)| name).join("|>"));
    Table::new("Seconds to each proven gap, and to the best cost of any method", &headings, rows)
}

fn scaling(report: &Report) -> Table {
    let mut rows = Vec::new();
    for benchmark in &report.benchmarks {
        let runs = benchmark.by_threads();
        for run in &runs {
            let both_solved = runs[0].is_solved() && run.is_solved();
            let speed_up = both_solved.then(|| runs[0].end.seconds / run.end.seconds);
            rows.push(vec![
                benchmark.name.clone(),
                run.trial.threads.to_string(),
                run.status_name(),
                seconds(run.end.seconds),
                seconds(run.cpu_seconds),
                or_dash(speed_up, |ratio| format!("{ratio:.2}")),
                count(run.peak_memory >> 20),
            ]);
        }
    }
    let headings = "|>threads|status|>seconds|>CPU|>speed-up|>MiB";
    Table::new("The default by number of threads", headings, rows)
}

fn problems(report: &Report) -> Table {
    let mut rows = Vec::new();
    for benchmark in &report.benchmarks {
        let errors = benchmark.samples().filter_map(|run| {
            Some(format!("{}: {}", run.trial.method.label(), run.error.as_ref()?))
        });
        let all = errors.chain(benchmark.contradictions.iter().cloned());
        rows.extend(all.map(|problem| vec![benchmark.name.clone(), problem]));
    }
    rows.dedup();
    Table::new("Failures and contradictions", "|problem", rows)
}

/// How the results were measured, and on what.
pub fn provenance(report: &Report) -> [Table; 2] {
    let setup = &report.setup;
    let solvers = setup.solvers.iter().map(|(name, version)| format!("{name} {version}"));
    let mut facts = vec![
        ("processor", format!("{}, {} cores", setup.processor, report.cores)),
        ("system", setup.system.clone()),
        ("Melon", report.melon.to_owned()),
        ("SHA-256 of the binary", setup.binary_sha256.clone()),
        ("solvers", Vec::from_iter(solvers).join(", ")),
        ("command", format!("melon {}", setup.arguments.join(" "))),
    ];
    facts.extend(report.interrupted.then(|| ("warning", "the run was interrupted".to_owned())));
    facts.extend(report.warnings.iter().map(|warning| ("warning", warning.message.clone())));
    let facts = facts.into_iter().map(|(name, value)| vec![name.to_owned(), value]);
    let inputs = report.benchmarks.iter().flat_map(|benchmark| {
        benchmark.inputs.iter().map(|input| {
            vec![benchmark.name.clone(), input.file.clone(), or_dash(input.sha256.clone(), |it| it)]
        })
    });
    [Table::new("Setup", "|", facts), Table::new("Inputs", "|file|SHA-256", inputs)]
}
