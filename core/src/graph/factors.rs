//! The neutral factor graph, as the grounders make it.

use super::{Charge, Factor, Lit, Prices, Scale};
use crate::World;
use crate::common::world::Atom;

/// Ground factors on open atoms. Its cost in a world is the world's open cost, or if the grounding
/// was lazy, at most that.
pub(crate) struct FactorGraph<'a> {
    /// The atom of each variable; `None` for a gate.
    pub atoms: &'a [Option<Atom>],
    /// Each grounding task fills a list of its own, and they are never copied together.
    pub lists: Vec<&'a Factors>,
    pub prices: &'a Prices,
}

impl<'a> FactorGraph<'a> {
    pub fn factors(&self) -> impl Iterator<Item = (Factor<Charge>, &'a [Lit])> + Clone {
        self.lists.iter().flat_map(|list| list.iter())
    }

    /// The world in which the atoms of the true variables hold, and no others.
    pub fn world(&self, values: &[bool]) -> World {
        let chosen = self.atoms.iter().zip(values).filter(|&(_, &value)| value);
        let mut trues: Vec<Atom> = chosen.filter_map(|(&atom, _)| atom).collect();
        trues.sort_unstable();
        World::new(trues)
    }

    /// One scale for all its factors.
    pub fn scale(&self) -> Scale {
        let charges = self
            .factors()
            .filter_map(|(f, literals)| Some((f.weight()?, f.most_charges(literals.len()))));
        let room: f64 = charges.clone().map(|(c, times)| self.prices.room_taken(c, times)).sum();
        if room < 1.0 {
            self.prices.common_scale()
        } else {
            self.prices.finest_scale(charges, None, 0)
        }
    }
}

/// A list of factors. Within each, the literals are sorted and no variable occurs twice.
#[derive(Clone, Debug, Default)]
pub(crate) struct Factors {
    literals: Vec<Lit>,
    ends: Vec<u32>,
    factors: Vec<Factor<Charge>>,
}

impl Factors {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn get(&self, index: usize) -> (Factor<Charge>, &[Lit]) {
        let start = index.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        (self.factors[index], &self.literals[start as usize..self.ends[index] as usize])
    }

    pub fn iter(&self) -> impl Iterator<Item = (Factor<Charge>, &[Lit])> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }

    /// Adds a factor on literals of distinct variables.
    pub fn push(&mut self, factor: Factor<Charge>, literals: impl IntoIterator<Item = Lit>) {
        let start = self.literals.len();
        self.literals.extend(literals);
        self.literals[start..].sort_unstable();
        debug_assert!(!repeats_a_variable(&self.literals[start..]));
        self.close(factor);
    }

    /// Adds a soft or hard clause that may repeat literals. If it is empty or a tautology, it is
    /// not added, and its value is returned.
    #[inline]
    pub fn push_clause(
        &mut self,
        factor: Factor<Charge>,
        literals: impl IntoIterator<Item = Lit>,
    ) -> Option<bool> {
        let start = self.literals.len();
        literals.into_iter().for_each(|literal| self.literals.push(literal));
        let clause = &mut self.literals[start..];
        clause.sort_unstable();
        if clause.is_empty() {
            return Some(false);
        }
        if repeats_a_variable(clause) {
            let mut clause = self.literals.split_off(start);
            clause.dedup();
            if repeats_a_variable(&clause) {
                return Some(true);
            }
            self.literals.extend(clause);
        }
        self.close(factor);
        None
    }

    /// Adds a clause that every world violates.
    pub fn push_violated(&mut self, factor: Factor<Charge>, negative: bool) {
        // An empty clause charges its weight, so a negative one is negated.
        let sign = if negative { -1 } else { 1 };
        self.close(
            factor.map(|charge| Charge { coefficient: sign * charge.coefficient, ..charge }),
        );
    }

    /// Changes the weight of every soft factor.
    pub fn map_charges(&mut self, convert: impl Fn(Charge) -> Charge) {
        self.factors.iter_mut().for_each(|factor| *factor = factor.map(&convert));
    }

    fn close(&mut self, factor: Factor<Charge>) {
        self.ends.push(self.literals.len() as u32);
        self.factors.push(factor);
    }
}

#[inline]
fn repeats_a_variable(sorted: &[Lit]) -> bool {
    sorted.windows(2).any(|pair| pair[0].var() == pair[1].var())
}
