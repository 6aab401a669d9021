//! Simulated annealing on values. A move draws a variable's value from its distribution given all
//! others (the heat bath), so it never passes through a world in which a block has no value or two.
//!
//! Each slot keeps what its value would cost in its binary tables, so a move that changes nothing
//! takes no look at them. What is forbidden costs a penalty, so the values need not start valid.

use fastrand::Rng;

use super::network::{FORBIDDEN, Network};
use crate::common::halt::Halt;
use crate::common::tuning::annealing::HOPELESS;
use crate::common::tuning::cfn::COOLING;
use crate::graph::Cost;

pub(super) struct Chain<'a> {
    network: &'a Network,
    values: Vec<usize>,
    /// Per slot, its unary cost and those in its binary tables.
    gains: Vec<Cost>,
    /// Per function, the index of its present cost. That of a binary table is not kept.
    indices: Vec<usize>,
    penalty: Cost,
    /// Beyond that of the first values.
    cost: Cost,
    /// Per value of the variable that is being moved.
    local: Vec<Cost>,
    weights: Vec<f64>,
    pub steps: u64,
}

impl<'a> Chain<'a> {
    pub fn new(network: &'a Network, values: Vec<usize>) -> Self {
        let penalty = FORBIDDEN / (network.functions.len() + network.len()) as Cost;
        let mut gains = Vec::from_iter(network.unary.iter().map(|&cost| cost.min(penalty)));
        let mut steps = 0;
        for function in network.functions.iter().filter(|function| function.is_binary_table()) {
            for [member, other] in
                [[0, 1], [1, 0]].map(|places| places.map(|p| &function.members[p]))
            {
                let row = &function.costs[other.offset(values[other.var])..];
                for (gain, &offset) in
                    gains[network.slots(member.var)].iter_mut().zip(&member.offsets)
                {
                    *gain += row[offset as usize].min(penalty);
                }
                steps += member.offsets.len() as u64;
            }
        }
        let indices = network.functions.iter().map(|function| function.index(&values)).collect();
        let (local, weights) = (Vec::new(), Vec::new());
        Self { network, values, gains, indices, penalty, cost: 0, local, weights, steps }
    }

    /// What it costs to change a random variable to its next best value: the lesser of two draws.
    /// A mean would see only the largest of costs that differ in scale.
    pub fn typical_move(&mut self, rng: &mut Rng) -> f64 {
        let mut moves = Vec::new();
        for var in 0..self.network.len() {
            self.weigh(var);
            let current = self.local[self.values[var]];
            let changes = self.local.iter().map(|cost| (cost - current).abs());
            moves.extend(changes.filter(|&change| change > 0 && change < self.penalty / 2).min());
        }
        let draws = [(); 2].map(|()| rng.choice(&moves).map_or(0, |&cost| cost));
        draws[0].min(draws[1]) as f64
    }

    /// Cools from `temperature` in so many sweeps, descends, and returns the cheapest values seen
    /// after a sweep.
    pub fn anneal(
        &mut self,
        temperature: f64,
        sweeps: u32,
        rng: &mut Rng,
        halt: Halt<'_>,
    ) -> Vec<usize> {
        let (mut best, mut pace) = ((Cost::MAX, self.values.clone()), halt.pace());
        for sweep in 0.. {
            let cooled = COOLING.powf(f64::from(sweep) / f64::from(sweeps.max(1)));
            let (before, temperature) =
                (self.cost, if sweep < sweeps { temperature * cooled } else { 0.0 });
            for var in 0..self.network.len() {
                let value = self.draw(var, temperature, rng);
                self.change(var, value);
            }
            if self.cost < best.0 {
                best.0 = self.cost;
                best.1.copy_from_slice(&self.values);
            }
            if sweep >= sweeps && self.cost == before || pace.reach(self.steps).is_err() {
                break;
            }
        }
        best.1
    }

    /// Fills in what each value of a variable would cost.
    fn weigh(&mut self, var: usize) {
        self.local.clear();
        self.local.extend(&self.gains[self.network.slots(var)]);
        let links = &self.network.links[var];
        for link in links.iter().filter(|link| link.other.is_none()) {
            let function = &self.network.functions[link.function];
            let member = &function.members[link.place];
            let row =
                &function.costs[self.indices[link.function] - member.offset(self.values[var])..];
            for (cost, &offset) in self.local.iter_mut().zip(&member.offsets) {
                *cost += row[offset as usize].min(self.penalty);
            }
            self.steps += 4 + member.offsets.len() as u64;
        }
        self.steps += (10 + 2 * self.local.len() + links.len() / 2) as u64;
    }

    fn draw(&mut self, var: usize, temperature: f64, rng: &mut Rng) -> usize {
        self.weigh(var);
        let cheapest = (0..self.local.len()).min_by_key(|&value| self.local[value]).unwrap_or(0);
        if temperature <= 0.0 {
            return cheapest;
        }
        let mut total = 0.0;
        self.weights.clear();
        for cost in &self.local {
            let loss = (cost - self.local[cheapest]) as f64 / temperature;
            if loss < HOPELESS {
                (total, self.steps) = (total + (-loss).exp(), self.steps + 6);
            }
            self.weights.push(total);
        }
        let drawn = rng.f64() * total;
        self.weights.iter().position(|&sum| sum > drawn).unwrap_or(cheapest)
    }

    /// Changes the variable that was last weighed.
    fn change(&mut self, var: usize, value: usize) {
        let old = std::mem::replace(&mut self.values[var], value);
        self.cost += self.local[value] - self.local[old];
        for link in self.network.links[var].iter().filter(|_| old != value) {
            let function = &self.network.functions[link.function];
            let [from, to] = [old, value].map(|value| function.members[link.place].offset(value));
            let Some(other) = link.other else {
                self.indices[link.function] = self.indices[link.function] + to - from;
                continue;
            };
            let offsets = &function.members[1 - link.place].offsets;
            for (gain, &offset) in self.gains[self.network.slots(other)].iter_mut().zip(offsets) {
                let cost = |moved: usize| function.costs[moved + offset as usize].min(self.penalty);
                *gain += cost(to) - cost(from);
            }
            self.steps += 4 + 2 * offsets.len() as u64;
        }
    }
}
