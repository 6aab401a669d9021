//! Finds *cells*: sets of constants of which any two can be swapped without changing the model.
//!
//! Two constants are in one cell if no formula names them, and the evidence says the same of both.
//! A type keeps its cells only if no grounding then has more than two constants from cells, and
//! no quantifier, condition or count ranges over it.
//!
//! H. H. Bui, T. N. Huynh and R. de Salvo Braz, "Exact lifted inference with distinct soft evidence
//! on every object", AAAI 2012.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::common::tuning::lifting::LEAST_CELL;
use crate::lang::model::{
    Cardinality, Constant, Literal, Node, PredicateId, Program, Term, TypeId, TypedVariable, Weight,
};
use crate::relational::ground::query::variables_of;
use crate::relational::store::Tuple;

/// Per type, its cells, each sorted.
pub(super) struct Cells(pub Vec<Vec<Vec<Constant>>>);

/// A fact as one of its constants sees it: with [`HOLE`] wherever that stands.
type Sighting = (PredicateId, Tuple, Option<bool>);

const HOLE: Constant = Constant::MAX;

impl Cells {
    pub fn find(program: &Program) -> Self {
        let mut candidates = unnamed(program);
        keep_frequent_hashes(program, &mut candidates);
        let mut seen: BTreeMap<(TypeId, Constant), Vec<Sighting>> = BTreeMap::new();
        each_sighting(program, &candidates, |domain, constant, sighting| {
            seen.entry((domain, constant)).or_default().push(sighting);
        });
        let mut cells =
            Self(Vec::from_iter(candidates.iter().enumerate().map(|(domain, flags)| {
                let mut alike: BTreeMap<Vec<Sighting>, Vec<Constant>> = BTreeMap::new();
                for (constant, _) in (0..).zip(flags).filter(|(_, is_candidate)| **is_candidate) {
                    let mut sightings = seen.remove(&(domain, constant)).unwrap_or_default();
                    sightings.sort_unstable();
                    alike.entry(sightings).or_default().push(constant);
                }
                alike.into_values().filter(|cell| cell.len() >= LEAST_CELL).collect()
            })));
        for clause in &program.clauses {
            cells.keep_at_most(2, &clause.body.variables);
        }
        for cardinality in &program.cardinalities {
            cells.keep_at_most(1, &cardinality.variables);
        }
        cells
    }

    /// Gives up the types with the fewest constants in cells, until so few variables have cells.
    fn keep_at_most(&mut self, most: usize, variables: &[TypedVariable]) {
        loop {
            let types =
                variables.iter().map(|v| v.domain).filter(|&domain| !self.0[domain].is_empty());
            let constants = |&domain: &TypeId| self.0[domain].iter().map(Vec::len).sum::<usize>();
            match types.clone().min_by_key(constants) {
                Some(domain) if types.count() > most => self.0[domain].clear(),
                _ => return,
            }
        }
    }
}

/// Per type and constant, whether the formulas treat it like any other. Empty if none is.
fn unnamed(program: &Program) -> Vec<Vec<bool>> {
    let sizes = program.domains.iter().map(|domain| domain.constants.len());
    let mut flags = Vec::from_iter(sizes.map(|size| vec![true; size]));
    let mut named = Vec::new();
    let constants_of = |literal: &Literal| {
        let types = program.predicates[literal.predicate].types.iter().copied();
        Vec::from_iter(types.zip(literal.arguments.iter().copied()))
    };
    for clause in &program.clauses {
        let body = &clause.body;
        named.extend(body.literals.iter().flat_map(constants_of));
        let mut give_up = |variable: usize| flags[body.variables[variable].domain].clear();
        (body.free..body.variables.len()).for_each(&mut give_up);
        if let Weight::PerGrounding { variable, .. } = clause.weight {
            give_up(variable);
        }
        for node in &body.nested {
            if let Node::Equal { left, right, .. } = *node {
                let domain = variables_of(&[left, right]).next().map(|v| body.variables[v].domain);
                named.extend(
                    domain.into_iter().flat_map(|domain| [(domain, left), (domain, right)]),
                );
                continue;
            }
            node.each_occurrence(&mut give_up);
            node.walk(&mut |part| {
                if let Node::Literal(literal) = part {
                    named.extend(constants_of(literal));
                }
            });
        }
    }
    for Cardinality { variables, keys, guards, counted, .. } in &program.cardinalities {
        named.extend(guards.iter().chain(counted).flat_map(constants_of));
        for (variable, typed) in variables.iter().enumerate() {
            let is_in_all = counted.iter().all(|l| l.arguments.contains(&Term::Variable(variable)));
            if !keys.contains(&variable) || !is_in_all {
                flags[typed.domain].clear();
            }
        }
    }
    for (domain, term) in named {
        if let Term::Constant(constant) = term
            && let Some(flag) = flags[domain].get_mut(constant as usize)
        {
            *flag = false;
        }
    }
    flags
}

/// A quick filter: a constant stays a candidate if enough others have the same hash of their facts.
fn keep_frequent_hashes(program: &Program, candidates: &mut [Vec<bool>]) {
    let mut hashes = Vec::from_iter(candidates.iter().map(|flags| vec![0_u64; flags.len()]));
    each_sighting(program, candidates, |domain, constant, sighting| {
        // Without the mixing, sums of this nearly linear hash would often agree.
        let hash = fastrand::Rng::with_seed(FxBuildHasher.hash_one(&sighting)).u64(..);
        let sum = &mut hashes[domain][constant as usize];
        *sum = sum.wrapping_add(hash);
    });
    for (flags, hashes) in candidates.iter_mut().zip(hashes) {
        let mut sorted = Vec::from_iter(hashes.into_iter().zip(0_usize..));
        sorted.sort_unstable();
        for run in sorted.chunk_by(|a, b| a.0 == b.0).filter(|run| run.len() < LEAST_CELL) {
            run.iter().for_each(|&(_, constant)| flags[constant] = false);
        }
        if !flags.contains(&true) {
            flags.clear();
        }
    }
}

fn each_sighting(
    program: &Program,
    candidates: &[Vec<bool>],
    mut visit: impl FnMut(TypeId, Constant, Sighting),
) {
    for (id, predicate) in program.predicates.iter().enumerate() {
        let (types, facts) = (&predicate.types, &predicate.facts);
        for (place, &domain) in
            types.iter().enumerate().filter(|(_, d)| !candidates[**d].is_empty())
        {
            for (tuple, &value) in facts.arguments.chunks(types.len()).zip(&facts.values) {
                let constant = tuple[place];
                if candidates[domain][constant as usize] {
                    let places = tuple.iter().zip(types);
                    let holed =
                        places.map(|(&c, &d)| if (c, d) == (constant, domain) { HOLE } else { c });
                    visit(domain, constant, (id, holed.collect(), value));
                }
            }
        }
    }
}
