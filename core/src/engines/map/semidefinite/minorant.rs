//! Quadratic functions that are nowhere above a problem's cost, one for each choice of multipliers.
//!
//! They are written on *spins*: +1 for true and -1 for false, after a spin 0 that is always +1. So
//! each is a constant plus a coefficient for each *edge*, a product of two spins.
//!
//! Unary costs, pairs and cliques are quadratic already. A longer clause has several *forms*, each
//! at most its cost, and so is any average of them. An edge has four forms that are at most 0, the
//! negated products of its literals, and so is any positive multiple. Hard terms are left out.

use std::ops::Range;

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::common::tuning::semidefinite::{MAX_CLAUSE, MAX_CLIQUE, PARTS};
use crate::graph::{Factor, Lit, Problem};

/// A quadratic function of the spins.
#[derive(Clone, Default)]
pub(super) struct Quadratic {
    pub constant: f64,
    /// Per edge.
    pub coefficients: Vec<f64>,
    /// How many functions were added up for it, and a bound on the sum of their magnitudes.
    summands: usize,
    magnitude: f64,
}

impl Quadratic {
    /// The most by which rounding can have moved its value.
    pub fn rounding_error(&self) -> f64 {
        f64::EPSILON * (self.summands + 64) as f64 * self.magnitude
    }

    fn add(&mut self, other: &Self) {
        self.coefficients.iter_mut().zip(&other.coefficients).for_each(|(sum, part)| *sum += part);
        self.constant += other.constant;
        self.summands += other.summands;
        self.magnitude += other.magnitude;
    }
}

/// A sum of multiples of conjunctions, each of at most two literals.
type Conjunctions = Vec<(f64, Vec<Lit>)>;

struct Form {
    constant: f32,
    /// Its place in [`Minorant::entries`].
    entries: Range<u32>,
}

/// Forms whose multipliers are chosen together.
struct Choice {
    /// Its first in [`Minorant::forms`].
    first: usize,
    /// Per form, in units of `scale`.
    multipliers: SmallVec<[f64; 4]>,
    /// The size of the multipliers.
    scale: f64,
    /// Whether they add up to `scale`. If not, each may be anything from 0 up.
    is_average: bool,
}

#[derive(Default)]
pub(super) struct Minorant {
    /// The two spins of each edge, the lower first.
    pub edges: Vec<[u32; 2]>,
    numbers: FxHashMap<[u32; 2], u32>,
    /// The part of the cost that is quadratic already.
    exact: Quadratic,
    choices: Vec<Choice>,
    forms: Vec<Form>,
    /// An edge and its coefficient in a form. All are multiples of a quarter, so `f32` holds them.
    entries: Vec<(u32, f32)>,
}

impl Minorant {
    pub fn new(problem: &Problem) -> Self {
        let mut minorant = Self::default();
        let positive = |var| Lit::new(var, true);
        for (var, &cost) in (0..).zip(&problem.unary) {
            minorant.add_exact(cost as f64, &[positive(var)]);
        }
        for pair in &problem.pairs {
            minorant.add_exact(pair.weight as f64, &[positive(pair.a), positive(pair.b)]);
        }
        for term in &problem.terms {
            let literals = problem.literals_of(term);
            match term.factor {
                Factor::Clause(weight) => minorant.add_clause(weight as f64, literals),
                Factor::Clique(weight) if literals.len() <= MAX_CLIQUE => {
                    pairs(literals).for_each(|pair| minorant.add_exact(weight as f64, &pair));
                }
                // Leaving these out lowers the cost.
                Factor::Clique(_) | Factor::Between(..) => {}
            }
        }
        minorant.add_edge_bounds();
        minorant
    }

    /// The steps that one pass over all forms takes.
    pub fn size(&self) -> u64 {
        (self.entries.len() + self.forms.len()) as u64
    }

    /// The constant and the edges of `factor` times a conjunction. A literal is `(1 ± spin) / 2`.
    fn expand(&mut self, factor: f64, literals: &[Lit]) -> (f64, Vec<(u32, f64)>) {
        let sign = |literal: Lit| if literal.positive() { 1.0 } else { -1.0 };
        let share = factor / f64::from(1 << literals.len());
        let mut entries = Vec::from_iter(
            literals
                .iter()
                .map(|&literal| (self.edge(0, literal.var() + 1), share * sign(literal))),
        );
        if let [a, b] = *literals {
            entries.push((self.edge(a.var() + 1, b.var() + 1), share * sign(a) * sign(b)));
        }
        (share, entries)
    }

    fn edge(&mut self, a: u32, b: u32) -> u32 {
        *self.numbers.entry([a.min(b), a.max(b)]).or_insert_with_key(|&spins| {
            self.edges.push(spins);
            self.exact.coefficients.push(0.0);
            self.edges.len() as u32 - 1
        })
    }

    fn add_exact(&mut self, weight: f64, conjunction: &[Lit]) {
        let (constant, entries) = self.expand(weight, conjunction);
        self.exact.constant += constant;
        self.exact.summands += 1;
        self.exact.magnitude += weight.abs();
        entries.into_iter().for_each(|(edge, part)| self.exact.coefficients[edge as usize] += part);
    }

    /// A clause costs its weight times the conjunction of its negated literals.
    fn add_clause(&mut self, weight: f64, literals: &[Lit]) {
        let mut falses = Vec::from_iter(literals.iter().map(|&literal| !literal));
        if falses.len() <= 2 {
            return self.add_exact(weight, &falses);
        }
        let mut forms: Vec<Conjunctions> = Vec::new();
        if weight < 0.0 {
            // The conjunction is at most that of any two. That of three is also at most "all equal".
            falses.truncate(MAX_CLAUSE);
            forms.extend(pairs(&falses).map(|pair| vec![(-1.0, pair.to_vec())]));
            if let [a, b, c] = falses[..] {
                forms.push(vec![(-1.0, vec![a, b]), (-1.0, vec![!a, !c]), (1.0, vec![b, !c])]);
            }
        } else if falses.len() <= MAX_CLAUSE {
            // It is at least 0, and at least any one literal, less its products with the others' negations.
            forms.push(Vec::new());
            forms.extend(falses.iter().map(|&first| {
                let others = falses.iter().filter(|&&other| other != first);
                others
                    .map(|&other| (-1.0, vec![first, !other]))
                    .chain([(1.0, vec![first])])
                    .collect()
            }));
        }
        if !forms.is_empty() {
            self.add_choice(forms, weight.abs(), true);
        }
    }

    /// With these, the bound is at least that of the linear relaxation of the pairs.
    fn add_edge_bounds(&mut self) {
        let coefficients = self.quadratic().coefficients;
        for (edge, coefficient) in coefficients.into_iter().enumerate() {
            let [a @ (1..), b] = self.edges[edge] else { continue };
            // Only the two that can offset the edge's coefficient are of use.
            let products = [true, false].map(|sign| {
                vec![(
                    -1.0,
                    vec![Lit::new(a - 1, sign), Lit::new(b - 1, sign == (coefficient > 0.0))],
                )]
            });
            self.add_choice(products.to_vec(), 4.0 * coefficient.abs(), false);
        }
    }

    fn add_choice(&mut self, forms: Vec<Conjunctions>, scale: f64, is_average: bool) {
        let (first, start) =
            (self.forms.len(), if is_average { 1.0 / forms.len() as f64 } else { 0.0 });
        let multipliers = SmallVec::from_elem(start, forms.len());
        for form in forms {
            let (mut constant, mut entries) = (0.0, Vec::new());
            for (factor, conjunction) in form {
                let (share, more) = self.expand(factor, &conjunction);
                constant += share;
                entries.extend(more);
            }
            entries.sort_by_key(|&(edge, _)| edge);
            let begin = self.entries.len() as u32;
            for run in entries.chunk_by(|x, y| x.0 == y.0) {
                let sum: f64 = run.iter().map(|entry| entry.1).sum();
                self.entries.extend((sum != 0.0).then_some((run[0].0, sum as f32)));
            }
            self.forms.push(Form {
                constant: constant as f32,
                entries: begin..self.entries.len() as u32,
            });
        }
        self.choices.push(Choice { first, multipliers, scale, is_average });
    }

    /// The function for the present multipliers.
    pub fn quadratic(&self) -> Quadratic {
        let parts = self.choices.par_chunks(self.choices.len().div_ceil(PARTS).max(1));
        let parts: Vec<_> = parts.map(|choices| self.sum_of(choices)).collect();
        let mut quadratic = self.exact.clone();
        parts.iter().for_each(|part| quadratic.add(part));
        quadratic
    }

    fn sum_of(&self, choices: &[Choice]) -> Quadratic {
        let mut sum =
            Quadratic { coefficients: vec![0.0; self.edges.len()], ..Quadratic::default() };
        for choice in choices {
            let forms = self.forms[choice.first..].iter().zip(&choice.multipliers);
            for (form, multiplier) in forms.filter(|&(_, &multiplier)| multiplier > 0.0) {
                let factor = choice.scale * multiplier;
                sum.constant += factor * f64::from(form.constant);
                sum.summands += 1;
                // No form is made of more conjunctions than that.
                sum.magnitude += factor * MAX_CLAUSE as f64;
                for &(edge, coefficient) in form.entries_in(&self.entries) {
                    sum.coefficients[edge as usize] += factor * f64::from(coefficient);
                }
            }
        }
        sum
    }

    /// Moves the multipliers towards the forms that are greatest where the edges have these values.
    pub fn ascend(&mut self, products: &[f32], step: f64) {
        self.choices.par_iter_mut().with_min_len(1024).for_each(|choice| {
            for (form, multiplier) in self.forms[choice.first..].iter().zip(&mut choice.multipliers)
            {
                let entries = form.entries_in(&self.entries).iter();
                let parts = entries.map(|&(edge, factor)| factor * products[edge as usize]);
                *multiplier += step * f64::from(form.constant + parts.sum::<f32>());
            }
            let floor = if choice.is_average { simplex_floor(&choice.multipliers) } else { 0.0 };
            choice
                .multipliers
                .iter_mut()
                .for_each(|multiplier| *multiplier = (*multiplier - floor).max(0.0));
        });
    }
}

impl Form {
    fn entries_in<'a>(&self, all: &'a [(u32, f32)]) -> &'a [(u32, f32)] {
        &all[self.entries.start as usize..self.entries.end as usize]
    }
}

fn pairs(literals: &[Lit]) -> impl Iterator<Item = [Lit; 2]> {
    let after =
        move |first: usize| literals[first + 1..].iter().map(move |&b| [literals[first], b]);
    (0..literals.len()).flat_map(after)
}

/// The level above which `values` add up to 1, by Michelot's iteration.
fn simplex_floor(values: &[f64]) -> f64 {
    let (mut floor, mut count) = (f64::NEG_INFINITY, usize::MAX);
    loop {
        let above = values.iter().filter(|&&value| value > floor);
        let now = above.clone().count();
        if now >= count {
            return floor;
        }
        (floor, count) = ((above.sum::<f64>() - 1.0) / now as f64, now);
    }
}
