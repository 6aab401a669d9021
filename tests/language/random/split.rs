//! Alchemy's division of a weight among clauses, done the naive way.

use super::formula::{AND, Formula, IFF, IMPLIES, OR, Term, Universe};

type Clause = Vec<Formula>;

pub fn not(formula: &Formula) -> Formula {
    Formula::Not(Box::new(formula.clone()))
}

pub fn binary(connective: usize, left: Formula, right: Formula) -> Formula {
    Formula::Binary(connective, Box::new(left), Box::new(right))
}

pub fn replace(formula: &Formula, old: usize, new: &Term) -> Formula {
    let term = |term: &Term| {
        if matches!(term, Term::Variable(variable) if *variable == old) {
            new.clone()
        } else {
            term.clone()
        }
    };
    let inner = |formula: &Formula| Box::new(replace(formula, old, new));
    match formula {
        Formula::Atom(predicate, terms) => {
            Formula::Atom(*predicate, terms.iter().map(term).collect())
        }
        Formula::Equal(left, right) => Formula::Equal(term(left), term(right)),
        Formula::Condition(left, right) => Formula::Condition(term(left), term(right)),
        Formula::Not(body) => Formula::Not(inner(body)),
        Formula::Binary(connective, left, right) => {
            Formula::Binary(*connective, inner(left), inner(right))
        }
        &Formula::Quantified { universal, variable, ref body } => {
            Formula::Quantified { universal, variable, body: inner(body) }
        }
    }
}

/// `None` if there are too many.
fn clauses(
    formula: &Formula,
    positive: bool,
    universe: &Universe,
    fresh: &mut usize,
) -> Option<Vec<Clause>> {
    let mut of = |formula: &Formula, positive| clauses(formula, positive, universe, fresh);
    match formula {
        Formula::Not(inner) => of(inner, !positive),
        Formula::Binary(IMPLIES, left, right) => {
            of(&binary(OR, not(left), (**right).clone()), positive)
        }
        Formula::Binary(IFF, left, right) => {
            let [forward, back] = [(left, right), (right, left)]
                .map(|(a, b)| Formula::Binary(IMPLIES, a.clone(), b.clone()));
            of(&binary(AND, forward, back), positive)
        }
        Formula::Binary(connective, left, right) => {
            let (left, right) = (of(left, positive)?, of(right, positive)?);
            if (*connective == AND) == positive {
                return Some([left, right].concat());
            }
            let pairs = left.iter().flat_map(|a| right.iter().map(move |b| [&a[..], b].concat()));
            (left.len() * right.len() <= 32).then(|| pairs.collect())
        }
        Formula::Quantified { universal, variable, body } if *universal == positive => {
            *fresh += 2;
            clauses(
                &replace(body, *variable, &Term::Variable(*fresh + variable % 2)),
                positive,
                universe,
                fresh,
            )
        }
        Formula::Quantified { variable, body, .. } => {
            let domain = variable % 2;
            let copies = (0..universe.sizes[domain])
                .map(|index| replace(body, *variable, &Term::Constant(domain, index)));
            of(&copies.reduce(|a, b| binary(if positive { OR } else { AND }, a, b))?, positive)
        }
        _ => Some(vec![vec![if positive { formula.clone() } else { not(formula) }]]),
    }
}

/// The weighted clauses of a formula, or `None` if they are too large to enumerate quickly.
pub fn split(formula: &Formula, weight: f64, universe: &Universe) -> Option<Vec<(f64, Formula)>> {
    let all = clauses(formula, true, universe, &mut 100)?;
    let (units, others): (Vec<_>, Vec<_>) =
        all.iter().cloned().partition(|clause| clause.len() == 1);
    let mut signed: Vec<_> = if units.len() < 2 { all } else { others }
        .into_iter()
        .map(|clause| (1.0, clause))
        .collect();
    if units.len() >= 2 {
        signed.push((-1.0, units.iter().map(|unit| not(&unit[0])).collect()));
    }
    let share = weight / signed.len() as f64;
    let weighted = signed.into_iter().map(|(sign, clause)| {
        let clause = clause.into_iter().reduce(|a, b| binary(OR, a, b))?;
        (clause.variables(true).len() <= 4).then_some((sign * share, clause))
    });
    weighted.collect()
}
