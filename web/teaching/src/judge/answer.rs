//! The conditions on what a model answers: its best world, its figures and its probabilities.

use melon_core::{
    Diagnostics, Link, MarginalOptions, MarginalStatus, Model, Options, Round, Solution, Source,
    Status, World,
};
use melon_messages::inside::Picks;
use melon_messages::{Goal, Range, method_name};

use super::{Attempt, Met, SECONDS, bare, first_message};

pub fn check(attempt: &Attempt<'_>, goal: &Goal) -> Met {
    let mut options = attempt.link.options.clone();
    goal.run.into_iter().for_each(|switches| switches.apply(&mut options));
    options.time_limit = Some(SECONDS);
    if let Some(method) = goal.method.filter(|&method| method != options.method) {
        return Err(format!("Set Method to {}.", method_name(method)));
    }
    check_runs(attempt, goal, &options).map_err(|reason| match goal.evidence {
        Some(_) => format!("On other evidence, {reason}."),
        None => format!("So far, {reason}."),
    })
}

/// The model on the goal's hidden evidence, if it has any.
pub fn on_evidence(model: &Model, goal: &Goal) -> Result<Model, Diagnostics> {
    match &goal.evidence {
        Some(hidden) => model.with_evidence(vec![Source::new(Link::EVIDENCE, hidden)]),
        None => Ok(model.clone()),
    }
}

fn refused(errors: Diagnostics) -> String {
    format!("the model fails: {}", first_message(&errors))
}

fn check_runs(attempt: &Attempt<'_>, goal: &Goal, options: &Options) -> Met {
    let figures = [goal.cost, goal.rounds, goal.rows, goal.groundings];
    let needs_world =
        !goal.holds.is_empty() || goal.status.is_some() || figures.iter().any(Option::is_some);
    if !needs_world && goal.probability.is_empty() && goal.nodes.is_none() {
        return Ok(());
    }
    let model = on_evidence(attempt.model, goal).map_err(refused)?;
    if needs_world {
        let solution = model.solve_with(options, attempt.hooks).map_err(refused)?;
        check_solution(goal, &model, &solution)?;
    }
    if let Some(range) = goal.nodes {
        let tree = crate::branch(&model, options, None, &Picks::new(), attempt.hooks);
        let nodes = tree.map_err(|_| "there is no tree to count the nodes of")?.nodes.len();
        within("the number of nodes", nodes as f64, range)?;
    }
    if goal.probability.is_empty() { Ok(()) } else { check_probabilities(attempt, goal, &model) }
}

fn check_solution(goal: &Goal, model: &Model, solution: &Solution) -> Met {
    let outcome = match (solution.status, goal.status) {
        (Status::Optimal | Status::Feasible, Some(Status::Infeasible)) => {
            "the model still allows a world, but it should allow none"
        }
        (Status::Optimal, _) => "the run ends with a proof, but it should end without one",
        (Status::Feasible, _) => "the world is not proven to be the best",
        (Status::Infeasible, _) => "no world obeys the hard formulas",
        (Status::Unknown, _) => "the run finds no valid world in time",
    };
    if goal.status.map_or(solution.world.is_none(), |wanted| wanted != solution.status) {
        return Err(outcome.to_owned());
    }
    for literal in &goal.holds {
        let (atom, wanted) = signed(literal);
        let value = match value_of(model, solution.world.as_ref().ok_or(outcome)?, atom) {
            Ok(value) => value,
            // An atom about nobody is false.
            Err(errors) if errors.0.iter().all(|error| error.code == "unknown-constant") => false,
            Err(errors) => return Err(format!("`{atom}` is no atom: {}", first_message(&errors))),
        };
        if value != wanted {
            return Err(format!("`{atom}` is {value}"));
        }
    }
    let total = |of: fn(&Round) -> u64| solution.rounds.iter().map(of).sum::<u64>() as f64;
    let figures = [
        ("the cost", goal.cost, solution.cost.unwrap_or(f64::INFINITY)),
        ("the number of rounds", goal.rounds, total(|_| 1)),
        ("the number of rows", goal.rows, total(|round| round.rows)),
        ("the number of ground clauses", goal.groundings, total(|round| round.violated)),
    ];
    figures.into_iter().try_for_each(|(name, range, value)| {
        range.map_or(Ok(()), |range| within(name, value, range))
    })
}

/// A literal's atom, and the value that it asks for.
pub fn signed(literal: &str) -> (&str, bool) {
    (literal.trim().trim_start_matches('!').trim(), !literal.trim().starts_with('!'))
}

/// Any atom can be explained, also one outside the query.
pub fn value_of(model: &Model, world: &World, atom: &str) -> Result<bool, Diagnostics> {
    model.explain(world, atom, 0).map(|explanation| explanation.atom.value)
}

fn check_probabilities(attempt: &Attempt<'_>, goal: &Goal, model: &Model) -> Met {
    let mut options = MarginalOptions::default();
    options.time_limit = Some(SECONDS);
    let answer = model.marginals_with(&options, attempt.hooks).map_err(refused)?;
    if answer.status == MarginalStatus::Unconverged {
        return Err("the probabilities could not be estimated in time".to_owned());
    }
    for (atom, &range) in &goal.probability {
        let marginal = answer.marginals.iter().find(|marginal| bare(&marginal.atom) == bare(atom));
        let marginal = marginal.ok_or_else(|| format!("`{atom}` is not inferred"))?;
        within(&format!("the probability of `{atom}`"), marginal.probability, range)?;
    }
    Ok(())
}

fn within(name: &str, value: f64, (least, most): Range) -> Met {
    let shown = (value * 1e3).round() / 1e3;
    if value < least - 1e-6 {
        Err(format!("{name} is {shown}, which is below {least}"))
    } else if value > most + 1e-6 {
        Err(format!("{name} is {shown}, which is above {most}"))
    } else {
        Ok(())
    }
}
