//! Replaces literals that imply each other by one of them.
//!
//! A hard clause of two literals is two implications. The literals of one strongly connected
//! component of that graph have the same value in every valid world. A replaced variable is left
//! in nothing, and gets its value back afterwards.
//!
//! B. Aspvall, M. F. Plass and R. E. Tarjan, "A linear-time algorithm for testing the truth of
//! certain quantified Boolean formulas", Information Processing Letters 8(3), 1979.

use super::Builder;
use crate::graph::{Factor, Lists, Lit, Problem, Term, Var};

/// Returns each variable that it replaced, with the literal that stands for it.
pub(crate) fn merge_equivalent(builder: &mut Builder) -> Vec<(Var, Lit)> {
    let Some(mut stand_ins) = stand_ins(&builder.problem) else { return Vec::new() };
    keep_counted_apart(&builder.problem, &mut stand_ins);
    let replaced = (0..).zip(&stand_ins).filter(|(var, stand_in)| stand_in.var() != *var);
    let replaced = Vec::from_iter(replaced.map(|(var, &stand_in)| (var, stand_in)));
    if !replaced.is_empty() {
        substitute(builder, &stand_ins);
    }
    replaced
}

/// Per variable, the least literal that is equivalent to it. `None` if there can be no cycle.
fn stand_ins(problem: &Problem) -> Option<Vec<Lit>> {
    let mut implications = Vec::new();
    for term in &problem.terms {
        if let (Factor::Between(min, max), &[a, b]) = (term.factor, problem.literals_of(term)) {
            implications.extend([(!a, b), (!b, a)].into_iter().filter(|_| min >= 1));
            implications.extend([(a, !b), (b, !a)].into_iter().filter(|_| max <= 1));
        }
    }
    if !implications.iter().any(|(_, then)| then.positive()) {
        return None;
    }
    let follows =
        Lists::new(2 * problem.len(), implications.iter().map(|&(from, to)| (from.code(), to)));

    // Kosaraju's algorithm. Turned round, the graph is itself with every literal negated.
    let (mut seen, mut finished) = (vec![false; 2 * problem.len()], Vec::new());
    let mut path = Vec::new();
    for &(start, _) in &implications {
        path.extend((!std::mem::replace(&mut seen[start.code()], true)).then_some((start, 0)));
        while let Some((literal, tried)) = path.pop() {
            let Some(&next) = follows[literal.code()].get(tried) else {
                finished.push(literal);
                continue;
            };
            path.push((literal, tried + 1));
            path.extend((!std::mem::replace(&mut seen[next.code()], true)).then_some((next, 0)));
        }
    }
    let mut stand_ins = Vec::from_iter((0..problem.len() as Var).map(|var| Lit::new(var, true)));
    let mut members = Vec::new();
    for &root in finished.iter().rev() {
        members.clear();
        members.extend(std::mem::take(&mut seen[root.code()]).then_some(root));
        let mut next = 0;
        while let Some(&member) = members.get(next) {
            let before = follows[(!member).code()].iter().map(|&literal| !literal);
            members.extend(before.filter(|literal| std::mem::take(&mut seen[literal.code()])));
            next += 1;
        }
        // A literal that is equivalent to its negation is left for the solvers to refute.
        if let Some(&least) = members.iter().min().filter(|&&least| !members.contains(&!least)) {
            members
                .iter()
                .filter(|member| member.positive())
                .for_each(|m| stand_ins[m.index()] = least);
        }
    }
    Some(stand_ins)
}

fn is_clause(term: &Term) -> bool {
    matches!(term.factor, Factor::Clause(_)) || term.factor == Factor::Between(1, term.len() as u32)
}

/// A factor cannot count one variable twice, so those that would meet in one stay as they are.
fn keep_counted_apart(problem: &Problem, stand_ins: &mut [Lit]) {
    for term in problem.terms.iter().filter(|term| !is_clause(term)) {
        let replaced =
            problem.literals_of(term).iter().map(|l| (stand_ins[l.index()].var(), l.var()));
        let mut replaced = Vec::from_iter(replaced);
        replaced.sort_unstable();
        for pair in replaced.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            stand_ins[pair[1].1 as usize] = Lit::new(pair[1].1, true);
        }
    }
}

fn substitute(builder: &mut Builder, stand_ins: &[Lit]) {
    let empty = Builder::new(vec![0; stand_ins.len()]).problem;
    let old = std::mem::replace(&mut builder.problem, empty);
    for (&stand_in, &cost) in stand_ins.iter().zip(&old.unary) {
        builder.add_unary(stand_in, cost);
    }
    for pair in &old.pairs {
        match (stand_ins[pair.a as usize], stand_ins[pair.b as usize]) {
            (a, b) if a == b => builder.add_unary(a, pair.weight),
            (a, b) if a == !b => {}
            (a, b) => builder.add_product(a.min(b), a.max(b), pair.weight),
        }
    }
    let mut replaced = Vec::new();
    for term in &old.terms {
        replaced.clear();
        replaced.extend(old.literals_of(term).iter().map(|literal| match literal.positive() {
            true => stand_ins[literal.index()],
            false => !stand_ins[literal.index()],
        }));
        replaced.sort_unstable();
        replaced.dedup();
        let is_tautology = replaced.windows(2).any(|pair| pair[0] == !pair[1]);
        if !is_tautology {
            builder.add(term.factor, replaced.iter().copied());
        }
    }
    builder.merge();
}
