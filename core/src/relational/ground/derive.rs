//! Tuffy's `:-` and `:=` rules, which add to the evidence before anything is solved.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::query::variables_of;
use super::{Fuel, Grounder, Head, Join, Kind, Rule};
use crate::Diagnostic;
use crate::common::halt::Halt;
use crate::lang::model::{
    Clause, Derivation, Derives, Disjunction, Literal, Program, Term, Weight,
};
use crate::relational::store::{Tuple, View, bind};

/// The join steps allowed for each grounding that may be held.
const STEPS_PER_GROUNDING: u64 = 16;

pub(super) fn apply(
    grounder: Grounder,
    derivation: &Derivation,
    halt: Halt<'_>,
) -> Result<Program, Diagnostic> {
    let derived = heads(&grounder, derivation, halt);
    halt.check()?;
    let derived = derived.ok_or_else(|| grounder.too_large(derivation.formula))?;
    let mut program = grounder.program;
    let (predicate, formula) = (derivation.head.predicate, derivation.formula);
    let (span, arity) = (program.formulas[formula].span, derivation.head.arguments.len());
    let facts = &program.predicates[predicate].facts;
    let listed: FxHashMap<Tuple, usize> = (0..facts.values.len())
        .map(|row| (Tuple::from_slice(&facts.arguments[row * arity..][..arity]), row))
        .collect();
    let value = matches!(derivation.derives, Derives::Fact).then_some(true);

    let mut pace = halt.pace();
    for tuple in derived {
        pace.take(arity)?;
        let facts = Arc::make_mut(&mut program.predicates[predicate].facts);
        match listed.get(&tuple).map(|&row| (row, facts.values[row])) {
            None => {
                facts.arguments.extend_from_slice(&tuple);
                facts.values.push(value);
                facts.spans.push(span);
            }
            Some((row, None)) => facts.values[row] = value,
            Some((row, Some(false))) if value.is_some() => {
                let denial = facts.spans[row];
                let (atom, at) =
                    (program.atom_text(predicate, &tuple), program.sources.locate(denial));
                let message =
                    format!("this rule derives `{atom}`, which the evidence says is false");
                let error =
                    program.point(span, Diagnostic::error("contradictory-evidence", message));
                return Err(error.with_hint(format!("see {}:{}", at.file, at.line)));
            }
            Some(_) => continue,
        }
        if let Derives::Scope { prior } = derivation.derives
            && prior != 0.0
        {
            let arguments = tuple.iter().map(|&constant| Term::Constant(constant)).collect();
            let literals = vec![Literal { predicate, positive: true, arguments }];
            let body = Disjunction { variables: Vec::new(), free: 0, literals, nested: Vec::new() };
            let weight = Weight::Soft(program.weights.add_undivided(prior));
            program.clauses.push(Clause { formula, weight, body });
        }
    }
    Ok(program)
}

/// The derived tuples, sorted; `None` if there are too many, or the run is stopped.
fn heads(grounder: &Grounder, derivation: &Derivation, halt: Halt<'_>) -> Option<Vec<Tuple>> {
    let rule = Rule::new(&derivation.unless, Kind::Hard, &grounder.program, &grounder.store);
    let head = Vec::from_iter(variables_of(&derivation.head.arguments));
    let query = grounder.falsified(&rule, View::Possible, halt);
    let join = Join::new(query, Head::These(&head));
    let limit = grounder.program.limits.max_groundings as u64;
    let fuel = || Fuel::new(halt, limit.saturating_mul(STEPS_PER_GROUNDING));
    let sizes = join.fold(&fuel(), |count: &mut u64, _, _| {
        *count += 1;
        *count <= limit
    });
    if sizes.ok()?.iter().sum::<u64>() > limit {
        return None;
    }
    let chunks = join.fold(&fuel(), |tuples: &mut Vec<Tuple>, binding, _| {
        tuples.push(bind(&derivation.head.arguments, binding));
        true
    });
    let mut tuples = chunks.ok()?.concat();
    tuples.sort_unstable();
    tuples.dedup();
    Some(tuples)
}
