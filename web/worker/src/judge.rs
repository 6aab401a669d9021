//! Checks an exercise's goals, and says why one is not met.

use melon_core::{
    Diagnostics, Host, Link, MarginalOptions, Model, Options, Solution, Source, Status,
};
use melon_messages::{Goal, Lesson, Range, Text, method_name};

use crate::distribution::marginals;
use crate::loading::LoadedModel;
use crate::questions::solve;

/// For each run that a goal needs.
const SECONDS: f64 = 3.0;

/// Per goal, the reason why it is not met.
pub fn judge(
    lesson: &Lesson,
    loaded: &LoadedModel,
    options: &Options,
    host: Host<'_>,
) -> Vec<Option<String>> {
    let reasons = lesson.goals.iter().map(|goal| {
        let met = check_texts(goal, lesson, &loaded.text(), &loaded.texts.link.evidence)
            .and_then(|()| check_answer(goal, loaded, options, host));
        met.err().map(|reason| format!("{reason} {}", goal.why).trim_end().to_owned())
    });
    reasons.collect()
}

/// A text without its line comments, spaces and quotes.
fn essence(text: &str) -> String {
    let code = text.lines().flat_map(|line| line.split("//").next());
    code.flat_map(str::chars).filter(|&letter| !letter.is_whitespace() && letter != '"').collect()
}

fn check_texts(goal: &Goal, lesson: &Lesson, model: &str, evidence: &str) -> Result<(), String> {
    let (model, evidence) = (essence(model), essence(evidence));
    match (goal.unchanged, &lesson.start) {
        (Some(Text::Model), Some(start)) if model != essence(&start.model) => {
            return Err("The model has changed.".to_owned());
        }
        (Some(Text::Evidence), Some(start)) if evidence != essence(&start.evidence) => {
            return Err("The evidence has changed.".to_owned());
        }
        _ => {}
    }
    let is_kept = |piece: &str| model.contains(piece) || evidence.contains(piece);
    match goal.keeps.iter().find(|piece| !is_kept(&essence(piece))) {
        Some(piece) => Err(format!("`{piece}` is gone.")),
        None => Ok(()),
    }
}

fn check_answer(
    goal: &Goal,
    loaded: &LoadedModel,
    options: &Options,
    host: Host<'_>,
) -> Result<(), String> {
    let figures = [goal.cost, goal.rounds, goal.rows, goal.groundings];
    let needs_world =
        !goal.holds.is_empty() || goal.status.is_some() || figures.iter().any(Option::is_some);
    let mut options = options.clone();
    if let Some(switches) = goal.run {
        switches.apply(&mut options);
    }
    if let Some(method) = goal.method.filter(|&method| method != options.method) {
        return Err(format!("Set Method to {}.", method_name(method)));
    }
    if !needs_world && goal.probability.is_empty() {
        return Ok(());
    }
    options.time_limit = Some(SECONDS);
    let checked = || {
        let refused = |errors: Diagnostics| format!("the model fails: {}", errors.0[0].message);
        let model = match &goal.evidence {
            Some(hidden) => loaded
                .model
                .with_evidence(vec![Source::new(Link::EVIDENCE, hidden)])
                .map_err(refused)?,
            None => loaded.model.clone(),
        };
        if needs_world {
            check_solution(goal, &model, &solve(&model, options, host).map_err(refused)?)?;
        }
        if goal.probability.is_empty() {
            return Ok(());
        }
        let mut options = MarginalOptions::default();
        options.time_limit = Some(SECONDS);
        let all = marginals(&model, options, host).map_err(refused)?.marginals;
        for (atom, &range) in &goal.probability {
            let marginal = all.iter().find(|marginal| essence(&marginal.atom) == essence(atom));
            let marginal = marginal.ok_or_else(|| format!("`{atom}` is not inferred"))?;
            within(&format!("the probability of `{atom}`"), marginal.probability, range)?;
        }
        Ok(())
    };
    checked().map_err(|reason: String| match goal.evidence {
        Some(_) => format!("On other evidence, {reason}."),
        None => format!("So far, {reason}."),
    })
}

fn check_solution(goal: &Goal, model: &Model, solution: &Solution) -> Result<(), String> {
    let status = match solution.status {
        Status::Optimal => "there is a valid world, proven to be the best",
        Status::Feasible => "the world is not proven to be the best",
        Status::Infeasible => "no world obeys the hard formulas",
        Status::Unknown => "the run finds no valid world in time",
    };
    if goal.status.map_or(solution.world.is_none(), |wanted| wanted != solution.status) {
        return Err(status.to_owned());
    }
    for literal in &goal.holds {
        let (atom, world) =
            (literal.trim_start_matches('!'), solution.world.as_ref().ok_or(status)?);
        // Any atom can be explained, also outside the query. One that does not exist is false.
        let value = model.explain(world, atom, 0).is_ok_and(|explanation| explanation.atom.value);
        if value == literal.starts_with('!') {
            return Err(format!("`{atom}` is {value}"));
        }
    }
    let total =
        |of: fn(&melon_core::Round) -> u64| solution.rounds.iter().map(of).sum::<u64>() as f64;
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

fn within(name: &str, value: f64, (least, most): Range) -> Result<(), String> {
    let shown = (value * 1e3).round() / 1e3;
    if value < least - 1e-6 {
        Err(format!("{name} is {shown}, which is below {least}"))
    } else if value > most + 1e-6 {
        Err(format!("{name} is {shown}, which is above {most}"))
    } else {
        Ok(())
    }
}
