//! From a problem to tables, and from the states of their nodes back to its variables.

use rustc_hash::FxHashMap;

use super::table::{Table, entries};
use crate::common::halt::Halt;
use crate::common::tuning::marginals::{MAX_TABLE_WEIGHT, MAX_TABULATED_ENTRIES};
use crate::engines::eliminate::Nodes;
use crate::graph::{Cost, Factor, INFEASIBLE, Lit, Problem, Var};

/// The mass of an assignment is `exp(-unit * least)` times the product of its tables' entries, and
/// of its long terms.
pub(in crate::engines::sum) struct TableModel {
    pub nodes: Nodes,
    /// Per node, those of its states in `nodes` that are still possible, and how many they are.
    pub states: Vec<Vec<usize>>,
    pub sizes: Vec<usize>,
    pub tables: Vec<Table>,
    /// The terms on too many nodes for a table.
    pub long_terms: Vec<usize>,
    pub least: Cost,
}

/// Tables of exact costs, by their scopes.
struct CostTables<'a> {
    nodes: &'a Nodes,
    sizes: &'a [usize],
    places: FxHashMap<Vec<u32>, usize>,
    tables: Vec<(Vec<u32>, Vec<Cost>)>,
    entries: usize,
}

impl TableModel {
    /// A term becomes a table if that has at most `max_entries`. `None` if the weights or all tables
    /// together are too large.
    pub fn new(problem: &Problem, unit: f64, max_entries: usize, halt: Halt<'_>) -> Option<Self> {
        let nodes = Nodes::new(problem);
        let sizes = Vec::from_iter((0..nodes.len as u32).map(|node| nodes.size(node)));
        let (places, tables) = Default::default();
        let mut costs = CostTables { nodes: &nodes, sizes: &sizes, places, tables, entries: 0 };
        let (mut pace, mut long_terms) = (halt.pace(), Vec::new());
        let is_false = |var: usize| Lit::new(var as Var, false);
        for (var, &cost) in problem.unary.iter().enumerate() {
            costs.add_clause(&[is_false(var)], cost)?;
        }
        for pair in &problem.pairs {
            costs.add_clause(&[pair.a, pair.b].map(|var| is_false(var as usize)), pair.weight)?;
            pace.take(16).ok()?;
        }
        for (index, term) in
            problem.terms.iter().enumerate().filter(|&(index, _)| !nodes.absorbed[index])
        {
            let literals = problem.literals_of(term);
            let scope = costs.scope(literals);
            // A table on two nodes is no larger than the pairs that could fill it.
            if scope.len() > 2 && entries(&scope, &sizes) > max_entries {
                long_terms.push(index);
                continue;
            }
            match term.factor {
                Factor::Clause(weight) => costs.add_clause(literals, weight)?,
                Factor::Between(1, max) if max as usize == literals.len() => {
                    costs.add_clause(literals, INFEASIBLE)?
                }
                factor => costs.add_count(literals, factor)?,
            }
            pace.take(16 * literals.len()).ok()?;
        }

        let mut least = 0;
        let mut tables = Vec::with_capacity(costs.tables.len());
        for (scope, costs) in costs.tables {
            let floor = costs.iter().copied().filter(|&cost| cost != INFEASIBLE).min().unwrap_or(0);
            let log = |&cost: &Cost| {
                if cost == INFEASIBLE { f64::NEG_INFINITY } else { -unit * (cost - floor) as f64 }
            };
            let logs = Vec::from_iter(costs.iter().map(log));
            if logs.iter().any(|log| log.is_finite() && *log < -MAX_TABLE_WEIGHT) {
                return None;
            }
            least += floor;
            tables.push(Table { scope, logs });
        }
        let states = sizes.iter().map(|&size| (0..size).collect()).collect();
        let mut model = Self { nodes, states, sizes, tables, long_terms, least };
        model.prune(halt).ok()?;
        Some(model)
    }

    /// The value of each variable, given each node's state.
    pub fn values(&self, states: &[usize]) -> Vec<bool> {
        let original = states.iter().zip(&self.states).map(|(&state, possible)| possible[state]);
        self.nodes.values(&Vec::from_iter(original))
    }

    /// Whether `literal` holds in each possible state of its node.
    pub fn holds(&self, literal: Lit) -> Vec<bool> {
        let holds = Vec::from_iter(self.nodes.holds(literal));
        self.states[self.nodes.of[literal.index()] as usize]
            .iter()
            .map(|&state| holds[state])
            .collect()
    }

    /// Each node's state in a valid assignment.
    pub fn states_in(&self, values: &[bool]) -> Vec<usize> {
        let state_of = |(node, possible): (usize, &Vec<usize>)| {
            let is_true = |&state: &usize| {
                self.nodes.states[node][state].is_some_and(|literal| literal.holds(values))
            };
            possible.iter().position(is_true).unwrap_or(0)
        };
        self.states.iter().enumerate().map(state_of).collect()
    }

    /// The probability of each variable, from the distribution of each node.
    pub fn means(&self, beliefs: &[Vec<f64>]) -> Vec<f64> {
        let mut means = vec![0.0; self.nodes.of.len()];
        for (node, (possible, belief)) in self.states.iter().zip(beliefs).enumerate() {
            let literals = &self.nodes.states[node];
            literals
                .iter()
                .flatten()
                .for_each(|literal| means[literal.index()] = f64::from(!literal.positive()));
            for (literal, &chance) in possible.iter().map(|&state| literals[state]).zip(belief) {
                if let Some(literal) = literal {
                    means[literal.index()] = if literal.positive() { chance } else { 1.0 - chance };
                }
            }
        }
        means
    }
}

impl CostTables<'_> {
    fn scope(&self, literals: &[Lit]) -> Vec<u32> {
        let mut scope =
            Vec::from_iter(literals.iter().map(|literal| self.nodes.of[literal.index()]));
        scope.sort_unstable();
        scope.dedup();
        scope
    }

    /// Per state of `node`, how many of `literals` hold in it.
    fn trues(&self, node: u32, literals: &[Lit]) -> Vec<i64> {
        let mut trues = vec![0; self.sizes[node as usize]];
        for &literal in literals.iter().filter(|literal| self.nodes.of[literal.index()] == node) {
            trues
                .iter_mut()
                .zip(self.nodes.holds(literal))
                .for_each(|(count, holds)| *count += i64::from(holds));
        }
        trues
    }

    fn table(&mut self, scope: Vec<u32>) -> Option<&mut [Cost]> {
        if let Some(&place) = self.places.get(&scope) {
            return Some(&mut self.tables[place].1);
        }
        let size = entries(&scope, self.sizes);
        self.entries =
            self.entries.checked_add(size).filter(|&all| all <= MAX_TABULATED_ENTRIES)?;
        self.places.insert(scope.clone(), self.tables.len());
        self.tables.push((scope, vec![0; size]));
        self.tables.last_mut().map(|(_, costs)| &mut costs[..])
    }

    /// Charges only the entries in which the clause is false, which is mostly one.
    fn add_clause(&mut self, literals: &[Lit], cost: Cost) -> Option<()> {
        let scope = self.scope(literals);
        let (mut falsifying, mut stride) = (vec![0], 1_usize);
        for &node in &scope {
            let trues = self.trues(node, literals);
            let states = (0..trues.len()).filter(|&state| trues[state] == 0);
            falsifying = states
                .flat_map(|state| falsifying.iter().map(move |at| at + state * stride))
                .collect();
            stride *= trues.len();
        }
        let table = self.table(scope)?;
        falsifying.into_iter().for_each(|at| charge(&mut table[at], cost));
        Some(())
    }

    fn add_count(&mut self, literals: &[Lit], factor: Factor<Cost>) -> Option<()> {
        let (scope, mut counts) = (self.scope(literals), vec![0]);
        for &node in &scope {
            counts = self
                .trues(node, literals)
                .iter()
                .flat_map(|new| counts.iter().map(move |old| old + new))
                .collect();
        }
        for (entry, trues) in self.table(scope)?.iter_mut().zip(counts) {
            charge(entry, if factor.excess(trues) > 0 { INFEASIBLE } else { factor.cost(trues) });
        }
        Some(())
    }
}

fn charge(entry: &mut Cost, cost: Cost) {
    *entry = if cost.max(*entry) == INFEASIBLE { INFEASIBLE } else { *entry + cost };
}
