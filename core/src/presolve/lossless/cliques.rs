//! Finds "at most one" structure among ground pairs, where no single formula shows it: exclusions
//! written constant by constant, or conditions other than equality.
//!
//! The pairs are the edges of a conflict graph, which is covered greedily by cliques. One factor
//! per clique gives every assignment the same cost as its pairs, and a tighter relaxation.
//!
//! A. Atamtürk, G. L. Nemhauser and M. W. P. Savelsbergh, "Conflict graphs in solving integer
//! programming problems", European Journal of Operational Research 121(1), 2000.

use rustc_hash::FxHashMap;

use super::Builder;
use crate::common::halt::{Halted, Pace};
use crate::common::tuning::cfn::{FULL_ROW, LEAST_SIZE, TABULAR_DENSITY};
use crate::graph::{Cost, Factor, Lists, Lit, Pair, Problem, Term};

/// Replaces pairs by cliques, and returns how many cliques it made.
pub(crate) fn find_cliques(builder: &mut Builder, pace: &mut Pace<'_>) -> Result<u64, Halted> {
    let mut numbers = vec![None; 2 * builder.problem.len()];
    let made = hard(builder, &mut numbers, pace)?;
    if is_full_tables(&builder.problem) {
        return Ok(made);
    }
    Ok(made + soft(builder, &mut numbers, pace)?)
}

/// Whether the pairs fill tables between exactly-one blocks: an atom is paired with many, and with
/// several of a block at once. Equal weights there are chance, and cliques would break up the tables.
fn is_full_tables(problem: &Problem) -> bool {
    if (problem.pairs.len() as u64) < LEAST_SIZE.max(TABULAR_DENSITY * problem.len() as u64) {
        return false;
    }
    let mut blocks = vec![None; problem.len()];
    for (term, index) in problem.terms.iter().zip(0_u32..) {
        if term.factor == Factor::Between(1, 1) {
            problem.literals_of(term).iter().for_each(|l| blocks[l.index()] = Some(index));
        }
    }
    let block = |pair: &Pair| blocks[pair.b as usize];
    let rows =
        problem.pairs.chunk_by(|x, y| x.a == y.a && block(x).is_some() && block(x) == block(y));
    rows.count() * FULL_ROW <= problem.pairs.len()
}

fn hard(
    builder: &mut Builder,
    numbers: &mut [Option<u32>],
    pace: &mut Pace<'_>,
) -> Result<u64, Halted> {
    let is_exclusion = |term: &Term| term.factor == Factor::Between(1, 2) && term.len() == 2;
    if builder.problem.terms.iter().filter(|term| is_exclusion(term)).count() < 3 {
        return Ok(0);
    }
    let (terms, literals) = builder.take_terms();
    let mut edges = Vec::new();
    for term in terms {
        let members = &literals[term.span.clone()];
        if is_exclusion(&term) {
            edges.push([!members[0], !members[1]]);
        } else {
            builder.add(term.factor, members.iter().copied());
        }
    }
    let Cover { cliques, is_covered } = Cover::new(&edges, true, numbers, pace)?;
    for (edge, _) in edges.into_iter().zip(is_covered).filter(|(_, is_covered)| !is_covered) {
        builder.add(Factor::AT_MOST_ONE, edge);
    }
    cliques.iter().for_each(|clique| builder.add(Factor::AT_MOST_ONE, clique.iter().copied()));
    Ok(cliques.len() as u64)
}

fn soft(
    builder: &mut Builder,
    numbers: &mut [Option<u32>],
    pace: &mut Pace<'_>,
) -> Result<u64, Halted> {
    // The pairs of each positive weight, in the order in which the weights first occur.
    let mut known: FxHashMap<Cost, usize> = FxHashMap::default();
    let mut members = Vec::new();
    for (index, pair) in builder.problem.pairs.iter().enumerate().filter(|(_, p)| p.weight > 0) {
        let next = known.len();
        members.push((*known.entry(pair.weight).or_insert(next), index as u32));
    }
    let groups = Lists::new(known.len(), members.iter().copied());
    let mut made = 0;
    for group in (0..known.len()).map(|group| &groups[group]).filter(|group| group.len() >= 3) {
        let pairs = &mut builder.problem.pairs;
        let ends = group.iter().map(|&index| [pairs[index as usize].a, pairs[index as usize].b]);
        let edges = Vec::from_iter(ends.map(|ends| ends.map(|var| Lit::new(var, true))));
        let Cover { cliques, is_covered } = Cover::new(&edges, false, numbers, pace)?;
        let weight = pairs[group[0] as usize].weight;
        for (&index, _) in group.iter().zip(is_covered).filter(|(_, is_covered)| *is_covered) {
            pairs[index as usize].weight = 0;
        }
        made += cliques.len() as u64;
        cliques.into_iter().for_each(|clique| builder.add(Factor::Clique(weight), clique));
    }
    builder.problem.pairs.retain(|pair| pair.weight != 0);
    Ok(made)
}

/// Cliques of three literals or more, and for each edge whether one of them has it.
struct Cover {
    cliques: Vec<Vec<Lit>>,
    is_covered: Vec<bool>,
}

impl Cover {
    /// Soft cliques may not `overlap` in an edge, or its cost would be charged twice. `numbers` is
    /// room for an entry per literal, and is left empty.
    fn new(
        edges: &[[Lit; 2]],
        overlap: bool,
        numbers: &mut [Option<u32>],
        pace: &mut Pace<'_>,
    ) -> Result<Self, Halted> {
        let mut nodes = Vec::new();
        let mut number = |literal: Lit| {
            *numbers[literal.code()].get_or_insert_with(|| {
                nodes.push(literal);
                nodes.len() as u32 - 1
            }) as usize
        };
        let edges = Vec::from_iter(edges.iter().map(|edge| edge.map(&mut number)));
        nodes.iter().for_each(|literal| numbers[literal.code()] = None);
        let ends = edges
            .iter()
            .zip(0_u32..)
            .flat_map(|(&[a, b], edge)| [(a, (b as u32, edge)), (b, (a as u32, edge))]);
        let mut neighbours = Lists::new(nodes.len(), ends);
        neighbours.sort_each();
        let edge_between = |a: usize, b: usize| {
            let at = neighbours[a].binary_search_by_key(&(b as u32), |&(other, _)| other).ok()?;
            Some(neighbours[a][at].1 as usize)
        };

        let (mut cliques, mut is_covered, mut clique) =
            (Vec::new(), vec![false; edges.len()], Vec::new());
        for (edge, &[a, b]) in edges.iter().enumerate() {
            if is_covered[edge] {
                continue;
            }
            let (fewer, more) =
                if neighbours[a].len() < neighbours[b].len() { (a, b) } else { (b, a) };
            clique.clear();
            clique.extend([more, fewer]);
            // Taking candidates in order finds much the same clique for one edge after the other.
            // Once that shows, those come first that bring an edge that no clique has.
            let is_wasteful = overlap && cliques.len() > nodes.len();
            let in_pass = |later: bool| {
                let is_covered = &is_covered;
                let is_later = move |edge: u32| is_wasteful && is_covered[edge as usize];
                neighbours[fewer].iter().filter(move |&&(_, edge)| is_later(edge) == later)
            };
            for &(candidate, _) in in_pass(false).chain(in_pass(true)) {
                let joins = |&member: &usize| {
                    edge_between(candidate as usize, member)
                        .is_some_and(|e| overlap || !is_covered[e])
                };
                if clique.iter().all(joins) {
                    clique.push(candidate as usize);
                }
            }
            pace.take(4 * neighbours[fewer].len() * clique.len())?;
            if clique.len() > 2 {
                for (index, &member) in clique.iter().enumerate() {
                    let edges =
                        clique[..index].iter().filter_map(|&other| edge_between(member, other));
                    edges.for_each(|edge| is_covered[edge] = true);
                }
                cliques.push(clique.iter().map(|&member| nodes[member]).collect());
            }
        }
        Ok(Self { cliques, is_covered })
    }
}
