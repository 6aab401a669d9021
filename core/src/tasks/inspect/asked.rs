//! Which atoms of a predicate the query asks for.

use std::sync::OnceLock;

use super::to_the_end;
use crate::common::halt::Halted;
use crate::lang::model::{Constant, PredicateId, Term};
use crate::relational::ground::{Grounder, Head, Join, Query};
use crate::relational::store::{Relation, Tuple, bind};
use crate::{Capped, Diagnostic};

pub(crate) struct Asked<'a> {
    grounder: &'a Grounder,
    id: PredicateId,
    /// The ground queries, of which a file may list thousands.
    ground: Relation,
    patterns: Vec<&'a [Term]>,
    /// The atoms to which the evidence gives a value.
    listed: OnceLock<Relation>,
}

impl<'a> Asked<'a> {
    pub fn new(grounder: &'a Grounder, id: PredicateId) -> Self {
        let predicate = &grounder.program.predicates[id];
        let queries = predicate.queries.iter().filter(|_| !predicate.internal).map(Vec::as_slice);
        let (ground, patterns): (Vec<&[Term]>, _) =
            queries.partition(|query| query.iter().all(|term| matches!(term, Term::Constant(_))));
        let tuples = ground.iter().map(|query| bind(query, &[]));
        let ground = Relation::new(grounder.store.numbering.sizes(id), tuples);
        Self { grounder, id, ground, patterns, listed: OnceLock::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.ground.len() == 0 && self.patterns.is_empty()
    }

    pub fn has(&self, tuple: &[Constant]) -> bool {
        self.matches(tuple) || self.ground.contains(tuple)
    }

    /// Whether the atom is asked for, and the evidence does not list it.
    pub fn wants(&self, tuple: &[Constant]) -> bool {
        self.has(tuple) && !self.listed().contains(tuple)
    }

    /// The first `cap` atoms that are asked for.
    pub fn all(&self, cap: usize) -> Capped<Tuple> {
        let only_ground = self.ground.iter().filter(|tuple| !self.matches(tuple));
        let mut all = Capped::of(only_ground, cap, Tuple::from_slice);
        for (index, pattern) in self.patterns.iter().enumerate() {
            let room = cap - all.items.len();
            let more = instances(self.ground.sizes(), pattern, &self.patterns[..index], room);
            all.total = all.total.saturating_add(more.total);
            all.items.extend(more.items);
        }
        all
    }

    /// All that it [wants](Self::wants), unless they and so many `others` are too many to hold. Under
    /// `:=`, a pattern matches only the atoms in scope.
    pub fn unlisted(&self, others: usize) -> Result<impl Iterator<Item = Tuple>, Diagnostic> {
        let is_scoped = self.grounder.program.predicates[self.id].scoped;
        let scope = self.grounder.store.possible(self.id).filter(|_| is_scoped);
        let total = scope
            .map_or_else(|| self.all(0).total, |scope| scope.len() as u64)
            .saturating_add(others as u64);
        if total > self.grounder.program.limits.max_groundings as u64 {
            let message = format!("the query has {total} atoms or more, too many to list");
            return Err(Diagnostic::error("query-too-large", message)
                .with_advice("narrow it with {query}, or raise the limit with {max_groundings}"));
        }
        // They come one by one, so that a caller can stop in time.
        let only_ground = self.ground.iter().filter(|tuple| !self.matches(tuple));
        let in_scope =
            scope.into_iter().flat_map(Relation::iter).filter(|tuple| self.matches(tuple));
        let patterns = self.patterns.iter().filter(move |_| scope.is_none());
        let matched = patterns.enumerate().flat_map(move |(index, pattern)| {
            let is_new =
                move |tuple: &Tuple| !self.patterns[..index].iter().any(|p| matches(p, tuple));
            each_instance(self.ground.sizes(), pattern).filter(is_new)
        });
        let tuples = only_ground.chain(in_scope).map(Tuple::from_slice).chain(matched);
        Ok(tuples.filter(|tuple| !self.listed().contains(tuple)))
    }

    /// Says why an atom that is asked for by name gets no probability, or why none of a pattern does.
    pub fn note_on_given(&self) -> Option<Diagnostic> {
        let (program, listed) = (&self.grounder.program, self.listed());
        let mut given = self.ground.iter().filter(|tuple| listed.contains(tuple));
        let message = match given.next() {
            Some(tuple) => {
                let value = self.grounder.store.world(&[])[self.id].contains(tuple);
                let more = match given.count() {
                    0 => String::new(),
                    more => format!(", and {more} more of the query's atoms"),
                };
                format!(
                    "the evidence gives `{}`: it is {value}{more}",
                    program.atom_text(self.id, tuple)
                )
            }
            None if listed.len() > 0
                && !self.is_empty()
                && self.unlisted(0).ok()?.next().is_none() =>
            {
                format!(
                    "the evidence gives every atom of `{}` that is asked for",
                    program.predicates[self.id].name
                )
            }
            None => return None,
        };
        Some(
            Diagnostic::note("query-in-evidence", message)
                .with_hint("to infer an atom, take it out of the evidence"),
        )
    }

    fn matches(&self, tuple: &[Constant]) -> bool {
        self.patterns.iter().any(|pattern| matches(pattern, tuple))
    }

    fn listed(&self) -> &Relation {
        self.listed.get_or_init(|| {
            let (facts, sizes) =
                (&self.grounder.program.predicates[self.id].facts, self.ground.sizes());
            let rows = (0..facts.values.len()).filter(|&row| facts.values[row].is_some());
            Relation::new(
                sizes,
                rows.map(|row| &facts.arguments[row * sizes.len()..][..sizes.len()]),
            )
        })
    }
}

/// The atoms that match `pattern` and that the evidence does not make false.
pub(crate) fn possible_atoms<'a>(
    grounder: &'a Grounder,
    id: PredicateId,
    pattern: &'a [Term],
) -> impl Iterator<Item = Tuple> + 'a {
    let (store, evidence) = (&grounder.store, grounder.store.world(&[]));
    let listed = store
        .possible(id)
        .into_iter()
        .flat_map(Relation::iter)
        .filter(|tuple| matches(pattern, tuple));
    let all = each_instance(store.numbering.sizes(id), pattern)
        .take_while(move |_| store.possible(id).is_none());
    let is_possible = move |tuple: &Tuple| {
        evidence[id].contains(tuple) || store.open_tuple(id, tuple.iter().copied()).is_some()
    };
    listed.map(Tuple::from_slice).chain(all.filter(is_possible))
}

fn matches(pattern: &[Term], tuple: &[Constant]) -> bool {
    pattern.iter().zip(tuple).enumerate().all(|(place, (term, &value))| match term {
        Term::Constant(constant) => *constant == value,
        Term::Variable(_) => {
            (0..place).all(|other| pattern[other] != *term || tuple[other] == value)
        }
    })
}

/// The tuples that match `pattern`, in order.
fn each_instance<'a>(sizes: &'a [u32], pattern: &'a [Term]) -> impl Iterator<Item = Tuple> + 'a {
    let first_place = |place| pattern.iter().position(|term| *term == pattern[place]);
    let is_free = move |place: usize| {
        matches!(pattern[place], Term::Variable(_)) && first_place(place) == Some(place)
    };
    let start =
        pattern.iter().map(|term| if let Term::Constant(constant) = *term { constant } else { 0 });
    std::iter::successors((!sizes.contains(&0)).then(|| start.collect()), move |last: &Tuple| {
        let raised = (0..sizes.len()).rfind(|&at| is_free(at) && last[at] + 1 < sizes[at])?;
        let value = |place: usize| match (pattern[place], first_place(place)) {
            (Term::Variable(_), Some(first)) if first == raised => last[place] + 1,
            (Term::Variable(_), Some(first)) if first > raised => 0,
            _ => last[place],
        };
        Some((0..sizes.len()).map(value).collect())
    })
}

/// The tuples that match `pattern` and none of `earlier`.
fn instances(sizes: &[u32], pattern: &[Term], earlier: &[&[Term]], cap: usize) -> Capped<Tuple> {
    // A variable is renamed to the first place that it has.
    let terms = Vec::from_iter(pattern.iter().map(|term| match term {
        Term::Variable(_) => Term::Variable(pattern.iter().position(|t| t == term).unwrap_or(0)),
        constant => *constant,
    }));
    let variables =
        Vec::from_iter((0..terms.len()).filter(|&place| terms[place] == Term::Variable(place)));
    let query = || {
        let query = Query::new(sizes, variables.clone());
        let unseen = |binding: &mut [Constant]| {
            !earlier.iter().any(|other| matches(other, &bind(&terms, binding)))
        };
        if earlier.is_empty() { query } else { query.filter(variables.clone(), unseen) }
    };
    to_the_end(|halt| {
        let total = Join::new(query(), Head::Count(None)).total(halt)?;
        let bindings = Join::new(query(), Head::All).first(cap, halt)?;
        let items = bindings.iter().map(|binding| bind(&terms, binding)).collect();
        Ok::<_, Halted>(Capped { items, total: total.try_into().unwrap_or(u64::MAX) })
    })
}
