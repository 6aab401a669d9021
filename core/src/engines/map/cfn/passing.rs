//! Sequential message passing on tables and counts, which raises the bound of [`Costs`].
//!
//! A pass visits the variables in order. Each collects the least costs of its functions, gives its
//! own least cost to the bound, and hands the rest on to the functions that lead to later variables.
//! Passes go forwards and backwards in turn, and their fixed points are virtually arc consistent.
//!
//! V. Kolmogorov, "A new look at reweighted message passing", IEEE TPAMI 37(5), 2015.

use super::costs::{Costs, IMPOSSIBLE};
use super::marginals::Marginals;
use super::network::{FORBIDDEN, Function, Link, Network};
use crate::graph::Cost;

/// This variable has no value left with which an assignment could cost less than the limit.
pub(super) struct WipedOut(pub usize);

pub(super) struct Passing {
    pub marginals: Marginals,
    /// Per variable, its cheapest value at its last visit, and how much more the next one cost.
    pub favourites: Vec<usize>,
    pub regrets: Vec<Cost>,
    /// Per variable, the most counts that count one of its values.
    crowds: Vec<Cost>,
    /// The live values of the variable that is being visited, and what each hands on.
    live: Vec<usize>,
    shares: Vec<Cost>,
}

/// No message grows beyond this. So no sum overflows, and what is forbidden stays above every limit.
fn largest_message(function: &Function) -> Cost {
    (FORBIDDEN / 4) >> function.members.len().next_power_of_two().ilog2()
}

impl Passing {
    pub fn new(network: &Network) -> Self {
        let mut counted = vec![0; network.unary.len()];
        let counts = network.functions.iter().filter(|function| function.is_count);
        for member in counts.flat_map(|function| &function.members) {
            let slots = counted[network.slots(member.var)].iter_mut().zip(&member.offsets);
            slots.for_each(|(counted, &offset)| *counted += Cost::from(offset));
        }
        let crowd = |var| counted[network.slots(var)].iter().copied().fold(0, Cost::max);
        Self {
            marginals: Marginals::new(network),
            favourites: vec![0; network.len()],
            regrets: vec![0; network.len()],
            crowds: (0..network.len()).map(crowd).collect(),
            live: Vec::new(),
            shares: Vec::new(),
        }
    }

    /// A pass in each direction. Only assignments that cost less than `limit` are kept.
    pub fn sweep(
        &mut self,
        network: &Network,
        costs: &mut Costs,
        limit: Cost,
    ) -> Result<(), WipedOut> {
        for var in 0..network.len() {
            self.visit(network, costs, var, limit, |other| other > var)?;
        }
        for var in (0..network.len()).rev() {
            self.visit(network, costs, var, limit, |other| other < var)?;
        }
        Ok(())
    }

    /// Gives each variable in turn its cheapest value, given those before it. They may not be valid.
    pub fn round(&mut self, network: &Network, mut costs: Costs) -> Vec<usize> {
        let mut values = Vec::new();
        for var in 0..network.len() {
            self.read_live(network, &costs, var);
            if !costs.is_settled[var] {
                self.collect(network, &mut costs, var, |_| false);
            }
            let unary = &costs.unary[network.slots(var)];
            let chosen = self.live.iter().copied().min_by_key(|&value| unary[value]).unwrap_or(0);
            if !costs.is_settled[var] {
                costs.retain(network, var, |value, _| value == chosen);
                self.settle(network, &mut costs, var, chosen);
            }
            values.push(chosen);
        }
        values
    }

    fn read_live(&mut self, network: &Network, costs: &Costs, var: usize) {
        self.live.clear();
        self.live.extend(costs.live(network, var).iter().map(|&value| value as usize));
    }

    #[inline]
    fn visit(
        &mut self,
        network: &Network,
        costs: &mut Costs,
        var: usize,
        limit: Cost,
        is_later: impl Fn(usize) -> bool + Copy,
    ) -> Result<(), WipedOut> {
        if costs.is_settled[var] {
            return Ok(());
        }
        self.read_live(network, costs, var);
        self.collect(network, costs, var, is_later);
        let (unary, gap) = (&mut costs.unary[network.slots(var)], limit - costs.lower);
        let (mut favourite, mut least, mut second) = (0, FORBIDDEN, FORBIDDEN);
        for &value in &self.live {
            second = second.min(unary[value].max(least));
            if unary[value] < least {
                (favourite, least) = (value, unary[value]);
            }
        }
        if least >= gap {
            return Err(WipedOut(var));
        }
        self.live.iter().for_each(|&value| unary[value] -= least);
        costs.lower += least;
        (self.favourites[var], self.regrets[var]) = (favourite, second - least);
        costs.retain(network, var, |_, cost| cost < gap - least);
        self.read_live(network, costs, var);
        self.marginals.steps += (20 + 3 * self.live.len() + 2 * network.links[var].len()) as u64;
        match self.live.len() {
            1 => self.settle(network, costs, var, favourite),
            _ => self.hand_on(network, costs, var, is_later),
        }
        Ok(())
    }

    /// Moves the least costs of its functions to a variable, but for the binary tables to skip.
    fn collect(
        &mut self,
        network: &Network,
        costs: &mut Costs,
        var: usize,
        skips: impl Fn(usize) -> bool,
    ) {
        for &link in &network.links[var] {
            if link.other.is_some_and(|other| skips(other) || costs.is_settled[other]) {
                continue;
            }
            let function = &network.functions[link.function];
            match function.is_count {
                true => self.marginals.of_count(network, costs, link),
                false => self.marginals.of_table(network, costs, link),
            }
            let messages = &mut costs.messages[self.marginals.start(link.function, link.place)..];
            let (unary, largest) =
                (&mut costs.unary[network.slots(var)], largest_message(function));
            // A forbidden value is about to be removed, and needs no message.
            let take = |message: &mut Cost, least: Cost| {
                if least > FORBIDDEN / 2 {
                    return FORBIDDEN;
                }
                let taken = least.min(largest - *message);
                *message += taken;
                taken
            };
            let least = &self.marginals.least;
            if function.is_count {
                let taken = [0, 1].map(|offset| take(&mut messages[offset], least[offset]));
                let member = &function.members[link.place];
                for &value in self.live.iter().filter(|_| taken != [0, 0]) {
                    unary[value] = (unary[value] + taken[member.offset(value)]).min(FORBIDDEN);
                }
            } else {
                for (&value, &least) in self.live.iter().zip(least) {
                    unary[value] =
                        (unary[value] + take(&mut messages[value], least)).min(FORBIDDEN);
                }
            }
        }
    }

    /// Shares the costs of a variable's values among its counts, and then among its later tables.
    fn hand_on(
        &mut self,
        network: &Network,
        costs: &mut Costs,
        var: usize,
        is_later: impl Fn(usize) -> bool,
    ) {
        let Costs { unary, messages, is_settled, .. } = costs;
        let unary = &mut unary[network.slots(var)];
        // Whether a table has unsettled variables before this one, and after it.
        let sides = |link: &Link| match (link.other, &network.functions[link.function]) {
            (Some(other), _) if is_settled[other] => (false, false),
            (Some(other), _) => (!is_later(other), is_later(other)),
            (None, function) if function.is_count => (false, false),
            (None, function) => {
                let others = function.members.iter().filter(|m| m.var != var && !is_settled[m.var]);
                others.fold((false, false), |(before, after), member| {
                    (before || !is_later(member.var), after || is_later(member.var))
                })
            }
        };
        let (mut earlier, mut later) = (0, 0);
        for (before, after) in network.links[var].iter().map(sides) {
            (earlier, later) = (earlier + Cost::from(before && !after), later + Cost::from(after));
        }
        let parts = earlier.max(later).max(1);

        for link in network.links[var].iter().filter(|_| self.crowds[var] > 0) {
            let function = &network.functions[link.function];
            if !function.is_count {
                continue;
            }
            let (member, mut least) = (&function.members[link.place], [FORBIDDEN; 2]);
            for &value in &self.live {
                least[member.offset(value)] = least[member.offset(value)].min(unary[value]);
            }
            let messages = &mut messages[self.marginals.start(link.function, link.place)..];
            let given = [0, 1].map(|offset| {
                if least[offset] == FORBIDDEN {
                    messages[offset] = IMPOSSIBLE;
                    return 0;
                }
                let share = least[offset] / (parts + self.crowds[var]);
                let given = share.min(messages[offset] + largest_message(function));
                messages[offset] -= given;
                given
            });
            self.live.iter().for_each(|&value| unary[value] -= given[member.offset(value)]);
            self.marginals.steps += 10 + 2 * self.live.len() as u64;
        }

        self.shares.clear();
        self.shares.extend(self.live.iter().map(|&value| unary[value] / parts));
        for link in network.links[var].iter().filter(|link| sides(link).1) {
            let largest = largest_message(&network.functions[link.function]);
            let messages = &mut messages[self.marginals.start(link.function, link.place)..];
            for (&value, &share) in self.live.iter().zip(&self.shares) {
                let given = share.min(messages[value] + largest);
                (messages[value], unary[value]) = (messages[value] - given, unary[value] - given);
            }
            self.marginals.steps += 4 + self.live.len() as u64;
        }
    }

    /// Tells its functions that a variable has only this value.
    fn settle(&mut self, network: &Network, costs: &mut Costs, var: usize, value: usize) {
        (costs.is_settled[var], costs.unsettled) = (true, costs.unsettled - 1);
        for &link in &network.links[var] {
            let function = &network.functions[link.function];
            if function.is_count {
                let unused = 1 - function.members[link.place].offset(value);
                costs.messages[self.marginals.start(link.function, link.place) + unused] =
                    IMPOSSIBLE;
            } else if let Some(other) = link.other.filter(|&other| !costs.is_settled[other]) {
                self.marginals.of_table(network, costs, Link { place: 1 - link.place, ..link });
                self.read_live(network, costs, other);
                let unary = &mut costs.unary[network.slots(other)];
                for (&value, &least) in self.live.iter().zip(&self.marginals.least) {
                    unary[value] = (unary[value] + least).min(FORBIDDEN);
                }
            }
        }
    }
}
