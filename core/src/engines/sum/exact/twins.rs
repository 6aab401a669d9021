//! Lifted counting on the ground graph, for models whose constants are interchangeable.
//!
//! Nodes with at most two neighbours, such as `Friends(x, y)`, are eliminated first. In the *core*
//! that is left, two nodes are *twins* if swapping them changes no table. An assignment's mass then
//! depends only on how many nodes of each class of twins are in each state. So the sum runs over those
//! counts, each weighted by a multinomial coefficient.
//!
//! B. Milch, L. S. Zettlemoyer, K. Kersting, M. Haimes and L. P. Kaelbling, "Lifted probabilistic
//! inference with counting formulas", AAAI 2008.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::junction::Beliefs;
use crate::common::halt::{Halt, Halted, Pace};
use crate::common::tuning::marginals::MAX_CORE;
use crate::engines::eliminate::{Buckets, Nodes, Order, Semiring};
use crate::engines::map::SearchError;
use crate::engines::sum::mass::{Lottery, Mass, SumProduct, pick};
use crate::engines::sum::summer::{Sum, SumTask, Summer, Turn};
use crate::graph::Problem;

/// Equal tables can differ by this much in a logarithm, having been summed in another order.
const ROUNDING: f64 = 1e-12;

struct Twins {
    nodes: Nodes,
    order: Order,
    /// Per node of the core, its class.
    class_of: Vec<usize>,
    classes: Vec<Class>,
    /// A *kind* is a class and a state. Per kind, the mass of one node of it.
    alone: Vec<Mass>,
    /// Per two kinds, the mass of one pair of nodes.
    together: Vec<Vec<Mass>>,
    steps: u64,
}

struct Class {
    members: Vec<usize>,
    /// One per state.
    kinds: std::ops::Range<usize>,
}

/// The tables on the core, multiplied by scope. Its nodes are numbered from 0.
struct Core {
    unary: Vec<Vec<Mass>>,
    /// By two nodes, the lesser first, whose state changes fastest.
    binary: FxHashMap<[usize; 2], Vec<Mass>>,
}

impl Core {
    /// `None` if some table is on more than two nodes.
    fn new(buckets: &Buckets<'_, SumProduct>, nodes: &Nodes, order: &Order) -> Option<Self> {
        let first = order.eliminated;
        let ones = order.nodes[first..].iter().map(|&node| vec![Mass::ONE; nodes.size(node)]);
        let mut core = Self { unary: ones.collect(), binary: FxHashMap::default() };
        for table in (first..nodes.len).flat_map(|place| buckets.tables(place)) {
            let product = match table.scope[..] {
                [a] => &mut core.unary[a as usize - first],
                [a, b] => (core.binary.entry([a, b].map(|place| place as usize - first)))
                    .or_insert_with(|| vec![Mass::ONE; table.values.len()]),
                _ => return None,
            };
            product
                .iter_mut()
                .zip(&table.values)
                .for_each(|(mass, &more)| *mass = mass.times(more));
        }
        Some(core)
    }

    /// The mass of two nodes, each with a state.
    fn pair(&self, x: (usize, usize), y: (usize, usize)) -> Mass {
        let ((a, of_a), (b, of_b)) = (x.min(y), x.max(y));
        self.binary.get(&[a, b]).map_or(Mass::ONE, |table| table[of_a + self.size(a) * of_b])
    }

    fn size(&self, node: usize) -> usize {
        self.unary[node].len()
    }

    fn are_twins(&self, a: usize, b: usize) -> bool {
        let same = |x: Mass, y: Mass| x.least == y.least && (x.log - y.log).abs() <= ROUNDING;
        let swapped = |node: usize| if node == b { a } else { node };
        let agree_on = |other: usize| {
            let mut states =
                (0..self.size(a)).flat_map(|s| (0..self.size(other)).map(move |t| (s, t)));
            states.all(|(s, t)| {
                same(self.pair((a, s), (other, t)), self.pair((b, s), (swapped(other), t)))
            })
        };
        self.size(a) == self.size(b)
            && self.unary[a].iter().zip(&self.unary[b]).all(|(&x, &y)| same(x, y))
            && (0..self.unary.len()).filter(|&other| other != a).all(agree_on)
    }
}

pub(in crate::engines::sum) fn plan(
    task: &SumTask<'_>,
    max_steps: u64,
    halt: Halt<'_>,
) -> Option<Box<dyn Summer>> {
    Some(Box::new(Twins::new(task.problem, task.semiring(), max_steps, halt)?))
}

impl Summer for Twins {
    fn steps(&self) -> Option<u64> {
        Some(self.steps)
    }

    fn run(&mut self, task: &SumTask<'_>, turn: &Turn<'_>) -> Result<Sum, SearchError> {
        Ok(self.sum(task, turn)?)
    }
}

impl Twins {
    /// `None` unless the core has so few classes that `max_steps` will do.
    fn new(
        problem: &Problem,
        semiring: SumProduct,
        max_steps: u64,
        halt: Halt<'_>,
    ) -> Option<Self> {
        let nodes = Nodes::new(problem);
        let order = Order::fringe(problem, &nodes, MAX_CORE, max_steps, halt)?;
        let buckets = Buckets::eliminate(semiring, problem, &nodes, &order, halt).ok()?;
        let core = Core::new(&buckets, &nodes, &order)?;

        let (mut classes, mut class_of) = (Vec::<Class>::new(), Vec::new());
        // The ways to share each class's members among its states, multiplied over the classes.
        let (mut ways, mut steps) = (1.0, order.steps);
        for node in 0..core.unary.len() {
            let known = classes.iter().position(|class| core.are_twins(class.members[0], node));
            let index = known.unwrap_or_else(|| {
                let first = classes.last().map_or(0, |class| class.kinds.end);
                classes.push(Class { members: Vec::new(), kinds: first..first + core.size(node) });
                classes.len() - 1
            });
            let class = &mut classes[index];
            class.members.push(node);
            class_of.push(index);
            ways *=
                (class.members.len() + class.kinds.len() - 1) as f64 / class.members.len() as f64;
            let kinds = classes[classes.len() - 1].kinds.end as f64;
            steps = order.steps.saturating_add((ways * kinds * kinds) as u64);
            if steps > max_steps || halt.now() {
                return None;
            }
        }

        // A pair within a class is its first and last member. With one member, no such pair is counted.
        let kinds = |member: fn(&[usize]) -> usize| {
            let of_class = move |class: &Class| {
                let node = member(&class.members);
                (0..class.kinds.len()).map(move |state| (node, state))
            };
            classes.iter().flat_map(of_class)
        };
        let (first, last) =
            (kinds(|members| members[0]), kinds(|members| members[members.len() - 1]));
        let alone = first.clone().map(|(node, state)| core.unary[node][state]).collect();
        let together = first.map(|x| last.clone().map(|y| core.pair(x, y)).collect()).collect();
        Some(Self { nodes, order, class_of, classes, alone, together, steps })
    }

    fn sum(&self, task: &SumTask<'_>, turn: &Turn<'_>) -> Result<Sum, Halted> {
        let (problem, semiring, halt) = (task.problem, task.semiring(), turn.settings.halt);
        let mut rng = Rng::with_seed(turn.seed);
        let (mut lottery, mut drawn) = (Lottery::new(turn.samples, &mut rng), Vec::new());
        let (kinds, mut mass) = (self.alone.len(), Mass::ZERO);
        self.each_count(halt, &mut |_, term| mass = semiring.plus(mass, term))?;
        // The expected nodes of each kind, and ordered pairs of nodes of each two.
        let (mut singles, mut pairs) = (vec![0.0; kinds], vec![vec![0.0; kinds]; kinds]);
        self.each_count(halt, &mut |counts, term| {
            let chance = semiring.share(term, mass);
            drawn.extend((0..lottery.wins(chance)).map(|_| counts.to_vec()));
            for (a, &of_a) in counts.iter().enumerate().filter(|(_, count)| **count > 0) {
                singles[a] += chance * of_a as f64;
                for (b, &of_b) in counts.iter().enumerate() {
                    pairs[a][b] += chance * (of_a * (of_b - usize::from(a == b))) as f64;
                }
            }
        })?;

        let buckets = Buckets::eliminate(semiring, problem, &self.nodes, &self.order, halt)?;
        let mut beliefs = Beliefs::new(&self.nodes, &self.order, &buckets, task.clauses);
        let class_at = |place: usize| &self.classes[self.class_of[place - self.order.eliminated]];
        for place in self.order.eliminated..self.nodes.len {
            let (class, size) = (class_at(place), class_at(place).members.len());
            beliefs.states[place] = class.kinds.clone().map(|a| singles[a] / size as f64).collect();
            for (index, table) in buckets.tables(place).iter().enumerate() {
                let belief = match table.sender {
                    Some(sender) => &mut beliefs.scopes[sender as usize],
                    None if task.clauses.len() > 0 => &mut beliefs.tables[place][index],
                    None => continue,
                };
                *belief = match table.scope[..] {
                    [_, other] => {
                        let other = class_at(other as usize);
                        let all =
                            size * (other.members.len() - usize::from(class.kinds == other.kinds));
                        let states = other
                            .kinds
                            .clone()
                            .flat_map(|b| class.kinds.clone().map(move |a| (a, b)));
                        states.map(|(a, b)| pairs[a][b] / all as f64).collect()
                    }
                    _ => beliefs.states[place].clone(),
                };
            }
        }
        beliefs.descend(semiring, halt)?;
        rng.shuffle(&mut drawn);
        let draw = |counts: &Vec<usize>| {
            halt.check()
                .map(|()| task.clauses.holding(&self.draw(counts, &buckets, semiring, &mut rng)))
        };
        let samples = drawn.iter().map(draw).collect::<Result<_, _>>()?;
        Ok(Sum { samples, ..Sum::exact(mass.times(buckets.total), beliefs.means()) })
    }

    /// An assignment with these counts of nodes per kind.
    fn draw(
        &self,
        counts: &[usize],
        buckets: &Buckets<'_, SumProduct>,
        semiring: SumProduct,
        rng: &mut Rng,
    ) -> Vec<bool> {
        let mut core = vec![0; self.class_of.len()];
        for Class { members, kinds } in &self.classes {
            let mut states = Vec::from_iter(
                kinds.clone().flat_map(|kind| vec![kind - kinds.start; counts[kind]]),
            );
            rng.shuffle(&mut states);
            members.iter().zip(states).for_each(|(&member, state)| core[member] = state);
        }
        // The core is last in the order, and so comes first on the way back.
        let mut shares = Vec::new();
        buckets.trace_back(|masses| {
            core.pop().unwrap_or_else(|| {
                semiring.shares(masses, &mut shares);
                pick(&shares, rng)
            })
        })
    }

    /// Calls `visit` with every count of nodes per kind that is possible, and the mass of all the
    /// core's assignments that have it.
    fn each_count(
        &self,
        halt: Halt<'_>,
        visit: &mut dyn FnMut(&[usize], Mass),
    ) -> Result<(), Halted> {
        let mut log_factorials = vec![0.0];
        for n in 1..=self.class_of.len() {
            log_factorials.push(log_factorials[n - 1] + (n as f64).ln());
        }
        let log = self.classes.iter().map(|class| log_factorials[class.members.len()]).sum();
        let mut walk =
            Walk { twins: self, log_factorials, counts: Vec::new(), pace: halt.pace(), visit };
        walk.extend(0, Mass { least: 0, log })
    }
}

/// A depth-first walk through the counts, kind by kind.
struct Walk<'a> {
    twins: &'a Twins,
    log_factorials: Vec<f64>,
    counts: Vec<usize>,
    pace: Pace<'a>,
    visit: &'a mut dyn FnMut(&[usize], Mass),
}

impl Walk<'_> {
    /// The next kind is of this `class`, and `mass` covers the kinds before it.
    fn extend(&mut self, class: usize, mass: Mass) -> Result<(), Halted> {
        let (twins, kind) = (self.twins, self.counts.len());
        let Some(Class { members, kinds }) = twins.classes.get(class) else {
            (self.visit)(&self.counts, mass);
            return self.pace.take(kind * kind);
        };
        let left = members.len() - self.counts[kinds.start..].iter().sum::<usize>();
        let is_last = kind + 1 == kinds.end;
        let with_earlier = self.counts.iter().zip(&twins.together[kind]);
        let each =
            with_earlier.fold(twins.alone[kind], |each, (&n, pair)| each.times(pair.power(n)));
        for count in if is_last { left } else { 0 }..=left {
            let among_them = twins.together[kind][kind].power(count * count.saturating_sub(1) / 2);
            let orders = Mass { least: 0, log: -self.log_factorials[count] };
            let mass = mass.times(each.power(count)).times(among_them).times(orders);
            if !mass.is_zero() {
                self.counts.push(count);
                self.extend(class + usize::from(is_last), mass)?;
                self.counts.pop();
            }
        }
        Ok(())
    }
}
