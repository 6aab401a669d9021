//! Why an atom has its probability: how much that would change without each piece of evidence.
//!
//! Each piece takes a run of its own, so those nearest to the atom go first, and the time limit may
//! leave the rest untried.
//!
//! H. J. Suermondt, "Explanation in Bayesian belief networks", PhD thesis, Stanford University, 1992.

use std::collections::VecDeque;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::{MarginalRun, marginals};
use crate::lang::model::{Constant, Listed, Piece, PredicateId, Program, Term};
use crate::relational::ground::Grounder;
use crate::{Capped, Diagnostics, Hooks, Influence, Influences, MarginalOptions, MarginalStatus};

/// One run may take this share of the time limit.
const SHARE: f64 = 0.1;

pub(crate) fn influences(
    grounder: &Grounder,
    atom: &Listed,
    most: usize,
    options: &MarginalOptions,
    hooks: Hooks<'_>,
) -> Result<Influences, Diagnostics> {
    let run = MarginalRun::new(grounder, options, hooks);
    let (halt, hooks) = (run.clock.halt(), Hooks { sampling: None, ..hooks });
    let mut whole = grounder.program.underived(halt)?;
    whole.predicates.iter_mut().for_each(|predicate| predicate.queries.clear());
    (whole.has_query, whole.questions) = (true, Vec::new());
    whole.predicates[atom.predicate].queries =
        vec![atom.arguments.iter().copied().map(Term::Constant).collect()];

    // The status, and the probability with its error.
    let infer = |program: Program| -> Result<(MarginalStatus, Option<(f64, f64)>), Diagnostics> {
        let grounder = match Grounder::new(program, halt) {
            Err(_) if halt.now() => return Ok((MarginalStatus::Unknown, None)),
            grounder => grounder?,
        };
        let left = halt.time_left().map(|left| left.as_secs_f64());
        let time_limit = options.time_limit.zip(left).map(|(limit, left)| left.min(SHARE * limit));
        let answer =
            marginals(&grounder, &MarginalOptions { time_limit, ..options.clone() }, hooks)?;
        let is_known =
            !matches!(answer.status, MarginalStatus::Infeasible | MarginalStatus::Unknown);
        let by_evidence = || {
            (f64::from(grounder.store.world(&[])[atom.predicate].contains(&atom.arguments)), 0.0)
        };
        let found = answer
            .marginals
            .first()
            .map_or_else(by_evidence, |found| (found.probability, found.error));
        Ok((answer.status, is_known.then_some(found)))
    };
    let (mut status, with_all) = infer(whole.clone())?;
    let (pieces, mut found) = (nearest_first(&whole, atom), Vec::new());
    for pieces in pieces
        .chunks(rayon::current_num_threads())
        .take_while(|_| with_all.is_some() && !halt.now())
    {
        let answers: Vec<_> =
            pieces.par_iter().map(|piece| infer(whole.without(piece))).collect::<Result<_, _>>()?;
        for (piece, (own, without)) in
            pieces.iter().zip(answers).filter(|(_, (status, _))| *status != MarginalStatus::Unknown)
        {
            if own == MarginalStatus::Unconverged
                || (status, own) == (MarginalStatus::Exact, MarginalStatus::Estimated)
            {
                status = own;
            }
            let both = without.zip(with_all);
            found.push(Influence {
                text: piece.text.clone(),
                location: whole.sources.locate(piece.span),
                without: without.map(|(probability, _)| probability),
                change: both.map(|(without, with)| without.0 - with.0),
                error: both.map_or(0.0, |(without, with)| without.1.hypot(with.1)),
            });
        }
    }
    // Rounding keeps the nearer of two pieces first if only the last digits tell them apart.
    found.sort_by_key(|piece| {
        std::cmp::Reverse((piece.change.unwrap_or(0.0).abs() * 1e9).round() as u64)
    });
    Ok(Influences {
        status,
        probability: with_all.map(|(probability, _)| probability),
        untried: (pieces.len() - found.len()) as u64,
        evidence: Capped::of(found, most, |piece| piece),
    })
}

/// By breadth-first search from the atom's constants, through the constants that pieces share.
fn nearest_first(program: &Program, atom: &Listed) -> Vec<Piece> {
    let constants = |id: PredicateId, arguments: &[Constant]| {
        Vec::from_iter(program.predicates[id].types.iter().copied().zip(arguments.iter().copied()))
    };
    let mut mentions = FxHashMap::<_, Vec<usize>>::default();
    let mut pieces = Vec::from_iter(program.pieces().into_iter().map(Some));
    for (at, piece) in pieces.iter().flatten().enumerate() {
        constants(piece.predicate, &piece.arguments)
            .into_iter()
            .for_each(|constant| mentions.entry(constant).or_default().push(at));
    }
    let (mut pending, mut ordered) =
        (VecDeque::from(constants(atom.predicate, &atom.arguments)), Vec::new());
    while let Some(constant) = pending.pop_front() {
        for piece in
            mentions.remove(&constant).into_iter().flatten().filter_map(|at| pieces[at].take())
        {
            pending.extend(constants(piece.predicate, &piece.arguments));
            ordered.push(piece);
        }
    }
    ordered.extend(pieces.into_iter().flatten());
    ordered
}
