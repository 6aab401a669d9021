//! Random templates and data, and each objective by enumeration. It shares no code with the engine.
//!
//! There are two people. `G` is given, and `A`, `F` and the `!` predicate `L` are predicted.

use fastrand::Rng;

/// A bit per atom: `G` 2, `A` 2, `F` 4, `L` 6.
pub type World = u32;
const GIVEN: World = 0b11;
const ATOMS: usize = 14;
const UNITS: [World; 8] = [1 << 2, 1 << 3, 1 << 4, 1 << 5, 1 << 6, 1 << 7, 7 << 8, 7 << 11];
/// Each predicate's name, first bit, and the sizes of its types.
const PREDICATES: [(&str, usize, &[usize]); 4] =
    [("G", 0, &[2]), ("A", 2, &[2]), ("F", 4, &[2, 2]), ("L", 8, &[2, 3])];
/// Each variable's name and the size of its type.
const VARIABLES: [(&str, usize); 5] = [("x", 2), ("y", 2), ("z", 2), ("c", 3), ("d", 3)];

#[derive(Clone, Copy, PartialEq)]
enum Term {
    Variable(usize),
    Constant(usize),
}

struct Literal {
    positive: bool,
    predicate: usize,
    terms: Vec<Term>,
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Clause,
    Conjunction,
    /// A clause under `EXIST y`.
    Exists,
    /// `first => (second <=> third)`, kept whole.
    Equivalence,
}

pub struct Formula {
    shape: Shape,
    literals: Vec<Literal>,
    pub start: f64,
    pub is_fixed: bool,
}

fn constant(size: usize, value: usize) -> String {
    format!("{}{value}", if size == 2 { "P" } else { "K" })
}

impl Literal {
    fn random(rng: &mut Rng) -> Self {
        let predicate = [0, 1, 1, 2, 2, 3, 3][rng.usize(..7)];
        let terms = PREDICATES[predicate].2.iter().map(|&size| match (rng.u8(..6), size) {
            (0, _) => Term::Constant(rng.usize(..size)),
            (_, 2) => Term::Variable(rng.usize(..5) % 3),
            _ => Term::Variable(3 + rng.usize(..2)),
        });
        Self { terms: terms.collect(), positive: rng.bool(), predicate }
    }

    fn holds(&self, world: World, binding: &[usize; 5]) -> bool {
        let (_, first, sizes) = PREDICATES[self.predicate];
        let place = self.terms.iter().zip(sizes).fold(0, |place, (term, size)| match *term {
            Term::Variable(variable) => place * size + binding[variable],
            Term::Constant(value) => place * size + value,
        });
        (world >> (first + place) & 1 == 1) == self.positive
    }

    fn text(&self) -> String {
        let (name, _, sizes) = PREDICATES[self.predicate];
        let terms = self.terms.iter().zip(sizes).map(|(term, &size)| match *term {
            Term::Variable(variable) => VARIABLES[variable].0.to_owned(),
            Term::Constant(value) => constant(size, value),
        });
        format!(
            "{}{name}({})",
            if self.positive { "" } else { "!" },
            Vec::from_iter(terms).join(", ")
        )
    }
}

impl Formula {
    pub fn is_quantified(&self) -> bool {
        matches!(self.shape, Shape::Exists | Shape::Equivalence)
    }

    fn random(rng: &mut Rng, whole: bool) -> Self {
        let shapes =
            [Shape::Clause, Shape::Clause, Shape::Conjunction, Shape::Exists, Shape::Equivalence];
        let shape = shapes[rng.usize(..4 + usize::from(whole))];
        let len = if shape == Shape::Equivalence { 3 } else { rng.usize(1..4) };
        let mut literals = Vec::from_iter((0..len).map(|_| Literal::random(rng)));
        if shape == Shape::Exists {
            literals[0].terms[0] = Term::Variable(1);
        }
        let start = if rng.bool() { 0.0 } else { f64::from(rng.i8(-6..7)) / 4.0 };
        Self { shape, literals, start, is_fixed: start != 0.0 && rng.bool() }
    }

    fn text(&self) -> String {
        let parts = Vec::from_iter(self.literals.iter().map(Literal::text));
        match self.shape {
            Shape::Clause => parts.join(" v "),
            Shape::Conjunction => parts.join(" ^ "),
            Shape::Exists => format!("EXIST y ({})", parts.join(" v ")),
            Shape::Equivalence => format!("{} => ({} <=> {})", parts[0], parts[1], parts[2]),
        }
    }

    /// Whether each grounding holds.
    fn groundings(&self, world: World) -> impl Iterator<Item = bool> {
        let is_free = |variable: usize| {
            self.literals.iter().any(|literal| literal.terms.contains(&Term::Variable(variable)))
                && !(self.shape == Shape::Exists && variable == 1)
        };
        let sizes: [usize; 5] =
            std::array::from_fn(|at| if is_free(at) { VARIABLES[at].1 } else { 1 });
        (0..sizes.iter().product()).map(move |mut rest: usize| {
            let binding = sizes.map(|size| {
                let value = rest % size;
                rest /= size;
                value
            });
            let holds = |index: usize| self.literals[index].holds(world, &binding);
            let with_y = |y: usize| [binding[0], y, binding[2], binding[3], binding[4]];
            match self.shape {
                Shape::Clause => (0..self.literals.len()).any(holds),
                Shape::Conjunction => (0..self.literals.len()).all(holds),
                Shape::Exists => (0..2)
                    .any(|y| self.literals.iter().any(|literal| literal.holds(world, &with_y(y)))),
                Shape::Equivalence => !holds(0) || holds(1) == holds(2),
            }
        })
    }
}

pub struct Task {
    pub soft: Vec<Formula>,
    hard: Vec<Formula>,
    pub whole: bool,
    pub databases: Vec<Database>,
}

pub struct Database {
    data: World,
    hidden: World,
    /// Each valid world that agrees with the given atoms, and its counts.
    worlds: Vec<(World, Vec<f64>)>,
}

fn log_sum(logs: impl Iterator<Item = f64>) -> f64 {
    let logs = Vec::from_iter(logs);
    let most = logs.iter().copied().fold(f64::MIN, f64::max);
    most + logs.iter().map(|log| (log - most).exp()).sum::<f64>().ln()
}

impl Task {
    /// `None` if the hard formulas allow no world.
    pub fn random(seed: u64, with_hidden: bool) -> Option<Self> {
        let rng = &mut Rng::with_seed(seed);
        let whole = rng.u8(..3) == 0;
        let soft = Vec::from_iter((0..rng.usize(1..6)).map(|_| Formula::random(rng, whole)));
        let hard = Vec::from_iter((0..rng.usize(..5) / 3).map(|_| Formula::random(rng, true)));
        let databases = (0..rng.usize(1..4)).map(|_| {
            let given = rng.u32(..4);
            let is_valid = |&world: &World| {
                UNITS[6..].iter().all(|block| (world & block).count_ones() == 1)
                    && hard.iter().all(|formula| formula.groundings(world).all(|holds| holds))
            };
            let count = |formula: &Formula, world| {
                formula.groundings(world).filter(|&holds| holds).count() as f64
            };
            let worlds = (0..1 << (ATOMS - 2)).map(|rest| rest << 2 | given).filter(is_valid);
            let worlds =
                Vec::from_iter(worlds.map(|world| {
                    (world, soft.iter().map(|formula| count(formula, world)).collect())
                }));
            let hidden = if with_hidden {
                rng.u32(..1 << ATOMS) & rng.u32(..1 << ATOMS) & !GIVEN
            } else {
                0
            };
            Some(Database { data: rng.choice(&worlds)?.0, hidden, worlds })
        });
        Some(Self { databases: databases.collect::<Option<_>>()?, soft, hard, whole })
    }

    pub fn template(&self) -> String {
        let mut text = "person = {P0, P1}\nkind = {K0, K1, K2}\n".to_owned();
        text += "G(person)\nA(person)\nF(person, person)\nL(person, kind!)\n";
        for formula in &self.soft {
            let weight =
                if formula.start == 0.0 { String::new() } else { format!("{} ", formula.start) };
            text +=
                &format!("{}{weight}{}\n", if formula.is_fixed { "@" } else { "" }, formula.text());
        }
        self.hard.iter().fold(text, |text, formula| text + &formula.text() + ".\n")
    }

    pub fn texts(&self) -> Vec<String> {
        let of_database = |Database { data, hidden, .. }: &Database| {
            let atoms = (0..ATOMS).filter(|bit| (data | hidden) >> bit & 1 == 1).map(|bit| {
                let (name, first, sizes) =
                    *PREDICATES.iter().rfind(|predicate| predicate.1 <= bit).unwrap();
                let last = sizes[sizes.len() - 1];
                let mut terms =
                    vec![constant(2, (bit - first) / last), constant(last, (bit - first) % last)];
                terms.drain(..2 - sizes.len());
                format!(
                    "{}{name}({})\n",
                    if hidden >> bit & 1 == 1 { "?" } else { "" },
                    terms.join(", ")
                )
            });
            atoms.collect()
        };
        self.databases.iter().map(of_database).collect()
    }

    /// `ln` of the sum of `exp(weight)` over a database's worlds that differ from its data only in `free`.
    fn log_z(database: &Database, free: World, weights: &[f64]) -> f64 {
        let agreeing =
            database.worlds.iter().filter(|(world, _)| (world ^ database.data) & !free == 0);
        log_sum(agreeing.map(|(_, counts)| dot(counts, weights)))
    }

    pub fn likelihood(&self, weights: &[f64]) -> f64 {
        let each = |database| {
            Self::log_z(database, database.hidden, weights) - Self::log_z(database, !GIVEN, weights)
        };
        self.databases.iter().map(each).sum()
    }

    pub fn pseudo_likelihood(&self, weights: &[f64]) -> f64 {
        let each = |database| {
            UNITS.map(|unit| {
                Self::log_z(database, 0, weights) - Self::log_z(database, unit, weights)
            })
        };
        self.databases.iter().flat_map(each).sum()
    }

    pub fn margin(&self, weights: &[f64]) -> f64 {
        let shortfall = |database: &Database| {
            let competitors = database.worlds.iter().map(|(world, counts)| {
                f64::from((world ^ database.data).count_ones()) + dot(counts, weights)
            });
            competitors.fold(f64::MIN, f64::max) - Self::log_z(database, 0, weights)
        };
        -self.databases.iter().map(shortfall).sum::<f64>()
    }

    pub fn log_prior(&self, weights: &[f64]) -> f64 {
        -self
            .soft
            .iter()
            .zip(weights)
            .map(|(formula, weight)| (weight - formula.start).powi(2) / 8.0)
            .sum::<f64>()
    }

    /// The true groundings that the atoms to predict could make false.
    pub fn counts(&self) -> Vec<f64> {
        let count = |formula: &Formula| {
            let each = self.databases.iter().map(|database| {
                // Per grounding, whether it is false in some world with the same given atoms.
                let mut can_fail = Vec::from_iter(formula.groundings(database.data).map(|_| false));
                for rest in 0..1 << (ATOMS - 2) {
                    let groundings = formula.groundings(rest << 2 | database.data & GIVEN);
                    can_fail.iter_mut().zip(groundings).for_each(|(can, holds)| *can |= !holds);
                }
                formula
                    .groundings(database.data)
                    .zip(can_fail)
                    .filter(|&(holds, can)| holds && can)
                    .count()
            });
            each.sum::<usize>()
        };
        self.soft.iter().map(|formula| count(formula) as f64).collect()
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
