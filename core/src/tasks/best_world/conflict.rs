//! Explains an infeasible model by a small set of hard groundings that cannot all hold.

use super::run::MapRun;
use crate::common::halt::Halt;
use crate::common::tuning::clause_learning::{CONFLICT_SET_STEPS, MAX_CLAUSES};
use crate::common::tuning::stopping::CONFLICT_PATIENCE;
use crate::engines::map::sat::{Answer, Effort, Oracle};
use crate::engines::map::{Decomposition, Settings};
use crate::graph::{Charge, Factor, FactorGraph, Factors, Lit};
use crate::lang::model::{Constant, Literal, PredicateId};
use crate::relational::ground::{Abort, Cuts, Grounder, Group, Head, Join, Kind, Reduction, Scope};
use crate::relational::store::{Tuple, View, bind};
use crate::{Cause, Diagnostic};

const MAX_CAUSES: usize = 200;

#[derive(Clone)]
enum Member {
    Grounding { rule: usize, binding: Vec<Constant>, literals: Vec<Lit> },
    Group { counter: usize, group: Group, factor: Factor<Charge> },
}

pub(super) fn find(run: &MapRun<'_>) -> Vec<Cause> {
    let Ok(grounder) = run.subject.formulas() else { return Vec::new() };
    let clock = run.clock_for(CONFLICT_PATIENCE);
    let mut search = ConflictSearch {
        run,
        cuts: Cuts::new(grounder),
        definitions: Factors::default(),
        halt: clock.halt(),
    };
    let note = |message: &str| run.warn(Diagnostic::note("conflict-incomplete", message));
    let Ok(mut members) = search.infeasible_set() else {
        note("the model is infeasible, but no conflict was isolated in time");
        return Vec::new();
    };
    if search.shrink(&mut members).is_err() {
        note("the conflict may have members that it does not need: shrinking it took too long");
    }
    let mut causes = Vec::new();
    for member in members.iter().take(MAX_CAUSES) {
        describe(grounder, member, clock.halt().with_grace(), &mut causes);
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

struct ConflictSearch<'a> {
    run: &'a MapRun<'a>,
    cuts: Cuts<'a>,
    definitions: Factors,
    halt: Halt<'a>,
}

impl ConflictSearch<'_> {
    /// Cutting planes on the hard formulas alone, until they have no solution.
    fn infeasible_set(&mut self) -> Result<Vec<Member>, Abort> {
        let (grounder, halt) = (self.cuts.grounder, self.halt);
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
                    let factor = group.factor(definition.min, definition.max);
                    members.push(Member::Group { counter, group, factor });
                }
            }
            self.cuts.variables.define_gates(&mut self.definitions);
            match self.satisfy(members.iter())? {
                None => return Ok(members),
                Some(_) if members.len() == known => return Err(Abort::Halted),
                Some(values) => trues = self.cuts.variables.atoms_where(|var| values[var]),
            }
        }
    }

    /// Keeps only the members of a core that clause learning finds and shrinks, if it does so in
    /// its budget. Returns whether all that are left are known to be needed.
    fn keep_core(&self, members: &mut Vec<Member>) -> bool {
        let variables = &self.cuts.variables;
        let (mut oracle, pace) = (Oracle::new(variables.len()), &mut self.halt.pace());
        self.definitions.iter().for_each(|(_, clause)| oracle.add_clause(clause.iter().copied()));
        let (mut selectors, mut clauses) = (Vec::new(), 0);
        for member in members.iter() {
            let selector = oracle.fresh();
            selectors.push(selector);
            match *member {
                Member::Grounding { ref literals, .. } => {
                    oracle.add_clause(literals.iter().copied().chain([!selector]))
                }
                Member::Group { ref group, factor, .. } => {
                    let Factor::Between(min, max) = factor else { unreachable!("a group is hard") };
                    clauses += Oracle::clauses_for(group.open.len(), min, max);
                    if clauses > MAX_CLAUSES {
                        return false;
                    }
                    oracle.add_bounds(
                        &Vec::from_iter(variables.literals(&group.open)),
                        min,
                        max,
                        Some(!selector),
                    );
                }
            }
        }
        let Answer::Core(mut core) = oracle.solve(&selectors, CONFLICT_SET_STEPS, pace) else {
            return false;
        };
        let is_minimal = oracle.shrink(&mut core, Effort::steps(CONFLICT_SET_STEPS / 10), pace);
        core.sort_unstable();
        let mut selectors = selectors.iter();
        members.retain(|_| {
            selectors.next().is_some_and(|selector| core.binary_search(selector).is_ok())
        });
        is_minimal
    }

    /// Drops members while the rest stays infeasible. Clause learning is poor at counting, so where
    /// it fails, the whole portfolio tries without ever smaller runs of them.
    fn shrink(&self, members: &mut Vec<Member>) -> Result<(), Abort> {
        if self.keep_core(members) {
            return Ok(());
        }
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
        let (run, variables) = (self.run, &self.cuts.variables);
        let mut factors = Factors::default();
        for member in members {
            match member {
                Member::Grounding { literals, .. } => {
                    let value = factors.push_clause(Factor::HARD_CLAUSE, literals.iter().copied());
                    if value == Some(false) {
                        return Ok(None);
                    }
                }
                Member::Group { group, factor, .. } => {
                    factors.push(*factor, variables.literals(&group.open));
                }
            }
        }
        let (atoms, prices) = (variables.atoms(), &self.cuts.grounder.prices);
        let graph = FactorGraph { atoms, lists: vec![&factors, &self.definitions], prices };
        let settings = Settings { halt: self.halt, ..run.settings() };
        let mut decomposition = Decomposition::default();
        decomposition.update(&graph, &vec![false; atoms.len()], true, self.halt)?;
        decomposition.first_pass(run.portfolio, settings).map_err(|e| run.fail(e))?;
        while decomposition.lacks_world() {
            self.halt.check()?;
            decomposition.take_turn(run.portfolio, settings).map_err(|e| run.fail(e))?;
        }
        match decomposition.values() {
            None if !decomposition.is_infeasible() => Err(Abort::Halted),
            values => Ok(values),
        }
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
        Member::Group { counter, group, factor } => {
            let counter = &grounder.counters[*counter];
            let trues = group.trues.iter().map(|&atom| grounder.store.numbering.decode(atom));
            facts.extend(trues.take(MAX_CAUSES).map(|(predicate, tuple)| (predicate, tuple, true)));
            if matches!(factor, Factor::Between(1.., _)) {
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
