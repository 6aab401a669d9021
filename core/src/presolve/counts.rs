//! Presolve that keeps each weight's counts, for tasks whose weights keep changing.
//!
//! Only what the hard factors force holds under all weights. So those are presolved alone, and the
//! soft clauses are then written in the variables that are left. Equal ones are merged, but each
//! remembers which shares of weights it carries. A world's cost is then linear both in the weights
//! and in its [indicators](Clauses).

use rustc_hash::FxHashMap;

use super::lossless::Builder;
use super::{Keep, Presolved, Source};
use crate::Techniques;
use crate::common::halt::{Halt, Halted};
use crate::graph::{Clauses, Connected, Factor, FactorGraph, Factors, Lists, Lit, Problem, Var};

/// A graph's connected components, under any weights.
pub(crate) struct Unweighted {
    pub components: Vec<UnweightedComponent>,
    /// Per indicator, what it costs when it holds: shares of weights, each with a coefficient.
    pub charges: Lists<(u32, f64)>,
}

#[derive(Default)]
pub(crate) struct UnweightedComponent {
    /// The hard terms.
    pub hard: Problem,
    /// The soft clauses. Those of two literals come first, in the order of their variables.
    pub clauses: Clauses,
    /// Per indicator, its number in [`Unweighted::charges`].
    pub indicators: Vec<u32>,
    /// Per variable, its value in the world that presolve was given.
    pub values: Vec<bool>,
    /// The graph's variables that belong to it, each with the literal that has its value.
    pub members: Vec<(Var, Lit)>,
}

impl Unweighted {
    /// Every soft factor of `graph` must be a clause. `None` if propagation refutes it, which it
    /// cannot if `world` is valid.
    pub fn new(
        graph: &FactorGraph<'_>,
        world: &[bool],
        halt: Halt<'_>,
    ) -> Result<Option<Self>, Halted> {
        let Some(free) = FreeVariables::new(graph, world, halt)? else { return Ok(None) };
        let (clauses, charges) = soft_clauses(graph, &free, world, halt)?;
        let mut connected = Connected::new(free.len);
        let scopes = free.hard.terms.iter().map(|term| free.hard.literals_of(term));
        for literals in scopes.chain(clauses.iter().map(|(clause, _)| &clause[..])) {
            connected.link_all(literals.iter().map(|literal| literal.var()));
        }
        let (count, labels) = connected.components(|_| true);
        let label = |literal: Lit| labels[literal.index()] as usize;

        let mut components = Vec::from_iter((0..count).map(|_| UnweightedComponent::default()));
        let mut local = vec![0; free.len];
        for var in 0..free.len {
            let component = &mut components[labels[var] as usize];
            local[var] = component.values.len() as Var;
            component.indicators.push(var as u32);
            component.values.push(false);

            component.hard.unary.push(0);
        }
        let renamed = |literal: &Lit| literal.renamed(local[literal.index()]);
        for (var, stand_in) in free.stand_ins.iter().enumerate() {
            let Some(stand_in) = *stand_in else { continue };
            let (component, at) = (&mut components[label(stand_in)], renamed(&stand_in).index());
            component.values[at] = world[var] == stand_in.positive();
            component.members.push((var as Var, renamed(&stand_in)));
        }
        for term in &free.hard.terms {
            let literals = free.hard.literals_of(term);
            let hard = &mut components[label(literals[0])].hard;
            let mut builder = Builder::from(std::mem::take(hard));
            builder.add(term.factor, literals.iter().map(renamed));
            *hard = builder.problem;
        }
        halt.check()?;
        for (clause, indicator) in clauses {
            let component = &mut components[label(clause[0])];
            component.clauses.push(clause.iter().map(renamed));
            component.indicators.push(indicator);
        }
        Ok(Some(Self { components, charges }))
    }
}

/// The variables that presolve of the hard factors leaves, numbered anew.
struct FreeVariables {
    len: usize,
    /// What is left of the hard factors.
    hard: Problem,
    /// Per variable of the graph, the free literal that has its value. `None` if it is fixed.
    stand_ins: Vec<Option<Lit>>,
}

impl FreeVariables {
    fn new(
        graph: &FactorGraph<'_>,
        world: &[bool],
        halt: Halt<'_>,
    ) -> Result<Option<Self>, Halted> {
        let mut factors = Factors::default();
        for (factor, literals) in graph.factors().filter(|(factor, _)| factor.is_hard()) {
            factors.push(factor, literals.iter().copied());
        }
        let (hard_graph, used) =
            (FactorGraph { lists: vec![&factors], ..*graph }, &mut Techniques::default());
        let Some((presolved, problems)) =
            Presolved::new(&hard_graph, world, Keep::Costs, halt, used)?
        else {
            return Ok(None);
        };
        // Equal components differ in their soft clauses, so each gets variables of its own.
        let mut firsts = vec![None; problems.iter().map(|distinct| distinct.copies).sum()];
        let mut builder = Builder::default();
        let stand_ins = Vec::from_iter(presolved.sources().into_iter().map(|source| {
            let Source::Free { problem, copy, literal } = source else { return None };
            let first = firsts[copy as usize]
                .get_or_insert_with(|| append(&mut builder, &problems[problem as usize].problem));
            Some(literal.renamed(*first + literal.var()))
        }));
        Ok(Some(Self { len: builder.problem.len(), hard: builder.problem, stand_ins }))
    }

    /// Leaves the sorted stand-ins of `literals` in `clause`. Returns false if it has the same value
    /// in every valid world, of which `world` is one.
    fn substitute(&self, literals: &[Lit], world: &[bool], clause: &mut Vec<Lit>) -> bool {
        clause.clear();
        for literal in literals {
            match self.stand_ins[literal.index()] {
                Some(free) => clause.push(if literal.positive() { free } else { !free }),
                None if literal.holds(world) => return false,
                None => {}
            }
        }
        clause.sort_unstable();
        clause.dedup();
        !clause.is_empty() && clause.windows(2).all(|pair| pair[0] != !pair[1])
    }
}

/// Adds the terms of `problem` on new variables, and returns the first of those.
fn append(builder: &mut Builder, problem: &Problem) -> Var {
    let first = builder.problem.len() as Var;
    builder.problem.unary.resize(first as usize + problem.len(), 0);
    for term in &problem.terms {
        let literals = problem.literals_of(term).iter();
        builder.add(term.factor, literals.map(|literal| literal.renamed(first + literal.var())));
    }
    first
}

/// A clause, and the number of its indicator.
type NumberedClause = (Box<[Lit]>, u32);

/// Per indicator, each share of a weight that it carries, and how often.
type Charges = Lists<(u32, f64)>;

/// The distinct clauses of several literals, and the charges of all indicators.
fn soft_clauses(
    graph: &FactorGraph<'_>,
    free: &FreeVariables,
    world: &[bool],
    halt: Halt<'_>,
) -> Result<(Vec<NumberedClause>, Charges), Halted> {
    let (mut numbers, mut entries) = (FxHashMap::<Box<[Lit]>, u32>::default(), Vec::new());
    let (mut clause, mut pace) = (Vec::new(), halt.pace());
    for (factor, literals) in graph.factors() {
        pace.take(8 * literals.len())?;
        debug_assert!(!matches!(factor, Factor::Clique(_)));
        let Factor::Clause(charge) = factor else { continue };
        if !free.substitute(literals, world, &mut clause) {
            continue;
        }
        let next = (free.len + numbers.len()) as u32;
        let (indicator, sign) = match clause[..] {
            [only] => (only.var(), if only.positive() { -1.0 } else { 1.0 }),
            _ => (*numbers.entry(clause[..].into()).or_insert(next), 1.0),
        };
        entries.push((indicator, (charge.share, sign * charge.coefficient as f64)));
    }
    let entries = entries.iter().map(|&(indicator, charge)| (indicator as usize, charge));
    let charges = Lists::new(free.len + numbers.len(), entries);
    let mut clauses = Vec::from_iter(numbers);
    clauses.sort_unstable_by_key(|&(_, number)| number);
    clauses.sort_by_cached_key(|(clause, _)| match clause[..] {
        [a, b] => (a.var(), b.var()),
        _ => (Var::MAX, Var::MAX),
    });
    Ok((clauses, charges))
}
