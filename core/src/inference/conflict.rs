//! Explains an infeasible model by a small set of hard groundings that cannot all hold.

use std::time::Duration;

use super::run::Run;
use crate::component::{Constraints, Effort, Layout};
use crate::ground::{Abort, Cuts, Grounder, Group, HARD, Head, Join, Kind, Lit, Reduction, Scope};
use crate::halt::Halt;
use crate::ilp::Bounds;
use crate::model::{Constant, Literal, PredicateId};
use crate::store::{Tuple, View, bind};
use crate::{Cause, Diagnostic, Severity, Techniques};

/// The verdict is proven already; its explanation is worth only so much waiting.
const PATIENCE: Duration = Duration::from_secs(10);
const MAX_CAUSES: usize = 200;

#[derive(Clone)]
enum Member {
    Grounding { rule: usize, binding: Vec<Constant>, literals: Vec<Lit> },
    Group { counter: usize, group: Group, bounds: Bounds },
}

pub(super) fn find(run: &Run<'_>) -> Vec<Cause> {
    let clock = run.clock_for(PATIENCE);
    let mut search = Search {
        run,
        cuts: Cuts::new(run.grounder),
        definitions: Constraints::default(),
        halt: clock.halt(),
    };
    let note = |message: &str| run.warn(Diagnostic::new(Severity::Note, message));
    let Ok(mut members) = search.infeasible_set() else {
        note("the model is infeasible, but no conflict was isolated in time");
        return Vec::new();
    };
    if search.shrink(&mut members).is_err() {
        note("the conflict may have members that it does not need: shrinking it took too long");
    }
    let mut causes = Vec::new();
    for member in members.iter().take(MAX_CAUSES) {
        describe(run.grounder, member, clock.halt().with_grace(), &mut causes);
    }
    if causes.len() > MAX_CAUSES || members.len() > MAX_CAUSES {
        note(&format!(
            "the conflict has {} groundings; only its first {MAX_CAUSES} lines are listed",
            members.len()
        ));
    }
    causes.truncate(MAX_CAUSES);
    causes.sort_by_key(|cause| cause.evidence);
    causes
}

struct Search<'a> {
    run: &'a Run<'a>,
    cuts: Cuts<'a>,
    definitions: Constraints,
    halt: Halt<'a>,
}

impl Search<'_> {
    /// Cutting planes on the hard formulas alone, until they have no solution.
    fn infeasible_set(&mut self) -> Result<Vec<Member>, Abort> {
        let (grounder, halt) = (self.run.grounder, self.halt);
        let hard = || grounder.rules.iter().enumerate().filter(|(_, rule)| rule.kind == Kind::Hard);
        for (index, rule) in hard() {
            let refuted = Join::new(grounder.falsified(rule, View::Possible, halt), Head::All);
            if let Some(binding) = refuted.first(1, halt)?.pop() {
                return Ok(vec![Member::Grounding { rule: index, binding, literals: Vec::new() }]);
            }
        }
        let (mut members, mut trues) = (Vec::new(), Vec::new());
        loop {
            let (world, known) = (grounder.store.world(&trues), members.len());
            for (rule, _) in hard() {
                let found = self.cuts.find(rule, Scope::Violated(&world), Some(100_000), halt)?;
                self.cuts.admit(rule, &found, halt, |binding, cells| {
                    let literals = cells.iter().flatten().copied().collect();
                    members.push(Member::Grounding { rule, binding: binding.to_vec(), literals });
                })?;
            }
            for (counter, definition) in grounder.counters.iter().enumerate() {
                for group in self.cuts.admit_groups(counter, Some(&world), halt)? {
                    let bounds = Bounds::new(definition, &group, &self.cuts.variables);
                    members.push(Member::Group { counter, group, bounds });
                }
            }
            self.cuts
                .variables
                .definitions()
                .into_iter()
                .for_each(|c| self.definitions.push_clause(HARD, c));
            match self.satisfy(members.iter())? {
                None => return Ok(members),
                Some(_) if members.len() == known => return Err(Abort::Halted),
                Some(values) => trues = self.cuts.variables.atoms_where(|var| values[var]),
            }
        }
    }

    /// Drops ever smaller runs of members while the rest stays infeasible.
    fn shrink(&self, members: &mut Vec<Member>) -> Result<(), Abort> {
        let mut run = members.len();
        while run > 1 {
            run = run.div_ceil(2);
            let mut start = 0;
            while start < members.len() {
                let end = (start + run).min(members.len());
                match self.satisfy(members[..start].iter().chain(&members[end..]))? {
                    None => _ = members.drain(start..end),
                    Some(_) => start = end,
                }
            }
        }
        Ok(())
    }

    /// Values that satisfy `members`, if there are any.
    fn satisfy<'m>(
        &self,
        members: impl Iterator<Item = &'m Member>,
    ) -> Result<Option<Vec<bool>>, Abort> {
        let mut constraints = Constraints::default();
        for member in members {
            match member {
                Member::Grounding { literals, .. } => {
                    constraints.push_clause(HARD, literals.iter().copied())
                }
                Member::Group { bounds, .. } => constraints.push_bounds(bounds),
            }
        }
        let (variables, halt, used) = (&self.cuts.variables, self.halt, &mut Techniques::default());
        let mut layout = Layout::new(
            &[&constraints, &self.definitions],
            variables,
            true,
            &Layout::default(),
            halt,
            used,
        )?;
        layout.solve_quickly(
            &vec![false; variables.len()],
            Effort { seed: 0, mend: false },
            halt,
            used,
        );
        while !layout.is_infeasible() {
            let Some(solved) = layout.components.iter_mut().find(|solved| !solved.has_assignment())
            else {
                return Ok(layout.values());
            };
            solved.exactly(self.run.solver, halt, used, &mut |_| ()).map_err(|_| Abort::Halted)?;
            halt.check()?;
        }
        Ok(None)
    }
}

/// Adds `member` to `causes`, with the evidence that takes its other ways out away.
fn describe(grounder: &Grounder, member: &Member, halt: Halt<'_>, causes: &mut Vec<Cause>) {
    let mut facts: Vec<(PredicateId, Tuple, bool)> = Vec::new();
    let (text, formula) = match member {
        Member::Grounding { rule, binding, .. } => {
            let rule = &grounder.rules[*rule];
            let mut falsified = |literal: &Literal, binding: &[Constant]| {
                if facts.len() < MAX_CAUSES {
                    facts.push((
                        literal.predicate,
                        bind(&literal.arguments, binding),
                        !literal.positive,
                    ));
                }
            };
            let decided =
                rule.literals.iter().filter(|l| grounder.store.open_atom(l, binding).is_none());
            decided.for_each(|literal| falsified(literal, binding));
            let mut effects = Reduction { room: 1 << 20, falsified: &mut falsified };
            grounder.nested(rule, None, halt).residue(&mut binding.clone(), &mut effects);
            (grounder.grounding_text(rule, binding), grounder.formula(rule, rule.member(binding)))
        }
        Member::Group { counter, group, bounds } => {
            let counter = &grounder.counters[*counter];
            let trues = group.trues.iter().map(|&atom| grounder.store.numbering.decode(atom));
            facts.extend(trues.take(MAX_CAUSES).map(|(predicate, tuple)| (predicate, tuple, true)));
            if bounds.min > 0 {
                let denied =
                    counter.denied(grounder, &group.key, MAX_CAUSES, halt).unwrap_or_default();
                facts
                    .extend(denied.into_iter().map(|(predicate, tuple)| (predicate, tuple, false)));
            }
            (grounder.group_text(counter, group), counter.formula)
        }
    };
    causes.push(Cause { text, evidence: false, location: Some(grounder.location(formula)) });
    for (predicate, tuple, value) in facts {
        let text = format!(
            "{}{}",
            if value { "" } else { "!" },
            grounder.program.atom_text(predicate, &tuple)
        );
        let known = causes.iter().any(|cause| cause.evidence && cause.text == text);
        if !known && !grounder.program.predicates[predicate].internal && causes.len() <= MAX_CAUSES
        {
            causes.push(Cause {
                text,
                evidence: true,
                location: grounder.fact_location(predicate, &tuple),
            });
        }
    }
}
