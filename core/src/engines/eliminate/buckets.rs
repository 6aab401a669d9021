//! Bucket elimination over any semiring.
//!
//! Each table waits in the bucket of the first of its nodes to be eliminated. Eliminating a node
//! multiplies the tables in its bucket and sums the node out, which gives a table for a later
//! bucket. The product of all waiting tables is always the problem with the earlier nodes summed out.
//!
//! R. Dechter, "Bucket elimination: A unifying framework for reasoning", Artificial Intelligence
//! 113(1-2), 1999.

use smallvec::SmallVec;

use super::nodes::Nodes;
use super::odometer::{Odometer, Scope};
use super::order::Order;
use super::semiring::Semiring;
use crate::common::halt::{Halt, Halted, Pace};
use crate::graph::{Cost, Lit, Problem, Term};

/// A value per joint state of its scope. The first node's state changes fastest.
pub(crate) struct BucketTable<V> {
    pub scope: Scope,
    pub values: Vec<V>,
    /// The place whose elimination made it. `None` if it is the problem's own.
    pub sender: Option<u32>,
}

pub(crate) struct Buckets<'a, S: Semiring> {
    semiring: S,
    nodes: &'a Nodes,
    order: &'a [u32],
    /// Per node, its place in the order.
    places: Vec<u32>,
    /// Per place. They are kept after elimination, for the way back.
    buckets: Vec<Vec<BucketTable<S::Value>>>,
    /// The sum over all assignments, without the tables that are left for the core.
    pub total: S::Value,
}

impl<'a, S: Semiring> Buckets<'a, S> {
    /// Eliminates the nodes of `problem` as far as `order` does.
    pub fn eliminate(
        semiring: S,
        problem: &Problem,
        nodes: &'a Nodes,
        order: &'a Order,
        halt: Halt<'_>,
    ) -> Result<Self, Halted> {
        let mut places = vec![0; nodes.len];
        order.nodes.iter().zip(0..).for_each(|(&node, place)| places[node as usize] = place);
        let buckets = order.nodes.iter().map(|_| Vec::new()).collect();
        let total = semiring.of_cost(0);
        let mut state = Self { semiring, nodes, order: &order.nodes, places, buckets, total };
        let pace = &mut halt.pace();
        state.fill(problem, pace)?;
        for place in 0..order.eliminated {
            let table = state.sum_out(place, pace)?;
            match table.scope.first() {
                Some(&next) => state.buckets[next as usize].push(table),
                None => state.total = S::times(state.total, table.values[0]),
            }
        }
        Ok(state)
    }

    /// Goes back through the order and has `choose` pick each node's state, from the value of each
    /// given the states picked so far. Returns the values of the variables.
    pub fn trace_back(&self, mut choose: impl FnMut(&[S::Value]) -> usize) -> Vec<bool> {
        let mut states = vec![0; self.nodes.len];
        let mut values = Vec::new();
        for (place, bucket) in self.buckets.iter().enumerate().rev() {
            let offsets = bucket.iter().map(|table| {
                let digits = table.scope.iter().rev().map(|&place| self.order[place as usize]);
                digits.fold(0, |index, node| index * self.nodes.size(node) + states[node as usize])
            });
            self.multiply(place, offsets, &mut values);
            states[self.order[place] as usize] = choose(&values);
        }
        self.nodes.values(&states)
    }

    /// The tables in the bucket at a place.
    pub fn tables(&self, place: usize) -> &[BucketTable<S::Value>] {
        &self.buckets[place]
    }

    /// The place and the index of the table on a clause's nodes, and its entries in which that is false.
    pub fn falsifying(&self, clause: &[Lit]) -> (usize, usize, SmallVec<[usize; 4]>) {
        let mut literals = SmallVec::<[Lit; 4]>::from_slice(clause);
        literals.sort_by_key(|&literal| self.place(literal));
        let (mut scope, mut entries, mut stride) =
            (Scope::new(), SmallVec::<[usize; 4]>::from_slice(&[0]), 1);
        for of_node in literals.chunk_by(|&a, &b| self.place(a) == self.place(b)) {
            let place = self.place(of_node[0]);
            let mut is_false = SmallVec::<[bool; 16]>::from_elem(true, self.size(place));
            for &literal in of_node {
                is_false
                    .iter_mut()
                    .zip(self.nodes.holds(literal))
                    .for_each(|(all, holds)| *all &= !holds);
            }
            let states = (0..is_false.len()).filter(|&state| is_false[state]);
            entries = states
                .flat_map(|state| entries.iter().map(move |entry| entry + state * stride))
                .collect();
            stride *= self.size(place);
            scope.push(place);
        }
        let table = self.buckets[scope[0] as usize].iter().position(|table| table.scope == scope);
        (scope[0] as usize, table.expect("the problem has a factor on these nodes"), entries)
    }

    /// Calls `visit` for each joint state of the other nodes of a bucket, with the product of its
    /// tables for each state of its own node, and with the offsets at which the tables were read.
    pub fn each_product(
        &self,
        place: usize,
        pace: &mut Pace<'_>,
        visit: impl FnMut(&[S::Value], &[usize]),
    ) -> Result<(), Halted> {
        self.run_through(place, &mut self.odometer(place), pace, visit)
    }

    fn size(&self, place: u32) -> usize {
        self.nodes.size(self.order[place as usize])
    }

    fn place(&self, literal: Lit) -> u32 {
        self.places[self.nodes.of[literal.index()] as usize]
    }

    fn fill(&mut self, problem: &Problem, pace: &mut Pace<'_>) -> Result<(), Halted> {
        let variable = |var: usize| Lit::new(var as u32, true);
        for (var, &cost) in problem.unary.iter().enumerate() {
            self.add_product(variable(var), variable(var), cost);
        }
        for pair in &problem.pairs {
            self.add_product(variable(pair.a as usize), variable(pair.b as usize), pair.weight);
            pace.take(8)?;
        }
        for (term, &absorbed) in problem.terms.iter().zip(&self.nodes.absorbed) {
            if !absorbed {
                pace.take(self.add_term(problem, term))?;
            }
        }
        Ok(())
    }

    /// The table on `scope`, made if it is not there.
    fn table(&mut self, scope: Scope) -> &mut [S::Value] {
        let bucket = &self.buckets[scope[0] as usize];
        let index = bucket.iter().rposition(|table| table.scope == scope).unwrap_or(bucket.len());
        if index == bucket.len() {
            let values =
                vec![self.semiring.of_cost(0); scope.iter().map(|&p| self.size(p)).product()];
            self.buckets[scope[0] as usize].push(BucketTable {
                scope: scope.clone(),
                values,
                sender: None,
            });
        }
        &mut self.buckets[scope[0] as usize][index].values
    }

    /// Adds `weight` to the cost of the states in which both literals hold.
    fn add_product(&mut self, a: Lit, b: Lit, weight: Cost) {
        let (a, b) = if self.place(a) <= self.place(b) { (a, b) } else { (b, a) };
        let (first, second) = (self.place(a), self.place(b));
        let (nodes, value, size) = (self.nodes, self.semiring.of_cost(weight), self.size(first));
        let charge = |entry: &mut S::Value, holds: bool| {
            if holds {
                *entry = S::times(*entry, value);
            }
        };
        if first == second {
            let both = nodes.holds(a).zip(nodes.holds(b)).map(|(a, b)| a && b);
            self.table(Scope::from_slice(&[first]))
                .iter_mut()
                .zip(both)
                .for_each(|(e, h)| charge(e, h));
            return;
        }
        let rows = self.table(Scope::from_slice(&[first, second])).chunks_mut(size);
        for (row, _) in rows.zip(nodes.holds(b)).filter(|(_, holds)| *holds) {
            row.iter_mut().zip(nodes.holds(a)).for_each(|(entry, holds)| charge(entry, holds));
        }
    }

    /// Returns the size of its table.
    fn add_term(&mut self, problem: &Problem, term: &Term) -> usize {
        let mut literals = problem.literals_of(term).to_vec();
        literals.sort_by_key(|&literal| self.place(literal));
        // The true literals in each joint state, built up node by node.
        let (mut scope, mut counts) = (Scope::new(), vec![0]);
        for of_node in literals.chunk_by(|&a, &b| self.place(a) == self.place(b)) {
            scope.push(self.place(of_node[0]));
            let mut per_state = vec![0; self.size(self.place(of_node[0]))];
            for &literal in of_node {
                let states = per_state.iter_mut().zip(self.nodes.holds(literal));
                states.for_each(|(count, holds)| *count += i64::from(holds));
            }
            counts =
                per_state.iter().flat_map(|new| counts.iter().map(move |old| old + new)).collect();
        }
        let values =
            Vec::from_iter((0..=literals.len() as i64).map(
                |trues| match term.factor.excess(trues) {
                    0 => self.semiring.of_cost(term.factor.cost(trues)),
                    _ => S::ZERO,
                },
            ));
        for (entry, &trues) in self.table(scope).iter_mut().zip(&counts) {
            *entry = S::times(*entry, values[trues as usize]);
        }
        counts.len()
    }

    /// The product of a bucket's tables for each state of its node, each read from its offset.
    #[inline]
    fn multiply(
        &self,
        place: usize,
        offsets: impl Iterator<Item = usize>,
        product: &mut Vec<S::Value>,
    ) {
        product.clear();
        product.resize(self.size(place as u32), self.semiring.of_cost(0));
        for (table, offset) in self.buckets[place].iter().zip(offsets) {
            for (entry, &value) in product.iter_mut().zip(&table.values[offset..]) {
                *entry = S::times(*entry, value);
            }
        }
    }

    fn odometer(&self, place: usize) -> Odometer {
        Odometer::new(self.buckets[place].iter().map(|table| &table.scope), |at| self.size(at))
    }

    #[inline]
    fn run_through(
        &self,
        place: usize,
        odometer: &mut Odometer,
        pace: &mut Pace<'_>,
        mut visit: impl FnMut(&[S::Value], &[usize]),
    ) -> Result<(), Halted> {
        let mut product = Vec::new();
        for _ in 0..odometer.len() {
            self.multiply(place, odometer.offsets.iter().copied(), &mut product);
            visit(&product, &odometer.offsets);
            pace.take(product.len() * odometer.offsets.len())?;
            odometer.advance();
        }
        Ok(())
    }

    fn sum_out(&self, place: usize, pace: &mut Pace<'_>) -> Result<BucketTable<S::Value>, Halted> {
        let mut odometer = self.odometer(place);
        let mut values = Vec::with_capacity(odometer.len());
        self.run_through(place, &mut odometer, pace, |product, _| {
            values.push(product.iter().fold(S::ZERO, |sum, &value| self.semiring.plus(sum, value)));
        })?;
        Ok(BucketTable { scope: odometer.scope, values, sender: Some(place as u32) })
    }
}
