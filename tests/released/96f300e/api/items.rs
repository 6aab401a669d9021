//! Every public field, variant, function and trait impl of that commit. The compiler checks them.

use std::error::Error;
use std::fmt::{Debug, Display};
use std::ops::AddAssign;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use melon_core::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

/// A bound that does not hold is an error, even on a function that is never called.
macro_rules! traits {
    ($($($type:ty),+ $(,)? => $bounds:tt)+) => { $($(traits!(@ $type, $bounds);)+)+ };
    (@ $type:ty, {$($bounds:tt)+}) => {
        const _: () = {
            const fn holds() where $type: $($bounds)+ {}
            holds();
        };
    };
}

/// Each field is public, and has its type.
macro_rules! fields {
    ($($type:ty { $($field:ident: $field_type:ty),+ $(,)? })+) => {
        $($(const _: fn($type) -> $field_type = |value| value.$field;)+)+
    };
}

macro_rules! variants {
    ($($type:ident: $($variant:ident),+;)+) => { $($(const _: $type = $type::$variant;)+)+ };
}

type OnProgress = dyn Fn(Progress<'_>) + Sync;
type Fallible<T> = Result<T, Diagnostics>;
type NameAndArguments = (String, Vec<String>);

traits! {
    Model, Truth => {Clone + Debug + Send + Sync}
    Hooks<'static> => {Clone + Copy + Default + Send + Sync}
    Progress<'static> => {Clone + Copy + Serialize + Send + Sync}
    Sampling, Learning => {Clone + Copy + Debug + Serialize + Send + Sync}
    Severity, Dialect, LearnStatus, Status
        => {Clone + Copy + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync}
    Location
        => {Clone + Debug + Default + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync}
    Diagnostic, Diagnostics, AtomValue, GroundLiteral
        => {Clone + Debug + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync}
    Microlp => {Send + Sync}
    Verdict, Format => {Clone + Copy + Debug + Eq + PartialEq + Send + Sync}
    Ilp, Input, World => {Clone + Debug + Default + Send + Sync}
    Limits, Options, MarginalOptions, LearnOptions, Capped<u8>
        => {Clone + Debug + Default + DeserializeOwned + PartialEq + Serialize + Send + Sync}
    Link => {Clone + Debug + Default + PartialEq + Send + Sync}
    Method, MarginalMethod, LearnMethod, MarginalStatus
        => {Clone + Copy + Debug + Default + DeserializeOwned + Eq + PartialEq + Serialize + Send + Sync}
    Score, FormulaScore, Check, FormulaSize, ClauseSize, Signature, Explanation, Push, ExportMap,
    Learned, LearnedWeight, Fold, Solution, RankedWorld, Cause, Table, Column, TableRow
        => {Clone + Debug + DeserializeOwned + Serialize + Send + Sync}
    Marginals, Round, Techniques, Step
        => {Clone + Debug + Default + DeserializeOwned + Serialize + Send + Sync}
    Marginal, Inequality, Summand
        => {Clone + Debug + DeserializeOwned + PartialEq + Serialize + Send + Sync}
    Fit, Accuracy => {Clone + Copy + Debug + DeserializeOwned + PartialEq + Serialize + Send + Sync}
    Source => {Clone + Debug + Eq + PartialEq + Send + Sync}
    Microlp => {IlpSolver}
    Techniques => {for<'a> AddAssign<&'a Techniques>}
    Diagnostics => {Error + Display + From<Diagnostic>}
}

fields! {
    Hooks<'static> {
        stop: Option<&'static AtomicBool>, progress: Option<&'static OnProgress>,
        sampling: Option<&'static (dyn Fn(Sampling) + Sync)>,
        learning: Option<&'static (dyn Fn(Learning) + Sync)>,
        solver: Option<&'static dyn IlpSolver>,
    }
    Progress<'static> {
        seconds: f64, round: usize, cost: Option<f64>, lower_bound: f64, gap: Option<f64>,
        world: Option<&'static World>,
    }
    Sampling { seconds: f64, samples: u64, error: f64 }
    Learning { seconds: f64, method: LearnMethod, objective: Option<f64> }
    Location { file: String, line: usize, column: usize, start: usize, end: usize }
    Diagnostic {
        severity: Severity, message: String, location: Option<Location>, hint: Option<String>,
    }
    Input {
        models: Vec<Source>, evidence: Vec<Source>, queries: Vec<Source>, dialect: Option<Dialect>,
        whole_formulas: bool, closed_world: Vec<String>, open_world: Vec<String>,
        query_evidence: bool, resolver: Option<Arc<dyn Resolver>>, limits: Limits,
    }
    Limits {
        max_file_size: usize, max_clauses: usize, max_range: usize, max_computed: usize,
        max_groundings: usize,
    }
    Link {
        title: String, model: String, evidence: String, query: String, dialect: Option<Dialect>,
        whole_formulas: bool, closed_world: Vec<String>, open_world: Vec<String>, options: Options,
        step: Option<usize>, lesson: String,
    }
    Options {
        method: Method, cpi: bool, cpa: bool, gap: f64, time_limit: Option<f64>, seed: u64,
        trace: usize, relax: bool, best: usize,
    }
    MarginalOptions { method: MarginalMethod, tolerance: f64, time_limit: Option<f64>, seed: u64 }
    LearnOptions {
        method: LearnMethod, prior_sd: Option<f64>, prior_mean: f64, unit_formulas: bool,
        join: bool, cross_validate: bool, per_clause: bool, balanced: bool, time_limit: Option<f64>,
        seed: u64,
    }
    Score {
        cost: f64, open_cost: f64, weight: f64, hard_violated: u128, formulas: Vec<FormulaScore>,
    }
    FormulaScore {
        formula: String, location: Location, hard: bool, groundings: u128, violated: u128,
        cost: f64, violations: Vec<String>,
    }
    Check { dialect: Dialect, formulas: Vec<FormulaSize>, warnings: Vec<Diagnostic> }
    FormulaSize { formula: String, location: Location, clauses: Vec<ClauseSize> }
    ClauseSize { clause: String, groundings: u128, open: u128 }
    Signature { name: String, types: Vec<String>, closed: bool }
    AtomValue {
        text: String, predicate: String, arguments: Vec<String>, value: bool, evidence: bool,
    }
    Explanation {
        atom: AtomValue, evidence: Option<Location>, towards_true: Capped<Push>,
        towards_false: Capped<Push>,
    }
    Push { text: String, weight: Option<f64>, location: Location }
    ExportMap { offset: f64, scale: f64, atoms: Vec<String>, warnings: Vec<Diagnostic> }
    Learned {
        status: LearnStatus, method: LearnMethod, weights: Vec<LearnedWeight>, model: String,
        objective: Option<f64>, copies_prior_sd: Option<f64>, couplings_prior_sd: Option<f64>,
        folds: Vec<Fold>, seconds: f64, warnings: Vec<Diagnostic>,
    }
    LearnedWeight {
        formula: String, weight: f64, fixed: bool, location: Option<Location>, count: Option<f64>,
        expected_count: Option<f64>,
    }
    Fold { database: String, status: MarginalStatus, fit: Fit }
    Marginals {
        status: MarginalStatus, marginals: Vec<Marginal>, log_z: Option<f64>,
        exact_components: usize, sampled_components: usize, samples: u64, seconds: f64,
        threads_used: usize, conflict: Vec<Cause>, warnings: Vec<Diagnostic>,
    }
    Marginal { atom: String, probability: f64, error: f64 }
    Fit { atoms: usize, true_atoms: usize, cll: Option<f64>, auc_pr: Option<f64> }
    Accuracy {
        predicted: usize, true_atoms: usize, correct: usize, precision: Option<f64>,
        recall: Option<f64>, f1: Option<f64>,
    }
    Solution {
        status: Status, cost: Option<f64>, open_cost: Option<f64>, weight: Option<f64>,
        fixed_cost: f64, lower_bound: f64, gap: Option<f64>, seconds: f64, atoms: Vec<String>,
        rounds: Vec<Round>, techniques: Techniques, threads_used: usize, conflict: Vec<Cause>,
        hard_violated: u64, broken: Vec<Cause>, warnings: Vec<Diagnostic>,
        worlds: Option<Vec<RankedWorld>>, tied: Option<bool>, world: Option<World>,
    }
    RankedWorld { cost: f64, open_cost: f64, atoms: Vec<String>, world: World }
    Round {
        violated: u64, rows_without_cpa: u64, rows: u64, seconds: f64, cost: Option<f64>,
        lower_bound: f64, step: Option<Step>,
    }
    Techniques {
        shared_passes: u64, delta_joins: u64, merged: u64, folded: u64, propagated: u64,
        dominated: u64, cliques: u64, components: u64, reused: u64, local_searches: u64,
        branched: u64, eliminated: u64, ilps: u64, cut: u64, confined: u64, sat_searches: u64,
        cores: u64, equivalent: u64, lifted: u64,
    }
    Cause { text: String, evidence: bool, location: Option<Location> }
    Capped<u8> { items: Vec<u8>, total: u64 }
    Step { world: Capped<String>, tables: Capped<Table>, flipped: Capped<GroundLiteral> }
    GroundLiteral { atom: String, positive: bool }
    Table {
        formula: String, location: Location, weight: Option<f64>, columns: Vec<Column>,
        aggregated: Option<usize>, groundings: Capped<TableRow>,
        rows_without_cpa: Capped<Inequality>, rows: Capped<Inequality>,
    }
    Column { literal: String, distinct: u64 }
    TableRow { text: String, cells: Vec<Option<GroundLiteral>>, group: usize }
    Inequality { left: Vec<Summand>, at_least: bool, right: Vec<Summand> }
    Summand { coefficient: f64, variable: Option<String>, negated: bool }
}

variants! {
    Severity: Error, Warning, Note;
    Dialect: Rockit, Tuffy, Alchemy, Pracmln, Lomrf;
    Verdict: Optimal, Infeasible, Stopped;
    Method: Full, Plain, MaxWalkSat;
    MarginalMethod: Auto, Exact, Sample;
    LearnMethod: Auto, Exact, Sampled, Pseudo, Margin;
    Format: Lp, Mps, Wcnf, WcnfClassic;
    LearnStatus: Converged, Stopped;
    MarginalStatus: Exact, Estimated, Unconverged, Infeasible, Unknown;
    Status: Optimal, Feasible, Infeasible, Unknown;
}

const _: Microlp = Microlp;
const _: fn(Vec<Diagnostic>) -> Diagnostics = Diagnostics;
const _: fn(&Input, &LearnOptions, Hooks<'_>) -> Fallible<Learned> = learn;
const _: [&str; 3] = [Link::MODEL, Link::EVIDENCE, Link::QUERY];
const _: [usize; 2] = [Link::MAX_LENGTH, Link::MAX_SIZE];
const _: fn(&dyn Resolver, &str, &str) -> Result<Source, String> =
    |resolver, including, path| resolver.resolve(including, path);
const _: fn(&Microlp, &Ilp, &mut dyn Monitor) -> Result<Verdict, String> = IlpSolver::solve;
const _: fn(&mut dyn Monitor) -> (bool, Option<f64>) = |monitor| {
    monitor.solution(&[1.0]);
    monitor.bound(0.0);
    (monitor.proceed(), monitor.seconds_left())
};
const _: fn(&Ilp) = |ilp| drop(ilp.model(good_lp::microlp));
const _: fn(Input) -> Fallible<Model> = Model::load;
const _: fn(&Model) -> &[Diagnostic] = Model::warnings;
const _: fn(&Model) -> Dialect = Model::dialect;
const _: fn(&Model) -> Vec<Signature> = Model::predicates;
const _: fn(&Model, &str) -> Vec<String> = Model::constants;
const _: fn(&Model) -> Check = Model::check;
const _: fn(&Model, &Options) -> Fallible<Solution> = Model::solve;
const _: fn(&Model, &Options, Hooks<'_>) -> Fallible<Solution> = Model::solve_with;
const _: fn(&Model, &MarginalOptions) -> Fallible<Marginals> = Model::marginals;
const _: fn(&Model, &MarginalOptions, Hooks<'_>) -> Fallible<Marginals> = Model::marginals_with;
const _: fn(&Model, &Source) -> Fallible<Truth> = Model::read_truth;
const _: fn(&Model, &Source) -> Fallible<World> = Model::read_world;
const _: fn(&Model, &World, usize) -> Score = Model::score;
const _: fn(&Model, &World, bool, usize) -> Capped<AtomValue> = Model::atoms;
const _: fn(&Model, &World, &World, usize) -> Capped<AtomValue> = Model::changes;
const _: fn(&Model, &World, &str, usize) -> Fallible<Explanation> = Model::explain;
const _: fn(&Model, &str, bool) -> Fallible<Model> = Model::assuming;
const _: fn(&Model, Format, bool) -> Fallible<(String, ExportMap)> = Model::export;
const _: fn(Severity, String) -> Diagnostic = Diagnostic::new;
const _: fn(Diagnostic, String) -> Diagnostic = Diagnostic::with_hint;
const _: fn(&Diagnostic, bool) -> String = Diagnostic::render;
const _: fn(&Ilp) -> Option<&[f64]> = Ilp::start;
const _: fn(Source) -> Input = Input::new;
const _: fn(&Input, &Options) -> Link = Link::new;
const _: fn(&Link) -> Input = Link::input;
const _: fn(&Link, &str) -> Fallible<String> = Link::to_url;
const _: fn(&str) -> Fallible<Link> = Link::from_url;
const _: fn(&Link) -> String = Link::to_json;
const _: fn(&str) -> Fallible<Link> = Link::from_json;
const _: fn(&mut Input) -> Fallible<Vec<Diagnostic>> = Input::write_out_tables;
const _: fn(Dialect, &str) -> Option<NameAndArguments> = Dialect::split_atom;
const _: fn(&str, &str) -> Source = Source::new;
const _: fn(&str, &[u8], &Limits) -> Fallible<Source> = Source::decode;
const _: fn(Source, &str, bool) -> Source = Source::into_table;
const _: fn(&Source) -> &str = Source::name;
const _: fn(&Source) -> &str = Source::text;
const _: fn(&Source) -> Vec<Source> = Source::databases;
const _: fn(&Truth, &[Marginal]) -> Fit = Truth::fit;
const _: fn(&Truth, &[String]) -> Accuracy = Truth::accuracy;
