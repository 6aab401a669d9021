//! Writes a Boolean problem as a cost function network.
//!
//! Each of its [`Nodes`] is a variable. The pairs and terms on a few nodes add up to a table, and a
//! term on many becomes a count.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::draft::Draft;
use super::network::{FORBIDDEN, Member, Network, plus};
use crate::common::halt::Halt;
use crate::common::tuning::cfn::*;
use crate::engines::eliminate::Nodes;
use crate::graph::{Cost, Factor, Lit, Problem};

/// The network in which each assignment costs `scale` times as much. `None` if it would be far larger
/// than the problem, or if the run is being stopped.
pub(super) fn tabulate(
    problem: &Problem,
    nodes: &Nodes,
    scale: Cost,
    halt: Halt<'_>,
) -> Option<Network> {
    let (mut writer, mut pace) = (Writer::new(problem, nodes, scale), halt.pace());
    writer.add_polynomial(problem)?;
    let terms = problem.terms.iter().zip(&nodes.absorbed).filter(|(_, done)| !**done);
    let terms = terms.map(|(term, _)| (term.factor, problem.literals_of(term)));
    let (cliques, others): (Vec<_>, Vec<_>) = terms.partition(|(factor, literals)| {
        matches!(factor, Factor::Clique(_) | Factor::Between(0, 1))
            && SHORT_CLIQUES.contains(&literals.len())
    });
    for (factor, literals) in others {
        writer.add_term(factor, literals)?;
        pace.take(ENTRY_STEPS * literals.len()).ok()?;
    }
    // Tables are far quicker to work on than many counts, unless they would be nearly empty.
    let is_spelled_out =
        writer.would_fill_tables(cliques.iter().flat_map(|clique| pairs(clique.1)));
    for (factor, literals) in cliques {
        if is_spelled_out {
            let cost = factor.weight().map_or(FORBIDDEN, |weight| weight * scale);
            pairs(literals).try_for_each(|pair| writer.add_product(pair, cost))?;
        }
        // A long hard one may be kept as well, since its pairs do not see that values run out.
        if !is_spelled_out || factor.is_hard() && literals.len() > FEW_VALUES {
            writer.add_term(factor, literals)?;
        }
        pace.take(ENTRY_STEPS * literals.len().pow(2)).ok()?;
    }
    Some(writer.draft.finish())
}

fn pairs(literals: &[Lit]) -> impl Iterator<Item = [Lit; 2]> {
    (0..literals.len()).flat_map(move |b| (0..b).map(move |a| [literals[a], literals[b]]))
}

/// What a literal says: that a variable has a value, or that it has another.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Test {
    var: usize,
    value: usize,
    is_equal: bool,
}

impl Test {
    fn holds(self, value: usize) -> bool {
        (value == self.value) == self.is_equal
    }
}

struct Writer {
    draft: Draft,
    /// Per literal of the problem.
    tests: Vec<Test>,
    scale: Cost,
    /// The most entries in all tables, and the work that a pass over the counts takes so far.
    room: u64,
    count_steps: u64,
}

impl Writer {
    fn new(problem: &Problem, nodes: &Nodes, scale: Cost) -> Self {
        let mut tests = vec![Test::default(); 2 * problem.len()];
        for var in 0..nodes.len {
            for (value, state) in nodes.states[var].iter().enumerate() {
                let Some(literal) = *state else { continue };
                tests[literal.code()] = Test { var, value, is_equal: true };
                tests[(!literal).code()] = match nodes.states[var].len() {
                    2 => Test { var, value: 1 - value, is_equal: true },
                    _ => Test { var, value, is_equal: false },
                };
            }
        }
        let draft = Draft::new((0..nodes.len).map(|node| nodes.states[node].len()));
        let room = ROOM.steps(problem.size()).min(MAX_ENTRIES);
        Self { draft, tests, scale, room, count_steps: 0 }
    }

    fn has_room(&self, entries: u64) -> Option<()> {
        (entries.saturating_add(self.draft.entries + self.count_steps) <= self.room).then_some(())
    }

    fn add_polynomial(&mut self, problem: &Problem) -> Option<()> {
        for (var, &cost) in (0..).zip(&problem.unary) {
            self.add_product([Lit::new(var, true)], cost * self.scale)?;
        }
        // The pairs of one literal with the values of one variable come together.
        let test = |tests: &[Test], var| tests[Lit::new(var, true).code()];
        let mut rest = &problem.pairs[..];
        while let [first, ..] = rest {
            let (a, b) = (test(&self.tests, first.a), test(&self.tests, first.b));
            if a.var == b.var || !a.is_equal || !b.is_equal {
                let literals = [first.a, first.b].map(|var| Lit::new(var, true));
                self.add_product(literals, first.weight * self.scale)?;
                rest = &rest[1..];
                continue;
            }
            let (height, width) = (self.draft.size(a.var), self.draft.size(b.var));
            self.has_room(height as u64 * width as u64)?;
            let (start, stride) =
                if a.var < b.var { (a.value * width, 1) } else { (a.value, height) };
            let table = self.draft.table(&[a.var.min(b.var), a.var.max(b.var)]);
            while let [pair, later @ ..] = rest {
                let next = test(&self.tests, pair.b);
                if pair.a != first.a || next.var != b.var || !next.is_equal {
                    break;
                }
                let entry = &mut table[start + stride * next.value];
                (*entry, rest) = (plus(*entry, pair.weight * self.scale), later);
            }
        }
        Some(())
    }

    /// Whether the tables that these pairs need beyond those there are would have few entries for each.
    fn would_fill_tables(&self, pairs: impl Iterator<Item = [Lit; 2]>) -> bool {
        let (mut scopes, mut count, mut entries) = (FxHashSet::default(), 0, 0);
        for [a, b] in pairs.map(|pair| pair.map(|literal| self.tests[literal.code()].var)) {
            let scope = [a.min(b), a.max(b)];
            if a != b && scopes.insert(scope) && !self.draft.has_table(&scope) {
                entries += self.draft.size(a) as u64 * self.draft.size(b) as u64;
            }
            count += 1;
        }
        entries <= FEW_VALUES as u64 * count
    }

    fn sorted_tests(&self, literals: impl IntoIterator<Item = Lit>) -> SmallVec<[Test; 4]> {
        let mut tests =
            SmallVec::<[_; 4]>::from_iter(literals.into_iter().map(|l| self.tests[l.code()]));
        tests.sort_unstable();
        tests
    }

    /// The entries of a table on the variables of these sorted tests.
    fn entries(&self, tests: &[Test]) -> u64 {
        let sizes =
            tests.chunk_by(|a, b| a.var == b.var).map(|of_var| self.draft.size(of_var[0].var));
        sizes.fold(1, |product, size| product.saturating_mul(size as u64))
    }

    /// Adds a cost to the entries in which all literals hold.
    fn add_product(&mut self, literals: impl IntoIterator<Item = Lit>, cost: Cost) -> Option<()> {
        let tests = self.sorted_tests(literals);
        self.has_room(self.entries(&tests))?;
        let (mut scope, mut indices) =
            (SmallVec::<[_; 4]>::new(), SmallVec::<[_; 4]>::from_elem(0, 1));
        for of_var in tests.chunk_by(|a, b| a.var == b.var) {
            let size = self.draft.size(of_var[0].var);
            let candidates =
                if of_var[0].is_equal { of_var[0].value..of_var[0].value + 1 } else { 0..size };
            let values = candidates.filter(|&value| of_var.iter().all(|test| test.holds(value)));
            indices =
                values.flat_map(|value| indices.iter().map(move |at| at * size + value)).collect();
            scope.push(of_var[0].var);
        }
        let table = self.draft.table(&scope);
        indices.into_iter().for_each(|index: usize| table[index] = plus(table[index], cost));
        Some(())
    }

    fn add_term(&mut self, factor: Factor<Cost>, literals: &[Lit]) -> Option<()> {
        let tests = self.sorted_tests(literals.iter().copied());
        let arity = tests.chunk_by(|a, b| a.var == b.var).count();
        let is_small = arity <= 2 || self.entries(&tests) <= MAX_TABLE;
        let cost = factor.weight().map_or(FORBIDDEN, |weight| weight * self.scale);
        let is_clause =
            matches!(factor, Factor::Clause(_)) || factor == Factor::Between(1, tests.len() as u32);
        match (factor, literals) {
            (_, []) => return None,
            _ if is_clause && is_small => {
                return self.add_product(literals.iter().map(|&l| !l), cost);
            }
            (Factor::Between(0, 1), &[a, b]) => return self.add_product([a, b], cost),
            _ => {}
        }

        // The literals that hold whatever the values are count in `always`.
        let (mut members, mut always) = (Vec::new(), 0);
        for of_var in tests.chunk_by(|a, b| a.var == b.var) {
            let (var, most) = (of_var[0].var, if is_clause { 1 } else { u32::MAX });
            let trues = |value| of_var.iter().filter(|test| test.holds(value)).count() as u32;
            let mut offsets = Vec::from_iter((0..self.draft.size(var)).map(|v| trues(v).min(most)));
            let least = offsets.iter().copied().min()?;
            offsets.iter_mut().for_each(|offset| *offset -= least);
            always += i64::from(least);
            members.push(Member { var, offsets });
        }
        let costs = Vec::from_iter((always..=tests.len() as i64 + always).map(|trues| {
            let is_valid = trues <= tests.len() as i64 && factor.excess(trues) == 0;
            if is_valid { factor.cost(trues) * self.scale } else { FORBIDDEN }
        }));
        let is_count = members.iter().flat_map(|member| &member.offsets).all(|&offset| offset <= 1);
        if is_count && arity > 2 {
            let values: usize = members.iter().map(|member| member.offsets.len()).sum();
            self.count_steps += (arity as u64).pow(2) + values as u64;
            self.draft.add_count(members, &costs);
        } else {
            self.has_room(self.entries(&tests))?;
            self.draft.tabulate(&members, &costs);
        }
        self.has_room(0)
    }
}
