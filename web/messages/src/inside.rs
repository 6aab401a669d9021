//! A small ground problem, and three ways in which a solver works on it.

use std::collections::BTreeMap;

use melon_core::Location;
use serde::{Deserialize, Serialize};

/// A view, or a sentence on why the model has none.
pub type Shown<T> = Result<T, String>;

/// A variable of a [`GroundProblem`], or its negation.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Literal {
    /// Index into [`GroundProblem::variables`].
    pub variable: usize,
    /// False for the negation.
    pub positive: bool,
}

/// A grounding that the evidence leaves open.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Grounding {
    /// In the model's syntax, with the literals that the evidence decides.
    pub text: String,
    /// `None` if it is hard.
    pub weight: Option<f64>,
    /// Its formula's place.
    pub location: Location,
    /// Its open literals.
    pub literals: Vec<Literal>,
    /// The least and the most of them that are true if it is not violated.
    pub trues: (u32, u32),
}

/// Groundings and the variables that they are on.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct GroundProblem {
    /// The names of the atoms and the gates.
    pub variables: Vec<String>,
    /// Each gate's variable and the literals whose conjunction it is, inner gates first.
    pub gates: Vec<(usize, Vec<Literal>)>,
    /// In the order of the formulas.
    pub groundings: Vec<Grounding>,
    /// The cost that the evidence decides.
    pub fixed_cost: f64,
}

impl Literal {
    /// Whether it is true in a world.
    pub fn holds(self, values: &[bool]) -> bool {
        values[self.variable] == self.positive
    }
}

impl Grounding {
    /// How many of its literals are true in a world.
    pub fn count(&self, values: &[bool]) -> u32 {
        self.literals.iter().filter(|literal| literal.holds(values)).count() as u32
    }

    /// Whether a world violates it.
    pub fn is_violated(&self, values: &[bool]) -> bool {
        !(self.trues.0..=self.trues.1).contains(&self.count(values))
    }
}

impl GroundProblem {
    /// A gate's inputs; `None` for an atom.
    pub fn inputs(&self, variable: usize) -> Option<&[Literal]> {
        self.gates.iter().find(|gate| gate.0 == variable).map(|gate| &gate.1[..])
    }

    /// Gives the gates the values that the atoms imply.
    pub fn settle_gates(&self, values: &mut [bool]) {
        for (gate, inputs) in &self.gates {
            values[*gate] = inputs.iter().all(|input| input.holds(values));
        }
    }

    /// Flips an atom, and with it the gates.
    pub fn flip(&self, values: &mut [bool], atom: usize) {
        values[atom] ^= true;
        self.settle_gates(values);
    }

    /// What a world costs.
    pub fn score(&self, values: &[bool]) -> Score {
        let mut score = Score { broken: 0, cost: self.fixed_cost };
        for grounding in self.groundings.iter().filter(|grounding| grounding.is_violated(values)) {
            match grounding.weight {
                Some(weight) => score.cost += weight.abs(),
                None => score.broken += 1,
            }
        }
        score
    }
}

/// Worlds are ordered by the hard groundings that they break, and then by cost.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
pub struct Score {
    /// The hard groundings that are violated.
    pub broken: u32,
    /// The weight that is lost.
    pub cost: f64,
}

/// For nodes of a [`Branching`] by their place in it, the column that a student chose to branch on.
pub type Picks = BTreeMap<usize, usize>;

/// Branch and bound on the ILP of one round.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Branching {
    /// The groundings of that round and the earlier ones.
    pub problem: GroundProblem,
    /// The round, from 0.
    pub round: usize,
    /// How many rounds there are.
    pub rounds: usize,
    /// The problem's variables, and then the counters.
    pub columns: Vec<String>,
    /// In the order in which they are solved.
    pub nodes: Vec<Node>,
    /// False if the tree grew too large, so that some leaves are still open.
    pub is_complete: bool,
}

/// A subproblem: the ILP with the limits of this node and of those above it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Node {
    /// The node above and the limit that this one adds. The root has none.
    pub parent: Option<(usize, Limit)>,
    /// The least cost of its relaxation; `None` if that has no solution.
    pub bound: Option<f64>,
    /// The value of each column in that solution.
    pub values: Vec<f64>,
    /// The cost of the best whole solution before this node.
    pub best: Option<f64>,
    /// What becomes of it.
    pub fate: Fate,
}

/// One side of a branch.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Limit {
    /// Index into [`Branching::columns`].
    pub column: usize,
    /// Whether the column is at least `value`, or else at most that.
    pub at_least: bool,
    /// A whole number.
    pub value: f64,
}

/// Why a node is closed, or how it is split.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Fate {
    /// Its relaxation has no solution.
    Infeasible,
    /// Its bound is no better than the best whole solution.
    Pruned,
    /// Its solution is whole, and the best so far.
    Whole,
    /// It is split on this column.
    Branched(usize),
}

/// Whether a relaxation's value is further from a whole number than rounding explains.
pub fn is_fractional(value: f64) -> bool {
    (value - value.round()).abs() > 1e-6
}

/// Why no world is cheaper than a bound.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Proof {
    /// Every open grounding.
    pub problem: GroundProblem,
    /// One for each connected part that forces a price. No two share a grounding.
    pub parts: Vec<Argument>,
    /// The fixed cost and the price of every part, added up.
    pub bound: f64,
    /// The cost of the best world that is known.
    pub cost: f64,
}

/// Why every world pays a price within some groundings.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Argument {
    /// The prices add up, since those that a grounding is part of do not exceed its weight.
    Conflicts(Vec<Conflict>),
    /// These hard groundings cannot all hold, so no valid world falls under this case.
    Impossible(Vec<usize>),
    /// An atom, and the arguments for the worlds where it is true and where it is false.
    Cases(usize, Box<[Argument; 2]>),
}

/// Groundings that cannot all hold.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Conflict {
    /// Indices into [`GroundProblem::groundings`].
    pub groundings: Vec<usize>,
    /// The share of its weight that each soft one sets aside for this conflict.
    pub price: f64,
}

impl Argument {
    /// What it proves. It is infinite if there is no valid world.
    pub fn price(&self) -> f64 {
        match self {
            Self::Conflicts(conflicts) => conflicts.iter().map(|conflict| conflict.price).sum(),
            Self::Impossible(_) => f64::INFINITY,
            Self::Cases(_, cases) => cases[0].price().min(cases[1].price()),
        }
    }
}

/// One try of MaxWalkSAT.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Walk {
    /// Every open grounding.
    pub problem: GroundProblem,
    /// The random world that it starts from.
    pub start: Vec<bool>,
    /// They end early if nothing is violated.
    pub flips: Vec<Flip>,
    /// What the full engine proves; `None` if there is no valid world.
    pub bound: Option<f64>,
}

/// One step of a [`Walk`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Flip {
    /// The violated grounding that was drawn.
    pub grounding: usize,
    /// The atoms that could mend it, each with the score after its flip.
    pub choices: Vec<(usize, Score)>,
    /// The one of `choices` that is flipped.
    pub chosen: usize,
    /// Whether chance chose it, and not its score.
    pub is_random: bool,
}
