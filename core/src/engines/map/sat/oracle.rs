//! A SAT solver that answers under assumptions, and keeps what it has learnt between questions.
//!
//! N. Eén and N. Sörensson, "An extensible SAT-solver", SAT 2003.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use batsat::{Callbacks, ClauseKind, SolverInterface, SolverOpts, Theory, TheoryArg, lbool};

use crate::common::halt::Pace;
use crate::common::tuning::clause_learning::*;
use crate::graph::{Lit, Var};

#[derive(Debug)]
pub(crate) enum Answer {
    /// [`Oracle::value`] has the model.
    Satisfiable,
    /// These assumptions cannot all hold.
    Core(Vec<Lit>),
    /// The steps ran out, or the run was stopped.
    Unknown,
}

/// When a search gives up.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    pub steps: u64,
    /// The most decisions that may stand on top of the assumptions. Those that refute them come
    /// first, as they were in the last conflicts, so a deep search is mostly heading for a model.
    pub guesses: usize,
}

impl Effort {
    /// With any number of guesses.
    pub fn steps(steps: u64) -> Self {
        Self { steps, guesses: usize::MAX }
    }
}

pub(crate) struct Oracle {
    solver: batsat::Solver<Signals>,
    clause: Vec<batsat::Lit>,
    /// The steps that a conflict is taken for, going by the questions so far.
    conflict_steps: u64,
}

/// How the solver and its [`Watch`] hear of each other.
#[derive(Clone, Default)]
struct Signals {
    stop: Arc<AtomicBool>,
    conflicts: Arc<AtomicU64>,
}

impl Callbacks for Signals {
    fn on_new_clause(&mut self, _: &[batsat::Lit], _: ClauseKind) {
        self.conflicts.fetch_add(1, Relaxed);
    }

    fn stop(&self) -> bool {
        self.stop.load(Relaxed)
    }
}

/// A theory that says nothing. It is asked before each decision, and unlike a callback it can
/// borrow the run's clock.
struct Watch<'a, 'b> {
    signals: Signals,
    pace: &'a mut Pace<'b>,
    limit: u64,
    conflict_steps: u64,
    levels: usize,
    max_levels: usize,
    /// If given, it gets what the first decision implies.
    implied: Option<&'a mut Vec<Lit>>,
    /// How many literals held before any decision.
    fixed: usize,
}

impl Theory for Watch<'_, '_> {
    fn partial_check(&mut self, state: &mut TheoryArg) {
        if self.levels == 0 {
            self.fixed = state.model().len();
        } else if self.levels == 1
            && let Some(implied) = self.implied.take()
        {
            let trail = state.model()[self.fixed..].iter();
            implied.extend(trail.map(|l| Lit::new(l.var().idx(), l.sign())));
        }
        let conflicts = self.signals.conflicts.load(Relaxed);
        self.signals.conflicts.store(0, Relaxed);
        let steps = DECISION_STEPS + conflicts * self.conflict_steps;
        let is_halted = self.pace.take(steps as usize).is_err();
        if is_halted || self.pace.steps >= self.limit || self.levels >= self.max_levels {
            self.signals.stop.store(true, Relaxed);
        }
    }

    fn final_check(&mut self, _: &mut TheoryArg) {}

    fn create_level(&mut self) {
        self.levels += 1;
    }

    fn pop_levels(&mut self, count: usize) {
        self.levels -= count;
    }

    fn n_levels(&self) -> usize {
        self.levels
    }

    fn explain_propagation(&mut self, _: batsat::Lit) -> &[batsat::Lit] {
        unreachable!("it propagates nothing")
    }
}

fn convert(literal: Lit) -> batsat::Lit {
    batsat::Lit::new(batsat::Var::unsafe_from_idx(literal.var()), literal.positive())
}

impl Oracle {
    pub fn new(variables: usize) -> Self {
        let options = SolverOpts { min_learnts_lim: KEPT_CLAUSES, ..SolverOpts::default() };
        let solver = batsat::Solver::new(options, Signals::default());
        let mut oracle = Self { solver, clause: Vec::new(), conflict_steps: CONFLICT_STEPS };
        (0..variables).for_each(|_| _ = oracle.fresh());
        oracle
    }

    /// With a variable per value, which the search gives it wherever it has the choice.
    pub fn leaning_to(values: &[bool]) -> Self {
        let mut oracle = Self::new(0);
        values.iter().for_each(|&value| _ = oracle.solver.new_var(lbool::new(value), true));
        oracle
    }

    /// With a variable per value, which the search tries first until it has tried another.
    pub fn starting_from(values: &[bool]) -> Self {
        let mut oracle = Self::new(values.len());
        let literals = (0..).zip(values).map(|(var, &value)| convert(Lit::new(var, value)));
        // The solver saves the phases of its last search, and has no other way to set them.
        oracle.solver.solve_limited(&Vec::from_iter(literals));
        oracle
    }

    /// The positive literal of a new variable.
    pub fn fresh(&mut self) -> Lit {
        Lit::new(self.solver.new_var_default().idx(), true)
    }

    pub fn add_clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        self.clause.clear();
        self.clause.extend(literals.into_iter().map(convert));
        self.solver.add_clause_reuse(&mut self.clause);
    }

    /// Searches until `pace` has counted up to `limit`.
    pub fn solve(&mut self, assumptions: &[Lit], limit: u64, pace: &mut Pace<'_>) -> Answer {
        self.attempt(assumptions, Effort::steps(limit.saturating_sub(pace.steps)), pace)
    }

    pub fn attempt(&mut self, assumptions: &[Lit], effort: Effort, pace: &mut Pace<'_>) -> Answer {
        self.search(assumptions, effort, pace, None)
    }

    /// Literals that follow from `literal` by unit propagation. `None` if it is shown to be false.
    pub fn implied(&mut self, literal: Lit, pace: &mut Pace<'_>) -> Option<Vec<Lit>> {
        let mut implied = Vec::new();
        let effort = Effort { steps: u64::MAX, guesses: 0 };
        let answer = self.search(&[literal], effort, pace, Some(&mut implied));
        (!matches!(answer, Answer::Core(_))).then_some(implied)
    }

    fn search(
        &mut self,
        assumptions: &[Lit],
        effort: Effort,
        pace: &mut Pace<'_>,
        implied: Option<&mut Vec<Lit>>,
    ) -> Answer {
        let signals = self.solver.cb().clone();
        signals.stop.store(false, Relaxed);
        let (began, propagations) = (pace.steps, self.solver.num_propagations());
        let conflicts = self.solver.num_conflicts();
        let assumptions = Vec::from_iter(assumptions.iter().copied().map(convert));
        let mut watch = Watch {
            signals,
            pace,
            limit: began.saturating_add(effort.steps),
            conflict_steps: self.conflict_steps,
            levels: 0,
            max_levels: assumptions.len().saturating_add(effort.guesses),
            implied,
            fixed: 0,
        };
        let answer = self.solver.solve_limited_th(&mut watch, &assumptions);

        // Propagations are the better measure of its work, but can only be read afterwards.
        let propagated = PROPAGATION_STEPS * (self.solver.num_propagations() - propagations);
        pace.steps = pace.steps.max(began + propagated + assumptions.len() as u64);
        let all_steps = PROPAGATION_STEPS * self.solver.num_propagations();
        if self.solver.num_conflicts() > conflicts.max(100) {
            self.conflict_steps = (all_steps / self.solver.num_conflicts()).max(CONFLICT_STEPS);
        }
        if answer == lbool::TRUE {
            Answer::Satisfiable
        } else if answer == lbool::FALSE {
            let negated = self.solver.unsat_core().iter();
            Answer::Core(negated.map(|l| Lit::new(l.var().idx(), !l.sign())).collect())
        } else {
            Answer::Unknown
        }
    }

    /// In the last model.
    pub fn value(&self, var: Var) -> bool {
        self.solver.value_lit(convert(Lit::new(var, true))) == lbool::TRUE
    }

    /// Drops each member of `core` that the rest is shown not to need with `effort`. Returns
    /// whether all that are left are known to be needed.
    pub fn shrink(&mut self, core: &mut Vec<Lit>, effort: Effort, pace: &mut Pace<'_>) -> bool {
        let (mut tried, mut is_minimal) = (0, true);
        while tried < core.len() {
            if pace.take(core.len()).is_err() {
                return false;
            }
            let dropped = core.remove(tried);
            match self.attempt(core, effort, pace) {
                Answer::Core(mut smaller) => {
                    smaller.sort_unstable();
                    let is_kept = |literal: &Lit| smaller.binary_search(literal).is_ok();
                    tried = core[..tried].iter().filter(|literal| is_kept(literal)).count();
                    core.retain(is_kept);
                }
                answer => {
                    is_minimal &= matches!(answer, Answer::Satisfiable);
                    core.insert(tried, dropped);
                    tried += 1;
                }
            }
        }
        is_minimal
    }
}
