//! The K cheapest worlds, given a proven optimum.
//!
//! Components are independent, so a world is the optimum with some of them changed, and their extra
//! costs add up. A list of the K cheapest such changes takes in one component after the other. Its
//! last entry tells the next component which of its assignments can still matter.

mod component;
#[cfg(test)]
mod tests;

use rayon::prelude::*;
use web_time::Instant;

use crate::common::halt::{Clock, Halted, deadline};
use crate::common::numeric::Exact;
use crate::common::world::Atom;
use crate::engines::map::ilp::Microlp;
use crate::engines::map::{SearchError, Settings, Unsound};
use crate::graph::{Abort, Appraisal, Assignment, INFEASIBLE, Lists, Lit};
use crate::presolve::{Distinct, Keep, Presolved, Source};
use crate::tasks::inspect;
use crate::tasks::subject::Subject;
use crate::{
    CertainCost, Diagnostic, Hooks, Options, RankedWorld, Severity, Solution, Status, Techniques,
    World,
};
use component::Ranking;

/// Costs this near each other are a tie, as they are for the status `optimal`.
const TIE: f64 = 1e-6;

/// Fills in the `worlds` that `options.best` asks for, and whether the best is `tied`. If that fails,
/// only the solution's own world is listed, and a warning says why.
pub(crate) fn add_worlds(
    subject: &dyn Subject,
    options: &Options,
    hooks: Hooks<'_>,
    solution: &mut Solution,
) -> Result<(), Diagnostic> {
    let Some(best) = solution.world.clone().filter(|_| solution.status != Status::Infeasible)
    else {
        solution.worlds = Some(Vec::new());
        return Ok(());
    };
    let started = Instant::now();
    let time_left = options.time_limit.map(|limit| (limit - solution.seconds).max(0.0));
    let clock = Clock::new(hooks.stop, deadline(started, time_left));
    let settings =
        Settings { seed: options.seed, ilp: hooks.solver.unwrap_or(&Microlp), halt: clock.halt() };
    let worlds = match solution.status {
        // The second is needed to know of a tie.
        Status::Optimal => {
            rank(subject, &best, options.best.max(2), settings, &mut solution.warnings)
        }
        _ => Err(Halted.into()),
    };
    let mut worlds = match worlds {
        Ok(worlds) => {
            let is_tied = |(cost, _): &(Exact, _)| (*cost - worlds[0].0).to_f64() <= TIE;
            solution.tied = Some(worlds.get(1).is_some_and(is_tied));
            worlds.into_iter().map(|(_, world)| world).collect()
        }
        Err(RankingError::Unsound(unsound)) => return Err(unsound.into()),
        Err(RankingError::Aborted(abort)) => {
            let message =
                "only one world is listed: the run ended before the next best were proven";
            solution.warnings.push(match abort {
                Abort::Halted => Diagnostic::warning("ranking-incomplete", message),
                Abort::TooLarge(formula) => {
                    let mut refusal =
                        subject.refuse_size(formula, Some("the next best worlds need"));
                    refusal.severity = Severity::Warning;
                    refusal
                }
            });
            let (cost, open_cost) =
                (solution.cost.unwrap_or(0.0), solution.open_cost.unwrap_or(0.0));
            let (certain, atoms) = (solution.certain, solution.atoms.clone());
            vec![RankedWorld { cost, open_cost, certain, atoms, world: best }]
        }
    };
    worlds.truncate(options.best);
    solution.worlds = Some(worlds);
    solution.seconds += started.elapsed().as_secs_f64();
    Ok(())
}

enum RankingError {
    Aborted(Abort),
    Unsound(Unsound),
}

impl<T: Into<Abort>> From<T> for RankingError {
    fn from(abort: T) -> Self {
        Self::Aborted(abort.into())
    }
}

impl From<SearchError> for RankingError {
    fn from(error: SearchError) -> Self {
        match error {
            SearchError::Halted => Halted.into(),
            SearchError::Unsound(unsound) => Self::Unsound(unsound),
        }
    }
}

/// Atoms to flip in the optimum, and what that adds to its cost.
#[derive(Clone, Default)]
struct Change {
    extra: Exact,
    atoms: Vec<Atom>,
}

/// The cheapest changes to the components that it has taken in, by rising cost.
struct Cheapest {
    changes: Vec<Change>,
    count: usize,
}

impl Cheapest {
    /// What a change must cost less than to be of use.
    fn cutoff(&self) -> Option<Exact> {
        self.changes.get(self.count - 1).map(|last| last.extra)
    }

    /// Takes in a component with these changes, by rising cost.
    fn combine(&mut self, component: &[Change]) {
        let mut sums = Vec::new();
        for (rank, change) in component.iter().enumerate() {
            // A pair of the `i`-th and the `j`-th has `i * j` pairs that cost no more.
            let partners = self.changes.iter().enumerate().take(self.count / (rank + 2));
            sums.extend(partners.map(|(index, old)| (old.extra + change.extra, index, rank)));
        }
        sums.sort_unstable();
        let combined = sums.into_iter().take(self.count).map(|(extra, index, rank)| Change {
            extra,
            atoms: [&self.changes[index].atoms[..], &component[rank].atoms].concat(),
        });
        self.changes.extend(Vec::from_iter(combined));
        self.changes.sort_by_key(|change| change.extra);
        self.changes.truncate(self.count);
    }
}

/// The worlds by rising cost, each with its exact cost: a double may have no digits for the difference.
fn rank(
    subject: &dyn Subject,
    best: &World,
    count: usize,
    settings: Settings<'_>,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<(Exact, RankedWorld)>, RankingError> {
    let halt = settings.halt;
    let network = subject.complete_network(halt)?;
    let mut cheapest = Cheapest { changes: vec![Change::default()], count };
    // An atom in no factor doubles the optima.
    let is_free = |&atom: &Atom| network.variable(atom).is_none();
    for atom in subject.open_atoms().filter(is_free).take(count.ilog2() as usize + 1) {
        cheapest.combine(&[Change { extra: Exact::ZERO, atoms: vec![atom] }]);
    }

    let (graph, values) = (network.graph(), network.values(best));
    let presolved = Presolved::new(&graph, &values, Keep::Costs, halt, &mut Techniques::default())?;
    let (presolved, problems) = presolved.expect("a valid world is known");
    if presolved.loss() > 0.0 {
        let message =
            "the weights differ so much in size that a cheaper world may have been missed";
        warnings.push(Diagnostic::warning("ranking-inexact", message));
    }
    let copies = Copies::new(&presolved, graph.atoms, &values);
    // Searches are slow, so they come last, when the cutoff is lowest.
    let mut hard = Vec::new();
    for copy in 0..copies.problems.len() {
        let problem = &problems[copies.problems[copy]];
        if !copies.take_in(copy, problem, &mut cheapest, settings, |ranking| {
            Ok(ranking.by_elimination()?)
        })? {
            hard.push((copy, problem));
        }
    }
    for (copy, problem) in hard {
        copies.take_in(copy, problem, &mut cheapest, settings, |ranking| {
            ranking.by_search().map(Some)
        })?;
    }

    let fixed = subject.appraise_evidence(halt)?.cost;
    let worlds = cheapest.changes.into_par_iter().map(|Change { mut atoms, .. }| {
        atoms.sort_unstable();
        let world = World::new(best.differences(&World::new(atoms)));
        let Appraisal { cost, hard_violated, .. } = subject.appraise(&world, halt)?;
        assert_eq!(hard_violated, 0, "the whole network allows only valid worlds");
        let (atoms, open_cost) = (inspect::true_atoms(subject.vocabulary(), &world), cost - fixed);
        let certain = CertainCost::of(cost, &subject.vocabulary().prices);
        let open_cost = open_cost.to_f64();
        Ok((cost, RankedWorld { cost: cost.to_f64(), open_cost, certain, atoms, world }))
    });
    let mut worlds: Vec<_> = worlds.collect::<Result<_, Abort>>()?;
    worlds.sort_by_key(|&(cost, _)| cost);
    Ok(worlds)
}

/// The components of the network, each a copy of a distinct problem.
struct Copies {
    problems: Vec<usize>,
    /// Per copy, each variable of the network that it has: its atom, and the problem's literal that
    /// holds in the optimum.
    members: Lists<(Option<Atom>, Lit)>,
}

impl Copies {
    fn new(presolved: &Presolved, atoms: &[Option<Atom>], optimum: &[bool]) -> Self {
        let (mut problems, mut members) = (Vec::new(), Vec::new());
        for (var, source) in presolved.sources().into_iter().enumerate() {
            if let Source::Free { problem, copy, literal } = source {
                problems.resize(problems.len().max(copy as usize + 1), 0);
                problems[copy as usize] = problem as usize;
                members.push((
                    copy as usize,
                    (atoms[var], if optimum[var] { literal } else { !literal }),
                ));
            }
        }
        Self { members: Lists::new(problems.len(), members.iter().copied()), problems }
    }

    /// Combines `cheapest` with what `method` finds for one copy. Returns false if it does not apply.
    fn take_in(
        &self,
        copy: usize,
        Distinct { problem, unit, tier, .. }: &Distinct,
        cheapest: &mut Cheapest,
        settings: Settings<'_>,
        method: impl Fn(&Ranking<'_>) -> Result<Option<Vec<Assignment>>, SearchError>,
    ) -> Result<bool, SearchError> {
        if cheapest.cutoff().is_some_and(|cutoff| cutoff <= Exact::ZERO) {
            return Ok(true);
        }
        let (members, mut values) = (&self.members[copy], vec![false; problem.len()]);
        members.iter().for_each(|(_, holds)| values[holds.index()] = holds.positive());
        let optimum = &problem.assignment(values).expect("the optimum is valid");
        let limit = cheapest.cutoff().map_or(f64::INFINITY, |cutoff| cutoff.ratio(*unit));
        // Rounded up, so that nothing below the real cutoff is lost.
        let extra = if limit < 1e15 { limit.ceil() } else { limit.next_up().next_up() };
        let cutoff = optimum.cost.saturating_add(extra as i64).min(INFEASIBLE);
        let count = cheapest.count - 1;
        let ranking = Ranking { problem, unit: unit.to_f64(), optimum, count, cutoff, settings };
        let Some(ranked) = method(&ranking)? else { return Ok(false) };
        let changes = Vec::from_iter(ranked.iter().map(|other| {
            let flipped = members.iter().filter(|(_, holds)| !holds.holds(&other.values));
            let atoms = flipped.filter_map(|&(atom, _)| atom).collect();
            let extra = other.cost - optimum.cost;
            let (certain, ordinary) =
                tier.map_or((Exact::ZERO, unit.times(extra)), |tier| tier.split(extra, *unit));
            Change { extra: certain + ordinary, atoms }
        }));
        if !changes.is_empty() {
            cheapest.combine(&changes);
        }
        Ok(true)
    }
}
