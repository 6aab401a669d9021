//! Compares a student's model with the solution on generated evidence.
//!
//! The cases are seeded and grow from no fact to a few, about three constants of each type. The first
//! on which the models differ is shrunk until every fact of it is needed. Agreement on all cases is
//! evidence that the models mean the same, not a proof.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use melon_core::{
    Hooks, Link, MarginalOptions, MarginalStatus, Model, Options, Signature, Source, Status, World,
};
use melon_messages::Likeness;
use web_time::Instant;

use super::{Attempt, Met, SECONDS, bare, first_message};

const CASES: usize = 150;
const MAX_FACTS: usize = 6;
const CONSTANTS: usize = 3;
/// The best worlds that are listed for a case.
const WORLDS: usize = 8;
/// For all cases together.
const ALL_SECONDS: f64 = 30.0;

pub fn check(attempt: &Attempt<'_>, likeness: &Likeness) -> Met {
    let solution = attempt.solution().ok_or("The lesson has no solution that loads.")?;
    let judge = Comparison { student: attempt.model, solution, likeness, hooks: attempt.hooks };
    let (began, mut compared) = (Instant::now(), 0);
    for facts in cases(solution, &likeness.evidence) {
        if began.elapsed().as_secs_f64() > ALL_SECONDS {
            return Err("The comparison with the solution took too long.".to_owned());
        }
        match judge.compare(&facts) {
            None => {}
            Some(Ok(())) => compared += 1,
            Some(Err(difference)) => return Err(judge.shrink(facts, difference)),
        }
    }
    if compared > 0 { Ok(()) } else { Err("No generated evidence suits the solution.".to_owned()) }
}

/// Distinct sets of facts about `predicates`, or with none, about those in the solution's evidence.
fn cases(solution: &Model, predicates: &[String]) -> Vec<Vec<String>> {
    let mut signatures = solution.predicates();
    signatures.retain(|signature| match predicates {
        [] => signature.evidence_atoms > 0,
        _ => predicates.contains(&signature.name),
    });
    let (constants, mut rng) = (constants(solution), Rng::with_seed(1));
    let mut cases = vec![Vec::new()];
    for case in 0..if signatures.is_empty() { 0 } else { CASES } {
        let mut facts = BTreeMap::new();
        for _ in 0..=case * MAX_FACTS / CASES {
            let Signature { name, types, .. } = &signatures[rng.usize(..signatures.len())];
            let arguments = types.iter().filter_map(|name| rng.choice(&constants[name]).cloned());
            let atom = match Vec::from_iter(arguments).join(", ") {
                none if none.is_empty() => name.clone(),
                arguments => format!("{name}({arguments})"),
            };
            facts.insert(atom, if rng.usize(..4) == 0 { "!" } else { "" });
        }
        let facts = Vec::from_iter(facts.into_iter().map(|(atom, sign)| format!("{sign}{atom}")));
        if !cases.contains(&facts) {
            cases.push(facts);
        }
    }
    cases
}

/// For each type, the constants that the solution's model names. Failing those, numbers from its
/// evidence, since formulas may compute with them, or else new names.
fn constants(solution: &Model) -> BTreeMap<String, Vec<String>> {
    let alone = solution.with_evidence(Vec::new()).ok();
    let types = solution.predicates().into_iter().flat_map(|signature| signature.types);
    BTreeMap::from_iter(types.map(|name| {
        let named = alone.as_ref().map(|alone| alone.constants(&name)).unwrap_or_default();
        let mut given = solution.constants(&name);
        let are_numbers = given.iter().all(|constant| bare(constant).parse::<f64>().is_ok());
        given.truncate(CONSTANTS + 1);
        let mut letters = name.chars().filter(|letter| letter.is_alphanumeric());
        let stem = String::from_iter(letters.next().unwrap_or('C').to_uppercase().chain(letters));
        let new = Vec::from_iter((1..=CONSTANTS).map(|number| format!("{stem}{number}")));
        let constants = match named.len() {
            0 if are_numbers && !given.is_empty() => given,
            0 => new,
            // Formulas single out one constant, but the evidence has others.
            1 if given.len() > 1 && !are_numbers => [named, new].concat(),
            _ => named,
        };
        (name, constants)
    }))
}

struct Comparison<'a> {
    student: &'a Model,
    solution: &'a Model,
    likeness: &'a Likeness,
    hooks: Hooks<'a>,
}

impl Comparison<'_> {
    /// How the models differ on these facts. `None` if the solution has no sure answer for them.
    fn compare(&self, facts: &[String]) -> Option<Met> {
        let evidence = || vec![Source::new(Link::EVIDENCE, &facts.join("\n"))];
        let solution = self.solution.with_evidence_with(evidence(), self.hooks).ok()?;
        let student = match self.student.with_evidence_with(evidence(), self.hooks) {
            Ok(student) => student,
            Err(errors) => {
                return Some(Err(format!("your model fails: {}", first_message(&errors))));
            }
        };
        match self.likeness.within {
            Some(tolerance) => self.compare_probabilities(&student, &solution, tolerance),
            None => self.compare_worlds(&student, &solution),
        }
    }

    /// Leaves out each fact that the difference does not need, and words what is left.
    fn shrink(&self, mut facts: Vec<String>, mut difference: String) -> String {
        for index in (0..facts.len()).rev() {
            let fewer = [&facts[..index], &facts[index + 1..]].concat();
            if let Some(Err(smaller)) = self.compare(&fewer) {
                (facts, difference) = (fewer, smaller);
            }
        }
        match facts.is_empty() {
            true => format!("With no evidence, {difference}."),
            false => format!("With only `{}` as evidence, {difference}.", facts.join("`, `")),
        }
    }

    fn compare_worlds(&self, student: &Model, solution: &Model) -> Option<Met> {
        let shared = Vec::from_iter(solution.predicates().into_iter().map(|it| it.name));
        let theirs = BestWorlds::of(solution, &shared, self.hooks)?;
        let Some(yours) = BestWorlds::of(student, &shared, self.hooks) else {
            return Some(Err("the best worlds of your model could not be found".to_owned()));
        };
        let sides = [
            ("your model", &yours, "the solution", &theirs),
            ("the solution", &theirs, "your model", &yours),
        ];
        Some(sides.into_iter().try_for_each(|(name, best, other_name, other)| {
            let Some(world) = best.worlds.iter().find(|world| !other.includes(world)) else {
                return Ok(());
            };
            let distance = |near: &&BTreeSet<String>| near.symmetric_difference(world).count();
            let nearest = other.worlds.iter().min_by_key(distance);
            Err(match nearest.and_then(|near| near.symmetric_difference(world).next()) {
                Some(atom) => format!(
                    "{name} has a best world with `{}` {}, which is not a best world of {other_name}",
                    atom.replace('"', ""),
                    world.contains(atom),
                ),
                None => format!("{name} has a valid world, but {other_name} has none"),
            })
        }))
    }

    fn compare_probabilities(
        &self,
        student: &Model,
        solution: &Model,
        tolerance: f64,
    ) -> Option<Met> {
        let mut options = MarginalOptions::default();
        options.time_limit = Some(SECONDS);
        let marginals = |model: &Model| {
            let answer = model.marginals_with(&options, self.hooks).ok()?;
            let is_known =
                matches!(answer.status, MarginalStatus::Exact | MarginalStatus::Estimated);
            is_known.then_some(answer.marginals)
        };
        let (theirs, yours) = (marginals(solution)?, marginals(student).unwrap_or_default());
        Some(theirs.iter().try_for_each(|wanted| {
            let (atom, probability) = (wanted.atom.replace('"', ""), wanted.probability);
            let found = yours.iter().find(|found| bare(&found.atom) == bare(&atom));
            let found = found.ok_or_else(|| format!("your model does not infer `{atom}`"))?;
            let noise = 3.0 * (found.error + wanted.error);
            match (found.probability - probability).abs() <= tolerance + noise {
                true => Ok(()),
                false => Err(format!(
                    "the probability of `{atom}` is {:.3}, where the solution has {probability:.3}",
                    found.probability
                )),
            }
        }))
    }
}

/// The cheapest worlds of a model, as their true open atoms of some predicates.
struct BestWorlds<'a> {
    model: &'a Model,
    worlds: Vec<BTreeSet<String>>,
    cost: f64,
    /// Whether no other world ties with these.
    is_complete: bool,
    /// Whether the model has no other predicates, so that such a set is a whole world.
    is_whole: bool,
}

impl<'a> BestWorlds<'a> {
    fn of(model: &'a Model, predicates: &[String], hooks: Hooks<'_>) -> Option<Self> {
        let mut options = Options::default();
        (options.best, options.time_limit) = (WORLDS, Some(SECONDS));
        let solution = model.solve_with(&options, hooks).ok()?;
        if solution.status != Status::Infeasible && solution.tied.is_none() {
            return None;
        }
        let cost = solution.open_cost.unwrap_or(f64::INFINITY);
        let tied = solution.worlds.iter().flatten().filter(|it| it.open_cost <= cost + 1e-6);
        let worlds = Vec::from_iter(tied.map(|ranked| {
            let trues = model.changes(&World::default(), &ranked.world, usize::MAX).items;
            let shared = trues.into_iter().filter(|atom| predicates.contains(&atom.predicate));
            BTreeSet::from_iter(shared.map(|atom| atom.text))
        }));
        let is_whole = model.predicates().iter().all(|it| predicates.contains(&it.name));
        Some(Self { model, is_complete: worlds.len() < WORLDS, worlds, cost, is_whole })
    }

    /// Whether a world is among the best, or cannot be shown not to be.
    fn includes(&self, world: &BTreeSet<String>) -> bool {
        if self.worlds.contains(world) || self.is_complete {
            return self.worlds.contains(world);
        }
        let text = Vec::from_iter(world.iter().map(String::as_str)).join("\n");
        let score = self
            .model
            .read_world(&Source::new("world.db", &text))
            .map(|it| self.model.score(&it, 0));
        !self.is_whole
            || score.is_ok_and(|it| it.hard_violated == 0 && it.open_cost <= self.cost + 1e-6)
    }
}
