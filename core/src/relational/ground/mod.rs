//! From clauses to groundings, by joins over the store.

mod any_of;
mod candidate;
mod clique;
mod count;
mod countable;
mod counted;
mod cuts;
mod derive;
mod differences;
mod eager;
mod equivalence;
mod forecast;
mod groups;
mod guards;
mod implicit;
mod instances;
mod join;
mod joint_moves;
mod keys;
mod nested;
mod network;
mod offer;
mod order;
mod partitioned;
mod plan;
mod precision;
mod query;
mod rule;
mod select;
mod spelled;
mod symmetry;
mod tally;
mod tautology;
mod text;
mod tight;
mod variables;

pub(crate) use candidate::Candidate;
pub(crate) use clique::Clique;
pub(crate) use cuts::{Cuts, Found};
pub(crate) use differences::Differences;
pub(crate) use groups::{Counter, Group};
pub(crate) use join::{Cut, Fuel};
pub(crate) use joint_moves::{Change, JointMoves};
pub(crate) use keys::Keys;
pub(crate) use nested::{Reduction, Residue};
pub(crate) use network::Network;
pub(crate) use plan::{Head, Join};
pub(crate) use query::Query;
pub(crate) use rule::{ClauseId, HARD, Kind, Rule};
pub(crate) use select::Scope;
pub(crate) use symmetry::Lifted;
pub(crate) use tight::TightGroups;
pub(crate) use variables::Variables;

use std::sync::Arc;

pub(crate) use crate::graph::Abort;
use crate::{Diagnostic, World};

use crate::common::halt::Halt;
use crate::graph::Prices;
use crate::lang::model::{FormulaId, Program, ShareId, Weight};
use crate::relational::store::Store;

impl Cut {
    fn blame(self, formula: FormulaId) -> Abort {
        match self {
            Self::Halted => Abort::Halted,
            Self::Exhausted => Abort::TooLarge(formula),
        }
    }
}

/// A program with its evidence indexed and its clauses compiled.
#[derive(Debug)]
pub(crate) struct Grounder {
    pub program: Program,
    pub store: Arc<Store>,
    pub prices: Prices,
    pub rules: Vec<Rule>,
    /// One per cardinality constraint.
    pub counters: Vec<Counter>,
    /// In a [softened](Self::softened) model, what a violated group of a counter costs.
    pub penalty: Option<ShareId>,
}

impl Grounder {
    /// Fails with the code `stopped` once `halt` says so.
    pub fn new(mut program: Program, halt: Halt<'_>) -> Result<Self, Diagnostic> {
        for derivation in std::mem::take(&mut program.derivations) {
            program = derive::apply(Self::bare(program), &derivation, halt)?;
        }
        let store = Store::new(&program).into();
        halt.check()?;
        let grounder = Self::compile(program, store);
        grounder.check_weights(halt)?;
        Ok(grounder)
    }

    /// Refuses a model whose costs would not be exact.
    pub fn check_weights(&self, halt: Halt<'_>) -> Result<(), Diagnostic> {
        self.check_countable(&World::default(), halt)?;
        self.check_precision(halt)
    }

    /// For a copy of this grounder's program that differs only in its weights and clauses.
    pub fn over_same_evidence(&self, program: Program) -> Self {
        Self::compile(program, Arc::clone(&self.store))
    }

    fn compile(mut program: Program, store: Arc<Store>) -> Self {
        program.warn_of_certain_weights();
        let rules = rule::compile(&program, &store);
        let counters = program.cardinalities.iter().map(|c| Counter::new(c, &program)).collect();
        let prices = Prices::new(program.weights.fractions());
        Self { program, store, prices, rules, counters, penalty: None }
    }

    fn bare(program: Program) -> Self {
        let (prices, rules, counters) = Default::default();
        Self { store: Store::new(&program).into(), program, prices, rules, counters, penalty: None }
    }

    /// The same model, in which breaking a hard grounding costs `penalty`. Its soft formulas are
    /// dropped unless it `keeps_soft`. Worlds carry over between the two.
    pub fn softened(&self, penalty: f64, keeps_soft: bool) -> Self {
        let mut program = self.program.clone();
        let share = program.weights.add_undivided(penalty);
        program.clauses.retain(|clause| keeps_soft || matches!(clause.weight, Weight::Hard));
        for clause in program.clauses.iter_mut().filter(|c| matches!(c.weight, Weight::Hard)) {
            clause.weight = Weight::Soft(share);
        }
        Self { penalty: Some(share), ..self.over_same_evidence(program) }
    }

    /// The formula of one member of `rule`.
    pub fn formula(&self, rule: &Rule, member: usize) -> FormulaId {
        self.program.clauses[rule.members[member].clause].formula
    }

    pub fn too_large(&self, formula: FormulaId) -> Diagnostic {
        let limit = self.program.limits.max_groundings;
        let mut message =
            format!("this formula takes the groundings in memory past the limit of {limit}");
        if self.may_be_uncountable() {
            message += ", or is violated too often to be counted";
        }
        self.refusal(formula, message)
    }

    /// The same for a task that cannot be lazy. `task` is a subject and its verb, as "marginals need".
    pub fn too_large_to_ground(&self, formula: FormulaId, task: &str) -> Diagnostic {
        let limit = self.program.limits.max_groundings;
        let message = format!(
            "{task} every grounding, and this formula takes them past the limit of {limit}"
        );
        self.refusal(formula, message)
    }

    fn refusal(&self, formula: FormulaId, message: String) -> Diagnostic {
        let span = self.program.formulas[formula].span;
        self.program.point(span, Diagnostic::error("too-many-groundings", message)).with_advice(
            "narrow it with an observed predicate, or raise the limit with {max_groundings}",
        )
    }
}
