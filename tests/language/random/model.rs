//! A random model with evidence, and the cost of its worlds.

use fastrand::Rng;

use super::formula::{
    AND, Atom, Formula, Maker, PREDICATES, Term, Universe, World, call, constant,
};
use super::split::{binary, not, replace, split};

const P: usize = 0;
const Q: usize = 1;
const R: usize = 2;
const S: usize = 3;
const E: usize = 4;
const D: usize = 5;
/// Atoms left open, so that enumeration stays quick.
const MOST_OPEN: usize = 7;

#[derive(Clone, Copy)]
pub struct Features {
    pub whole: bool,
    pub functions: bool,
    /// Soft evidence, a scope for `Q` and a rule for `D`.
    pub tuffy: bool,
}

pub struct Random {
    universe: Universe,
    model: String,
    evidence: String,
    /// Whether `R` has exactly one number per first argument.
    exactly_one: bool,
    /// Each with its free variables, and its weight unless it is hard.
    features: Vec<(Option<f64>, Formula, Vec<usize>)>,
    priors: Vec<(Atom, f64)>,
    known: World,
    open: Vec<Atom>,
}

fn tuples(sizes: impl Iterator<Item = usize>) -> Vec<Vec<usize>> {
    sizes.fold(vec![Vec::new()], |tuples, size| {
        tuples
            .iter()
            .flat_map(|tuple| (0..size).map(move |next| [&tuple[..], &[next]].concat()))
            .collect()
    })
}

fn text((predicate, arguments): &Atom) -> String {
    let typed = PREDICATES[*predicate].1.iter().zip(arguments);
    call(*predicate, &typed.map(|(&domain, &index)| constant(domain, index)).collect::<Vec<_>>())
}

impl Random {
    pub fn new(seed: u64, features: Features) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let sizes = [rng.usize(1..=3), if rng.usize(..8) == 0 { 0 } else { rng.usize(1..=3) }];
        let universe =
            Universe { sizes, function: (0..sizes[0]).map(|_| rng.usize(..sizes[0])).collect() };
        let exactly_one = sizes[1] > 0 && rng.usize(..4) == 0;
        let [t, n] = [0, 1].map(|domain| {
            (0..sizes[domain]).map(|index| constant(domain, index)).collect::<Vec<_>>().join(", ")
        });
        let mark = if exactly_one { "!" } else { "" };
        let model = format!(
            "t = {{{t}}}\nn = {{{n}}}\nP(t)\nQ(t)\nR(t, n{mark})\nS\n*E(t, t)\n*D(t)\nt f(t)\n"
        );
        let evidence = universe
            .function
            .iter()
            .enumerate()
            .map(|(from, to)| format!("T{to} = f(T{from})\n"))
            .collect();
        let (known, open, priors) = Default::default();
        let mut random = Self {
            universe,
            model,
            evidence,
            exactly_one,
            features: Vec::new(),
            priors,
            known,
            open,
        };
        random.add_evidence(rng, features.tuffy);
        for index in 0..rng.usize(2..=4) {
            let weight =
                (index > 0 || rng.usize(..3) == 0).then(|| f64::from(rng.i32(-8..=12)) / 4.0);
            while random.add_formula(rng, weight, features).is_none() {}
        }
        random
    }

    fn add_evidence(&mut self, rng: &mut Rng, tuffy: bool) {
        if tuffy {
            self.model +=
                "D(y) :- E(x, y), x != y.\n[priorProb = 0.3] Q(x) := E(x, y), !E(y, y).\n";
        }
        let sizes = self.universe.sizes;
        for predicate in [E, D, Q, S, P, R] {
            for arguments in tuples(PREDICATES[predicate].1.iter().map(|&domain| sizes[domain])) {
                let edge = |x, y| self.known.contains(&(E, vec![x, y]));
                let atom = (predicate, arguments);
                let mut others = 0..sizes[0];
                if tuffy && predicate == D && others.any(|x| x != atom.1[0] && edge(x, atom.1[0])) {
                    self.known.insert(atom);
                } else if tuffy && predicate == Q {
                    if others.any(|y| edge(atom.1[0], y) && !edge(y, y)) {
                        self.priors.push((atom.clone(), 0.3));
                        self.open.push(atom);
                    }
                } else if !tuffy && predicate == D && rng.usize(..6) == 0 {
                    self.evidence += &format!("?{}\n", text(&atom));
                    self.open.push(atom);
                } else if predicate < E && self.open.len() < MOST_OPEN && rng.usize(..6) > 0 {
                    if tuffy && rng.usize(..3) == 0 {
                        // No two or three of these sum to 1, which would make them a distribution.
                        let probability = f64::from(rng.u8(1..10)) / 10.0 + 0.02;
                        self.evidence += &format!("{probability} {}\n", text(&atom));
                        self.priors.push((atom.clone(), probability));
                    }
                    self.open.push(atom);
                } else if rng.usize(..3) == 0 {
                    self.evidence += &format!("{}\n", text(&atom));
                    self.known.insert(atom);
                } else if predicate < E {
                    self.evidence += &format!("!{}\n", text(&atom));
                }
            }
        }
    }

    /// `None` if the formula drawn is ill-formed or too large.
    fn add_formula(
        &mut self,
        rng: &mut Rng,
        weight: Option<f64>,
        features: Features,
    ) -> Option<()> {
        let is_split = weight.is_some() && !features.whole;
        // Splitting counts a function's helper variable, which is covered by a case of its own.
        let functions = features.functions && !is_split;
        let mut maker = Maker {
            rng,
            universe: &self.universe,
            functions,
            visible: vec![0, 1, 2],
            quantifiers: 0,
        };
        let formula = maker.formula(3);
        let typed = formula.variables(false);
        let bound = typed.iter().filter(|&&variable| variable >= 4).count();
        (typed == formula.variables(true) && bound == maker.quantifiers).then_some(())?;
        let mut written = formula.text(rng.bool(), 0, true);
        let mut free: Vec<_> = typed.into_iter().filter(|&variable| variable < 4).collect();
        if is_split {
            let mut copies = vec![formula];
            if rng.usize(..6) == 0 {
                written = format!("*S ^ ({written})");
                let atom = Formula::Atom(S, Vec::new());
                copies = [not(&atom), atom].map(|sign| binary(AND, sign, copies[0].clone())).into();
            }
            if rng.usize(..4) == 0 && free.contains(&0) {
                written = written.replacen("x0", "+x0", 1);
                let each = |index| {
                    copies.iter().map(move |copy| replace(copy, 0, &Term::Constant(0, index)))
                };
                copies = (0..self.universe.sizes[0]).flat_map(each).collect();
            }
            let clauses: Option<Vec<_>> =
                copies.iter().map(|copy| split(copy, weight?, &self.universe)).collect();
            self.features.extend(clauses?.into_iter().flatten().map(|(weight, clause)| {
                let free = clause.variables(true).into_iter().collect();
                (Some(weight), clause, free)
            }));
        } else {
            let mut body = formula;
            while let Formula::Quantified { universal: true, variable, body: inner } = body {
                free.push(variable);
                body = *inner;
            }
            self.features.push((weight, body, free));
        }
        self.model +=
            &weight.map_or(format!("{written}.\n"), |weight| format!("{weight} {written}\n"));
        Some(())
    }

    pub fn text(&self) -> (String, String) {
        (self.model.clone(), self.evidence.clone())
    }

    fn world(&self, is_true: impl Fn(usize, &Atom) -> bool) -> World {
        let chosen = self.open.iter().enumerate().filter(|(index, atom)| is_true(*index, atom));
        chosen.map(|(_, atom)| atom).chain(&self.known).cloned().collect()
    }

    pub fn worlds(&self) -> impl Iterator<Item = World> {
        (0..1 << self.open.len()).map(|bits: u32| self.world(|index, _| bits >> index & 1 == 1))
    }

    pub fn world_of(&self, atoms: &[String]) -> World {
        self.world(|_, atom| atoms.contains(&text(atom)))
    }

    /// The true atoms that the evidence does not give.
    pub fn open_atoms(&self, world: &World) -> Vec<String> {
        world.difference(&self.known).map(text).collect()
    }

    /// `None` if the world breaks a hard formula.
    pub fn cost(&self, world: &World) -> Option<f64> {
        let sizes = self.universe.sizes;
        let values = |key| {
            world
                .iter()
                .filter(|(predicate, arguments)| *predicate == R && arguments[0] == key)
                .count()
        };
        if self.exactly_one && (0..sizes[0]).any(|key| values(key) != 1) {
            return None;
        }
        let charge =
            |weight: f64, holds: bool| if holds == (weight < 0.0) { weight.abs() } else { 0.0 };
        let mut cost = self
            .priors
            .iter()
            .map(|(atom, p)| charge((p / (1.0 - p)).ln(), world.contains(atom)))
            .sum();
        for (weight, formula, free) in &self.features {
            for values in tuples(free.iter().map(|variable| sizes[variable % 2])) {
                let binding: Vec<_> = free.iter().copied().zip(values).collect();
                match (weight, formula.holds(&self.universe, world, &binding)) {
                    (Some(weight), holds) => cost += charge(*weight, holds),
                    (None, true) => {}
                    (None, false) => return None,
                }
            }
        }
        Some(cost)
    }
}
