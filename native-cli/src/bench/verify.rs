//! What the runs say against each other, against known values, and about the machine.

use melon_core::{Diagnostic, Status};

use super::known::Known;
use super::measure::Measurement;
use super::report::Results;
use crate::terminal::{inert, number};
use crate::values;

/// How far two costs of one world may differ. `optimal` promises 1e-6, and large sums lose digits.
pub fn tolerance(magnitude: f64) -> f64 {
    2e-6 + 1e-13 * magnitude.abs()
}

/// The least cost that the run has proven.
fn bound(run: &Measurement) -> Option<f64> {
    if run.status == Some(Status::Infeasible) { Some(f64::INFINITY) } else { run.end.lower_bound }
}

/// It is enough to compare the highest bound, the cheapest world and the known value.
pub fn contradictions(results: &Results) -> Vec<String> {
    let exact = || results.samples().filter(|run| run.status.is_some() && !run.rounded);
    let by_value = |a: &(f64, _), b: &(f64, _)| a.0.total_cmp(&b.0);
    let highest = exact().filter_map(|run| Some((bound(run)?, run))).max_by(by_value);
    let cheapest = exact().filter_map(|run| Some((run.end.cost?, run))).min_by(by_value);
    let who = |run: &Measurement| format!("{} (seed {})", run.trial.method.label(), run.trial.seed);
    let proof = |bound: f64, run| match bound.is_finite() {
        true => format!("{} proves a cost of at least {}", who(run), number(bound)),
        false => format!("{} proves that there is no world", who(run)),
    };
    let world = |cost, run| format!("{} has a world of cost {}", who(run), number(cost));

    let mut found = Vec::new();
    if let (Some((bound, prover)), Some((cost, finder))) = (highest, cheapest)
        && bound > cost + tolerance(cost)
    {
        found.push(format!("{}, but {}", proof(bound, prover), world(cost, finder)));
    }
    match results.known {
        None => {}
        Some(Known::Infeasible) => found.extend(
            cheapest.map(|(cost, run)| format!("{}, but none is known to exist", world(cost, run))),
        ),
        Some(known @ (Known::Optimal(value) | Known::Feasible(value))) => {
            let (total, is_optimal) = (results.total_weight(), matches!(known, Known::Optimal(_)));
            let slack = value.rounding + tolerance(value.value.abs() + total.unwrap_or(0.0));
            let kind = if is_optimal { "optimal" } else { "best known" };
            let mut fact =
                format!("the {kind} {} is {}", values::name(value.measure), number(value.value));
            let known = value.cost(total);
            if let Some(cost) = known.filter(|&cost| cost != value.value) {
                fact += &format!(", which is a cost of {}", number(cost));
            }
            // Without a world there is no way from a weight to a cost, but that cost is finite.
            if let Some((bound, run)) =
                highest.filter(|it| it.0 > known.map_or(f64::MAX, |cost| cost + slack))
            {
                found.push(format!("{}, but {fact}", proof(bound, run)));
            }
            if let (Some((cost, run)), Some(known), true) = (cheapest, known, is_optimal)
                && cost < known - slack
            {
                found.push(format!("{}, but {fact}", world(cost, run)));
            }
        }
    }
    found
}

/// A run always has a thread at work, so wall time well past its CPU time was spent waiting.
pub fn has_waited(run: &Measurement) -> bool {
    run.end.seconds > 1.2 * run.cpu_seconds + 0.05
}

pub fn busy_machine(benchmarks: &[Results]) -> Option<Diagnostic> {
    let all = benchmarks.iter().flat_map(|it| it.samples().map(|run| (&it.name, run)));
    let waiting = Vec::from_iter(all.clone().filter(|(_, run)| has_waited(run)));
    let wait = |run: &Measurement| run.end.seconds - run.cpu_seconds;
    let (name, worst) = waiting.iter().max_by(|a, b| wait(a.1).total_cmp(&wait(b.1)))?;
    let message = format!(
        "the machine was busy: {} of {} runs waited for a core or a disk. On {}, {} had {:.2} s of CPU in {:.2} s",
        waiting.len(),
        all.count(),
        inert(name),
        worst.trial.method.label(),
        worst.cpu_seconds,
        worst.end.seconds,
    );
    Some(Diagnostic::warning("busy-machine", message).with_hint("measure again on an idle machine"))
}
