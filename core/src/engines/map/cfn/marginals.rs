//! The least cost that a function has left for each live value of one of its members.

use super::costs::{Costs, IMPOSSIBLE};
use super::network::{FORBIDDEN, Function, Link, Network};
use crate::graph::Cost;

/// Where the messages of a network are, and room to compute with them.
pub(super) struct Marginals {
    /// Per function, the place of its first member in `starts`.
    firsts: Vec<usize>,
    /// Per member of each function its first message, and then their number.
    starts: Vec<usize>,
    /// The last result: a cost per live value for a table, and per offset for a count.
    pub least: Vec<Cost>,
    /// Choices of values for the other members: their offset, and the sum of their messages.
    rows: Vec<(usize, Cost)>,
    gains: Vec<Cost>,
    pub steps: u64,
}

impl Marginals {
    pub fn new(network: &Network) -> Self {
        let (mut firsts, mut starts) = (Vec::new(), vec![0]);
        for function in &network.functions {
            firsts.push(starts.len() - 1);
            for member in &function.members {
                let messages = if function.is_count { 2 } else { member.offsets.len() };
                starts.push(starts[starts.len() - 1] + messages);
            }
        }
        Self { firsts, starts, least: Vec::new(), rows: Vec::new(), gains: Vec::new(), steps: 0 }
    }

    pub fn messages(&self) -> usize {
        self.starts[self.starts.len() - 1]
    }

    /// The first message of a function to one of its members.
    #[inline]
    pub fn start(&self, function: usize, place: usize) -> usize {
        self.starts[self.firsts[function] + place]
    }

    pub fn of_table(&mut self, network: &Network, costs: &Costs, link: Link) {
        let Function { members, costs: table, .. } = &network.functions[link.function];
        self.rows.clear();
        self.rows.push((0, 0));
        for (place, member) in members.iter().enumerate().filter(|(place, _)| *place != link.place)
        {
            let messages = &costs.messages[self.start(link.function, place)..];
            let choice = |&value: &u32| (member.offset(value as usize), messages[value as usize]);
            let (live, known) = (costs.live(network, member.var), self.rows.len());
            let Some((first, others)) = live.split_first() else { continue };
            for row in 0..known {
                let (index, sum) = self.rows[row];
                let with = |(offset, message)| (index + offset, sum + message);
                self.rows.extend(others.iter().map(choice).map(with));
                self.rows[row] = with(choice(first));
            }
        }
        let member = &members[link.place];
        let messages = &costs.messages[self.start(link.function, link.place)..];
        self.least.clear();
        self.least.extend(costs.live(network, member.var).iter().map(|&value| {
            let table = &table[member.offset(value as usize)..];
            let left = self.rows.iter().map(|&(index, sum)| table[index] - sum);
            left.fold(Cost::MAX, Cost::min) - messages[value as usize]
        }));
        self.steps += ((self.rows.len() + 4) * (self.least.len() + 4) / 2) as u64;
    }

    /// For any number of counted members, those are best that gain most by being counted.
    pub fn of_count(&mut self, network: &Network, costs: &Costs, link: Link) {
        let function = &network.functions[link.function];
        let messages =
            &costs.messages[self.start(link.function, 0)..][..2 * function.members.len()];
        let (mut count, mut sum) = (0, 0);
        self.gains.clear();
        for (_, pair) in
            messages.chunks_exact(2).enumerate().filter(|(place, _)| *place != link.place)
        {
            match (pair[0], pair[1]) {
                (IMPOSSIBLE, on) => (count, sum) = (count + 1, sum + on),
                (off, IMPOSSIBLE) => sum += off,
                (off, on) => {
                    sum += off;
                    self.gains.push(on - off);
                }
            }
        }
        self.gains.sort_unstable();
        let mut least = [function.costs[count] - sum, function.costs[count + 1] - sum];
        for gain in self.gains.iter().rev() {
            (count, sum) = (count + 1, sum + gain);
            least = [0, 1].map(|counted| least[counted].min(function.costs[count + counted] - sum));
        }
        self.least.clear();
        self.least.extend([0, 1].map(|counted| match messages[2 * link.place + counted] {
            IMPOSSIBLE => FORBIDDEN,
            message => least[counted] - message,
        }));
        self.steps += (16 + 2 * function.members.len() + 8 * self.gains.len()) as u64;
    }
}
