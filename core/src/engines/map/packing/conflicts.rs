//! A problem as a conflict graph, if it is one.

use crate::graph::{Cost, Factor, Lit, Problem, Term};

/// Items that each bring a gain, where taking two together may be forbidden or penalised.
pub(super) struct Conflicts {
    /// Per variable, the value that means that its item is taken.
    pub taken: Vec<bool>,
    pub gains: Vec<Cost>,
    /// The words of a set of items.
    pub words: usize,
    /// Per item, the set of those that it excludes, end to end.
    excluded: Vec<u64>,
    /// Per item, what each other costs beside it. These are less than both gains.
    pub penalties: Vec<Vec<(usize, Cost)>>,
}

/// The literals of which a term allows or wants at most one, if it is of that kind.
fn rivals<'a>(problem: &'a Problem, term: &Term) -> Option<impl Iterator<Item = Lit> + 'a> {
    let is_negated = match term.factor {
        Factor::Between(0, 1) | Factor::Clique(_) => false,
        Factor::Between(1, 2) if term.len() == 2 => true,
        _ => return None,
    };
    Some(problem.literals_of(term).iter().map(move |&l| if is_negated { !l } else { l }))
}

/// At least the number of pairs in conflict; `None` if some factor is of another kind.
pub(super) fn count_pairs(problem: &Problem) -> Option<usize> {
    problem.terms.iter().try_fold(problem.pairs.len(), |pairs, term| {
        rivals(problem, term).map(|_| pairs.saturating_add(term.len() * term.len() / 2))
    })
}

impl Conflicts {
    /// `None` unless every factor only ever speaks against taking items together.
    pub fn of(problem: &Problem) -> Option<Self> {
        let mut signs = vec![None; problem.len()];
        for term in &problem.terms {
            for literal in rivals(problem, term)? {
                if *signs[literal.index()].get_or_insert(literal.positive()) != literal.positive() {
                    return None;
                }
            }
        }
        let taken = Vec::from_iter(signs.iter().map(|sign| sign.unwrap_or(true)));
        let gains = problem.unary.iter().zip(&taken).map(|(&c, &taken)| if taken { -c } else { c });
        let (mut gains, mut soft) = (Vec::from_iter(gains), Vec::new());
        for pair in &problem.pairs {
            // With `x = 1 - y` for an item that is taken when its variable is false.
            let (a, b) = (pair.a as usize, pair.b as usize);
            let sign = |item: usize| if taken[item] { 1 } else { -1 };
            if pair.weight * sign(a) * sign(b) < 0 {
                return None;
            }
            gains[a] -= pair.weight * sign(a) * Cost::from(!taken[b]);
            gains[b] -= pair.weight * sign(b) * Cost::from(!taken[a]);
            soft.push((a, b, pair.weight.abs()));
        }

        let (len, words) = (problem.len(), problem.len().div_ceil(64));
        let (excluded, penalties) = (vec![0; len * words], vec![Vec::new(); len]);
        let mut conflicts = Self { taken, gains, words, excluded, penalties };
        for term in &problem.terms {
            let items = problem.literals_of(term).iter().map(|literal| literal.index());
            match term.factor {
                Factor::Clique(weight) => {
                    for (at, a) in items.clone().enumerate() {
                        items.clone().take(at).for_each(|b| conflicts.penalise(a, b, weight));
                    }
                }
                _ => conflicts.exclude(items),
            }
        }
        soft.into_iter().for_each(|(a, b, weight)| conflicts.penalise(a, b, weight));
        Some(conflicts)
    }

    fn exclude(&mut self, items: impl Iterator<Item = usize> + Clone) {
        let mut set = vec![0; self.words];
        items.clone().for_each(|item| set[item / 64] |= 1 << (item % 64));
        for item in items {
            let row = &mut self.excluded[item * self.words..][..self.words];
            row.iter_mut().zip(&set).for_each(|(word, more)| *word |= more);
        }
    }

    /// A penalty that eats up the gain of one of the two is never worth paying.
    fn penalise(&mut self, a: usize, b: usize, weight: Cost) {
        if weight >= self.gains[a].min(self.gains[b]) {
            self.exclude([a, b].into_iter());
        } else {
            self.penalties[a].push((b, weight));
            self.penalties[b].push((a, weight));
        }
    }

    /// The items that cannot be taken after `item`. It may be among them itself.
    pub fn excluded_by(&self, item: usize) -> &[u64] {
        &self.excluded[item * self.words..][..self.words]
    }

    /// About how many ordered pairs exclude each other.
    pub fn exclusions(&self) -> usize {
        self.excluded.iter().map(|word| word.count_ones() as usize).sum()
    }
}
